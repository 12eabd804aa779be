"""Instant feedback on the exercise sheets.

>>> check("01-link-budget", ...)
01-link-budget: not attempted yet.

The checker holds only tables of inputs and outputs, made from the sheets' sources. It has no
solution's code.
"""

from .. import _checks
from ._capstone import Design, check_design, design_cost, factory_cell, meets_target
from ._judging import judge
from ._table import stored_tables
from ._task import Task
from ._workshop import check_workshop, workshop_meets_target

__all__ = [
    "Design",
    "Task",
    "check",
    "check_design",
    "check_workshop",
    "design_cost",
    "factory_cell",
    "meets_target",
    "workshop_meets_target",
]


def check(task_id: str, answer: object) -> None:
    """Try a function or a SymPy expression on several inputs, and say how it did."""
    _checks.option("task_id", task_id, stored_tables())
    print(f"{task_id}: {judge(stored_tables()[task_id], answer).message}")
