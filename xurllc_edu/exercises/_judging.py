"""Comparing an answer with a table of inputs and outputs."""

from typing import Any, NamedTuple

import numpy as np

from ._hints import hint
from ._own_work import Watch
from ._running import NoResult, NotAttempted, run
from ._simulations import simulation_fault
from ._table import Table, same


class Verdict(NamedTuple):
    passed: bool
    message: str


def _show(value: Any) -> str:
    def digits(number: Any) -> str:
        return f"{number.real if number.imag == 0 else number:.6g}"

    text = np.array2string(
        np.asarray(value), separator=", ", formatter={"all": digits}, threshold=40
    )
    return " ".join(text.split())


def _not_yet(inputs: dict[str, Any], fault: str) -> Verdict:
    given = ", ".join(f"{name} = {_show(value)}" for name, value in inputs.items())
    return Verdict(False, f"not yet. With {given}:\n  {fault}".rstrip())


def _compare(table: Table, answer: object, results: list[Any], problems: list[str]) -> Verdict:
    for inputs, expected, result, problem in zip(
        table.inputs, table.expected, results, problems, strict=True
    ):
        if problem:
            return _not_yet(inputs, problem)
        if result.shape != np.shape(expected):
            wanted = f"shape {np.shape(expected)}" if np.ndim(expected) else "a single number"
            return _not_yet(inputs, f"it gave shape {result.shape}, but we expected {wanted}")
        if not same(result, expected):
            outcome = f"it gave {_show(result)}, but we expected {_show(expected)}."
            return _not_yet(inputs, f"{outcome}\n  {hint(table, answer, results)}")
    return Verdict(True, f"correct, on all {len(table.inputs)} inputs.")


def _judge_exact(table: Table, answer: object) -> Verdict:
    results: list[Any] = []
    problems: list[str] = []
    objection = ""
    for inputs, expected in zip(table.inputs, table.expected, strict=True):
        watch = Watch(table.task_id)
        try:
            with watch.on():
                result = run(table.kind, answer, inputs)
            if result.size == 1 and np.ndim(expected) == 0:
                result = result.reshape(())  # one number, also as the only entry of an array
            results.append(result)
            problems.append("")
        except NoResult as error:
            results.append(None)
            problems.append(str(error))
        objection = objection or watch.objection(expected)

    verdict = _compare(table, answer, results, problems)
    if not objection:
        return verdict
    if verdict.passed:
        return Verdict(False, f"the results are right, but mind the rules.\n  {objection}")
    return Verdict(False, f"{verdict.message}\n  {objection}")


def _judge_simulation(table: Table, answer: object) -> Verdict:
    if fault := simulation_fault(table, answer):
        return _not_yet(*fault)
    return Verdict(True, f"correct, on all {len(table.inputs)} inputs.")


def judge(table: Table, answer: object) -> Verdict:
    try:
        if table.kind == "simulation":
            return _judge_simulation(table, answer)
        return _judge_exact(table, answer)
    except NotAttempted:
        return Verdict(False, "not attempted yet.")
