"""From each sheet's one source: the learner's copy, the worked solution, and the checker's tables.

The sources use nbgrader's marks, and the learner's copy has the cells that nbgrader would hand out.
We make it ourselves so that building and testing the course does not need nbgrader.
"""

import contextlib
import copy
import io
import pprint
import re
from pathlib import Path
from typing import Any

from ._task import Task

CODE_STUB, TEXT_STUB = "# Your work here.", "*Your answer here.*"


def _region(name: str) -> re.Pattern[str]:
    return re.compile(rf"^( *)\S+ BEGIN {name}.*\n((?s:.*?))\n.*END {name}.*$", re.MULTILINE)


_SOLUTION, _HIDDEN, _EXPLANATION = map(_region, ["SOLUTION", "HIDDEN TESTS", "MARK SCHEME"])


def sources(folder: Path) -> list[Path]:
    """nbgrader wants a folder for each assignment."""
    return sorted(folder.glob("source/*/*.ipynb"))


def learner_copy(source: Any) -> Any:
    sheet = copy.deepcopy(source)
    for cell in sheet.cells:
        stub = CODE_STUB if cell.cell_type == "code" else TEXT_STUB
        text = _SOLUTION.sub(rf"\1{stub}", cell.source)
        cell.source = _EXPLANATION.sub("", _HIDDEN.sub("", text)).rstrip()
    return sheet


def solution_copy(source: Any) -> Any:
    sheet = copy.deepcopy(source)
    for cell in sheet.cells:
        cell.metadata = {}
        text = _EXPLANATION.sub(r"\n\2", _SOLUTION.sub(r"\2", _HIDDEN.sub("", cell.source)))
        text = re.sub(r"^\w+ = \.\.\.\n", "", text, flags=re.MULTILINE)  # the placeholders
        if cell is sheet.cells[0]:
            text = re.sub(r"\A# (.*)", r"# \1: solutions", text.split("Run the next cell first")[0])
        if cell.cell_type == "markdown":  # it lies one folder further down
            text = re.sub(r"\]\((?!http)", "](../", text)
        cell.source = text.strip()
    sheet.cells = [cell for cell in sheet.cells if cell.source]
    return sheet


def hidden_tests(cell: Any) -> str:
    """The hidden part of a check cell, or all of a cell that has none."""
    found = _HIDDEN.search(cell.source)
    return str(found[2] if found else cell.source)


def tasks(source: Any) -> list[Task]:
    """Run a source with its hidden tests, which mark its own solutions, and collect its tasks."""
    code = [cell for cell in source.cells if cell.cell_type == "code"]
    if not any("Task(" in cell.source for cell in code):
        return []
    namespace: dict[str, Any] = {}
    found = []
    for cell in code:
        namespace = dict(namespace)  # each task keeps its own `reference`
        # The visible checks stay out: they read the tables that we are about to make.
        with contextlib.redirect_stdout(io.StringIO()):
            exec(hidden_tests(cell), namespace)
        if "task" in namespace:
            found.append(namespace.pop("task"))
    return found


def tables_text(all_tasks: list[Task]) -> str:
    rows = [task.visible_table._asdict() for task in all_tasks]
    tables = {row.pop("task_id"): row for row in rows}
    body = pprint.pformat(tables, width=100, compact=True, sort_dicts=False)
    return f"# Made by `xurllc-edu refresh` from exercises/source. Do not edit.\n{body}\n"
