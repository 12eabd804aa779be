"""A task as its author writes it, in the hidden part of a sheet's source."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from .. import _checks as check
from ._editions import BEING_MARKED
from ._judging import judge
from ._running import RUNNERS, NoResult, run
from ._table import Table

Cases = Sequence[tuple[Any, ...]]


@dataclass(frozen=True)
class Task:
    """What a right answer does, and what the usual wrong ones do.

    Parameters
    ----------
    task_id
        The name that `check` is given. It never changes.
    reference
        A right answer, by another route than the worked solution's.
    shown, hidden
        Tuples of arguments, for `check` and for marking.
    slips
        For each likely mistake, its feedback and a function that makes it.
    kind
        "function"; "expression", where the reference is a numeric function whose parameters are
        named after the symbols; "simulation", where the reference and the slips give the chance
        that is to be estimated, as in sheet 05; or "search", as in sheet 09.
    widened
        For an edition's number, the cases that the statements before it did not ask for.

    Examples
    --------
    >>> task = Task("demo", lambda x: 2 * x, shown=[(1,)], hidden=[(3,)], slips={})
    >>> task.mark(lambda x: x + x)
    """

    task_id: str
    reference: Callable[..., Any]
    _: KW_ONLY
    shown: Cases
    hidden: Cases
    slips: dict[str, Callable[..., Any]]
    kind: str = "function"
    widened: dict[int, Cases] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check.option("kind", self.kind, [*RUNNERS, "simulation"])

    def _result(self, function: Callable[..., Any], inputs: dict[str, Any]) -> Any:
        result = run("search" if self.kind == "search" else "function", function, inputs)
        # Eight digits are plenty for the check, and keep the stored tables short.
        rounded = [type(x)(f"{x:.8g}") for x in result.ravel().tolist()]
        return np.reshape(rounded, result.shape).tolist()

    def _slipped(self, slip: Callable[..., Any], inputs: dict[str, Any]) -> Any:
        try:
            return self._result(slip, inputs)
        except NoResult:
            return None

    def _table(self, cases: Cases) -> Table:
        names = list(inspect.signature(self.reference).parameters)
        if self.kind == "search":
            names = ["n", "dip", "budget"]
        inputs = [dict(zip(names, case, strict=True)) for case in cases]
        expected = [self._result(self.reference, each) for each in inputs]
        slips = {
            words: [self._slipped(slip, each) for each in inputs]
            for words, slip in self.slips.items()
            if cases is self.shown  # only the visible check gives hints
        }
        return Table(self.task_id, self.kind, inputs, expected, slips)

    @cached_property
    def visible_table(self) -> Table:
        """What `check` compares an answer with."""
        return self._table(self.shown)

    def _asked(self, cases: Cases) -> Cases:
        """The cases that are fair to the edition that is being marked."""
        edition = BEING_MARKED.get()
        for number, added in self.widened.items():
            if edition is not None and edition.number < number:
                cases = [case for case in cases if case not in added]
        return cases

    def mark(self, answer: object) -> None:
        """Raise an AssertionError unless the answer passes `check`, and the hidden inputs too."""
        for cases in (self._asked(self.shown), self._asked(self.hidden)):
            if not cases:
                continue
            table = self.visible_table if cases is self.shown else self._table(cases)
            verdict = judge(table, answer)
            if not verdict.passed:
                raise AssertionError(f"{self.task_id}: {verdict.message}")
