"""Comparing an answer with a table of inputs and outputs."""

from typing import Any, NamedTuple

import numpy as np

from ._running import NoResult, NotAttempted, run

_TOLERANCE = 1e-4  # relative, so that 1e-30 is not taken for 1e-40


class Table(NamedTuple):
    kind: str
    inputs: list[dict[str, Any]]
    expected: list[Any]
    slips: dict[str, list[Any]]  # what to say: what that slip gives at each input, or None


class Verdict(NamedTuple):
    passed: bool
    message: str


def same(result: Any, expected: Any, tolerance: float = _TOLERANCE) -> bool:
    if expected is None or np.shape(result) != np.shape(expected):
        return False
    # An exact 0 has no ratio; allow the rounding of a sum that should cancel.
    allowed = np.where(np.equal(expected, 0), 1e-12, tolerance * np.abs(expected))
    return bool(np.all(np.abs(np.subtract(result, expected)) <= allowed))


def _usual_slips(expected: Any) -> dict[str, Any]:
    x = np.asarray(expected)
    with np.errstate(all="ignore"):
        slips = {
            "A sign has been lost.": -x,
            "That is in decibels, where a linear ratio is wanted.": 10 * np.log10(x),
            "That is a linear ratio, where decibels are wanted.": 10 ** (x / 10),
            "That is off by ln 2: a natural logarithm where log2 belongs?": x * np.log(2),
            "That is off by ln 2: log2 where a natural logarithm belongs?": x / np.log(2),
            "That is the probability of the opposite event.": 1 - x,
        }
    return {words: value for words, value in slips.items() if np.isfinite(value).all()}


def _name_the_slip(table: Table, results: list[Any]) -> str:
    """A slip is named only if it explains the result at every input that gave one."""
    usual = [_usual_slips(expected) for expected in table.expected]
    slips = table.slips | {words: [each.get(words) for each in usual] for words in usual[0]}
    for words, values in slips.items():
        pairs = [pair for pair in zip(results, values, strict=True) if pair[0] is not None]
        if all(same(result, value) for result, value in pairs):
            return f"\n  {words}"
    pairs = list(zip(results, table.expected, strict=True))
    if all(result is not None and same(result, value, tolerance=0.01) for result, value in pairs):
        return "\n  That is close, but we need 0.01%. Check any rounding, grid or limit."
    return ""


def _show(value: Any) -> str:
    def digits(number: Any) -> str:
        return f"{number.real if number.imag == 0 else number:.6g}"

    text = np.array2string(
        np.asarray(value), separator=", ", formatter={"all": digits}, threshold=40
    )
    return " ".join(text.split())


def judge(table: Table, answer: object) -> Verdict:
    results: list[Any] = []
    problems: list[str] = []
    for inputs in table.inputs:
        try:
            results.append(run(table.kind, answer, inputs))
            problems.append("")
        except NotAttempted:
            return Verdict(False, "not attempted yet.")
        except NoResult as error:
            results.append(None)
            problems.append(str(error))

    for inputs, expected, result, problem in zip(
        table.inputs, table.expected, results, problems, strict=True
    ):
        given = "not yet. With " + ", ".join(
            f"{name} = {_show(value)}" for name, value in inputs.items()
        )
        if problem:
            return Verdict(False, f"{given}:\n  {problem}")
        if result.shape != np.shape(expected):
            wanted = f"shape {np.shape(expected)}" if np.ndim(expected) else "a single number"
            return Verdict(
                False, f"{given}:\n  it gave shape {result.shape}, but we expected {wanted}"
            )
        if not same(result, expected):
            outcome = f"it gave {_show(result)}, but we expected {_show(expected)}."
            return Verdict(False, f"{given}:\n  {outcome}{_name_the_slip(table, results)}")
    return Verdict(True, f"correct, on all {len(table.inputs)} inputs.")
