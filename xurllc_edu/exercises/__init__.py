"""Instant feedback on the exercise sheets.

>>> check("01-link-budget", ...)
01-link-budget: not attempted yet.

The checker holds only tables of inputs and outputs, made from the sheets' sources. It has no
solution's code.
"""

import ast
from functools import cache
from importlib import resources

from .. import _checks
from ._capstone import Design, check_design, design_cost, factory_cell, meets_target
from ._judging import Table, judge
from ._task import Task

__all__ = ["Design", "Task", "check", "check_design", "design_cost", "factory_cell", "meets_target"]


@cache
def _tables() -> dict[str, Table]:
    text = resources.files(__name__).joinpath("tables.txt").read_text(encoding="utf-8")
    return {task_id: Table(**fields) for task_id, fields in ast.literal_eval(text).items()}


def check(task_id: str, answer: object) -> None:
    """Try a function or a SymPy expression on several inputs, and say how it did."""
    _checks.option("task_id", task_id, _tables())
    print(f"{task_id}: {judge(_tables()[task_id], answer).message}")
