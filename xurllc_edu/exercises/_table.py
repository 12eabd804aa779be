"""A task's inputs and outputs, and when a result counts as equal to one of them."""

import ast
from functools import cache
from importlib import resources
from typing import Any, NamedTuple

import numpy as np

_TOLERANCE = 1e-4  # relative, so that 1e-30 is not taken for 1e-40


class Table(NamedTuple):
    task_id: str
    kind: str
    inputs: list[dict[str, Any]]
    expected: list[Any]
    slips: dict[str, list[Any]]  # what to say: what that slip gives at each input, or None


class Fault(NamedTuple):
    """The first input at which an answer fails, and what the learner is told."""

    inputs: dict[str, Any]
    words: str


@cache
def stored_tables() -> dict[str, Table]:
    """The tables of the visible checks."""
    text = resources.files(__package__).joinpath("tables.txt").read_text(encoding="utf-8")
    return {name: Table(name, **fields) for name, fields in ast.literal_eval(text).items()}


def same(result: Any, expected: Any, tolerance: float = _TOLERANCE) -> bool:
    if expected is None or np.shape(result) != np.shape(expected):
        return False
    # An exact 0 has no ratio; allow the rounding of a sum that should cancel.
    allowed = np.where(np.equal(expected, 0), 1e-12, tolerance * np.abs(expected))
    return bool(np.all(np.abs(np.subtract(result, expected)) <= allowed))
