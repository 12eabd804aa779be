"""Marking one handed-in sheet."""

import logging
from typing import Any, NamedTuple

from .results import Marked, TaskResult, digest, key_of
from .sheet import coded_answer, is_check, is_written, marks_of, repair, written_answer
from .submissions import Submission
from .wording import listed, shortened

_MOST_ERRORS = 10


class Settings(NamedTuple):
    timeout_s: int
    memory_mb: int
    typed_ids: bool


def unmarked(entry: Submission, source: Any, export: str) -> Marked:
    """All that can be said of a submission without running it."""
    key = key_of(entry.owner.student, entry.sheet)
    files = entry.files if len(entry.files) <= 3 else [listed(entry.files)]
    marked = Marked(key, entry.owner, entry.sheet, files, export, list(entry.doubts))
    if entry.edition is None:
        return marked
    in_words = {marks_of(cell)["grade_id"] for cell in source.cells if is_written(cell)}
    for name, out_of in entry.edition.points.items():
        if entry.notebook is None:
            task = TaskResult(None, out_of, "Not marked.", version="none")
        elif name not in in_words:
            code = coded_answer(entry.notebook, name, entry.edition)
            task = TaskResult(None, out_of, "Not marked.", version=digest(code))
        elif text := written_answer(entry.notebook, source, name, entry.edition):
            task = TaskResult(None, out_of, "Waiting for your instructor.", text, digest(text))
        else:
            task = TaskResult(0, out_of, "No answer was written.", "", digest(""))
        marked.tasks[name] = task
    return marked


def run_and_mark(marked: Marked, entry: Submission, source: Any, settings: Settings) -> Marked:
    """Run the sheet, and fill in the points of its checked tasks."""
    from .steps import Run  # nbgrader is optional, and slow to import

    if entry.notebook is None or entry.edition is None:
        return marked
    about = {"assignment": entry.sheet, "student": entry.owner.student}
    try:
        run = Run(timeout=settings.timeout_s, log=logging.Logger("marking", logging.CRITICAL))
        sheet = repair(entry.notebook, source, entry.edition)
        sheet, said = run.preprocess(sheet, {"nbgrader": about | settings._asdict()})
    except Exception as error:  # whatever one sheet does, the others are marked
        marked.doubts.append(f"it could not be run: {shortened(repr(error), 150)}")
        return marked
    marked.doubts += said["doubts"]
    for cell in sheet.cells:
        errors = [output for output in cell.get("outputs", []) if output.output_type == "error"]
        if is_check(cell):
            name = marks_of(cell)["grade_id"]
            task = marked.tasks[name]
            reason = errors[0].evalue.removeprefix(f"{name}: ") if errors else "Correct."
            points = 0 if errors else task.out_of
            marked.tasks[name] = task._replace(points=points, reason=reason[:2000])
        elif errors and len(marked.errors) < _MOST_ERRORS:
            first_line = cell.source.strip().splitlines()[0]
            marked.errors.append(f"{first_line[:80]}\n{errors[0].ename}: {errors[0].evalue[:500]}")
    return marked
