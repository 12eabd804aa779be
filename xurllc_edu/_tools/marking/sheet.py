"""What a sheet's source says about marking it, and putting a handed-in copy back into that shape.

Students duplicate, split, paste and delete cells, and some tools drop the cells' metadata. None of
that is a wrong answer. So we keep all their cells as plain ones, and put our checks among them.
"""

import ast
import copy
import re
from typing import Any

import nbformat.v4 as nb

from ...exercises._building import TEXT_STUB, learner_copy
from ...exercises._editions import Edition, fingerprints, stored_editions, with_sheet

_CHECK_CALL = re.compile(
    r"""^check\(\s*["']([\w-]+)["'].*\)[ \t]*$|^check_design\(.*\)[ \t]*$""", re.M
)


def _new_cell(kind: str, text: str) -> Any:
    return nb.new_code_cell(text) if kind == "code" else nb.new_markdown_cell(text)


def marks_of(cell: Any) -> dict[str, Any]:
    marks = cell.metadata.get("nbgrader")
    return marks if isinstance(marks, dict) else {}


def is_check(cell: Any) -> bool:
    return bool(marks_of(cell).get("grade") and not marks_of(cell).get("solution"))


def is_written(cell: Any) -> bool:
    return bool(marks_of(cell).get("grade") and marks_of(cell).get("solution"))


def answer_names(check: Any) -> list[str]:
    """The learner's variables that a check cell's visible line hands to the checker."""
    call = _CHECK_CALL.search(check.source)
    names = [
        node.id
        for node in ast.walk(ast.parse(call[0] if call else ""))
        if isinstance(node, ast.Name)
    ]
    return names[-1:]


def editions_of(name: str, source: Any) -> list[Edition]:
    """The recorded ones, and the source's own if a lecturer has changed it since."""
    return with_sheet(stored_editions().get(name, []), learner_copy(source))


def _identities(cell: Any) -> set[str]:
    """All that may tell which of our cells this was: its marks, its ID, or the task it checks."""
    found = {str(marks_of(cell).get("grade_id")), str(getattr(cell, "id", None))}
    if cell.cell_type == "code":
        found |= {call[1] or "capstone-target" for call in _CHECK_CALL.finditer(cell.source)}
    return found


def recognise(notebook: Any, sources: dict[str, Any]) -> list[str]:
    """The names of the sheets that this notebook has cells of."""
    seen = set().union(*map(_identities, notebook.cells))
    titles = {cell.source.strip().partition("\n")[0] for cell in notebook.cells}
    return [
        name
        for name, source in sources.items()
        if seen & {marks_of(cell).get("grade_id") for cell in source.cells}
        or source.cells[0].source.partition("\n")[0] in titles
    ]


def turned_to_text(notebook: Any, source: Any) -> list[str]:
    """The answer cells that are left only as text, which one stray key press can do."""
    seen = set().union(*map(_identities, notebook.cells))
    in_code = set().union(*(_identities(c) for c in notebook.cells if c.cell_type == "code"))
    answers = [marks_of(cell) for cell in source.cells if cell.cell_type == "code"]
    names = [marks["grade_id"] for marks in answers if marks.get("solution")]
    return [name for name in names if name in seen and name not in in_code]


def _is_printed(cell: Any, edition: Edition) -> bool:
    return fingerprints(cell.source) <= set(edition.lines.split())


def _answer_cells(notebook: Any, source: Any, name: str, edition: Edition) -> list[Any]:
    """The cells that were a written answer's, and any other text of theirs below the question."""
    place = [marks_of(cell).get("grade_id") for cell in source.cells].index(name)
    question = next(cell for cell in source.cells[place::-1] if cell.source.startswith("## "))
    title = re.sub(r"^## (\d+\. )?| \(\d+ points\)", "", question.source.partition("\n")[0])
    heading = re.compile(rf"## (\d+\. )?{re.escape(title)}")  # its number differs by edition
    starts = [k for k, cell in enumerate(notebook.cells) if heading.match(cell.source)]
    below = starts[-1] + 1 if starts else len(notebook.cells)
    return [
        cell
        for k, cell in enumerate(notebook.cells)
        if name in _identities(cell)
        or (k >= below and cell.cell_type != "code" and not _is_printed(cell, edition))
    ]


def written_answer(notebook: Any, source: Any, name: str, edition: Edition) -> str:
    cells = _answer_cells(notebook, source, name, edition)
    texts = dict.fromkeys(cell.source.replace(TEXT_STUB, "").strip() for cell in cells)
    return "\n\n".join(filter(None, texts))


def coded_answer(notebook: Any, name: str, edition: Edition) -> str:
    """All the code of theirs that a task may rest on: everything but the other tasks' answers."""
    others = {f"{task}-answer" for task in edition.points if task != name}
    return "\n".join(
        cell.source
        for cell in notebook.cells
        if cell.cell_type == "code"
        and others.isdisjoint(_identities(cell))
        and not _is_printed(cell, edition)
    )


def repair(notebook: Any, source: Any, edition: Edition) -> Any:
    """The learner's cells in their order, with each marked cell of their edition exactly once."""
    ours = {}
    in_answers: list[Any] = []
    for cell in copy.deepcopy(source.cells):
        name = marks_of(cell).get("grade_id")
        if name is None or (marks_of(cell).get("grade") and name not in edition.points):
            continue
        ours[name] = cell
        if is_written(cell):
            cell.source = written_answer(notebook, source, name, edition) or TEXT_STUB
            in_answers += _answer_cells(notebook, source, name, edition)

    last_seen = {name: k for k, cell in enumerate(notebook.cells) for name in _identities(cell)}
    imports = ours.pop(next(iter(ours)))  # these come first, in case they deleted them
    cells = [imports]
    for k, cell in enumerate(notebook.cells):
        here = [ours.pop(name) for name in list(ours) if last_seen.get(name) == k]
        text = _CHECK_CALL.sub("pass", cell.source) if cell.cell_type == "code" else cell.source
        theirs = _new_cell(cell.cell_type, text)
        for marked in here:
            if marks_of(marked).get("solution") and marked.cell_type == theirs.cell_type == "code":
                theirs.metadata = marked.metadata
        is_in_an_answer = any(cell is part for part in in_answers)
        if text.strip() not in ("", "pass", imports.source) and not is_in_an_answer:
            cells.append(theirs)
        cells += [marked for marked in here if marks_of(marked).get("grade")]
    cells += [marked for marked in ours.values() if marks_of(marked).get("grade")]
    metadata = {**copy.deepcopy(source.metadata), "edition": edition._asdict()}
    return nb.new_notebook(cells=cells, metadata=metadata)
