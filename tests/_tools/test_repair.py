"""Finding the answers in a handed-in sheet. No kernel runs here."""

import nbformat.v4 as nb
import pytest
from classroom import SHEET, place
from sheets import SOURCES, grade_id, learner_copy

from xurllc_edu._tools.marking.sheet import editions_of, is_check, repair, written_answer

WRITTEN = "01-explain"
WORDS = "B is safer, because its tail is steeper."


def edition(name):
    return editions_of(name, SOURCES[name])[-1]


def written(sheet):
    return written_answer(sheet, SOURCES[SHEET], WRITTEN, edition(SHEET))


@pytest.mark.parametrize("name", SOURCES)
def test_every_check_that_a_learner_runs_hands_its_answer_to_the_hidden_test(name):
    sheet = learner_copy(name)
    answer_names = repair(sheet, SOURCES[name], edition(name)).metadata["answer_names"]
    for check in filter(is_check, sheet.cells):
        (names,) = answer_names[grade_id(check)]
        assert names or check.source.startswith("# Marked later"), grade_id(check)


@pytest.mark.parametrize("text", [WORDS, f"# {WORDS}", f'"""\n{WORDS}\n"""'])
def test_words_in_a_new_code_cell_are_a_written_answer(text):
    sheet = learner_copy(SHEET)
    sheet.cells.append(nb.new_code_cell(text))
    assert written(sheet) == text


def test_words_in_the_questions_own_cell_are_a_written_answer():
    sheet = learner_copy(SHEET)
    above = sheet.cells[: place(sheet, WRITTEN)]
    questions = [cell for cell in above if cell.source.startswith("## ")]
    questions[-1].source += f"\n\n{WORDS}"
    assert written(sheet) == WORDS


def test_code_below_the_question_is_no_written_answer():
    sheet = learner_copy(SHEET)
    sheet.cells.append(nb.new_code_cell("# A try\nN = 12"))
    assert written(sheet) == ""
