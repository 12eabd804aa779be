"""Judging a simulation, which is right without ever giving the same number twice.

The answer takes the task's inputs, then `n_trials` and `rng`. It returns an estimate of a chance,
and its standard error. It may draw in any order and from any generator, even one with a fixed seed,
so we look only at how its results behave.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import stats

from ._running import NoResult, run
from ._table import Fault, Table

_BAD_LUCK = 1e-7  # how often each test below refuses an honest simulation
_LONG_RUNS = [2500, 500, 250]
_SHORT_RUNS = [100] * 20


class _Run(NamedTuple):
    n_trials: int
    estimate: float
    error: float

    @property
    def n_hits(self) -> float:
        return self.estimate * self.n_trials


def _simulate(answer: object, inputs: dict[str, Any], n_trials: int, seed: int) -> _Run:
    extra = {"n_trials": n_trials, "rng": np.random.default_rng(seed)}
    result = run("function", answer, inputs | extra)
    if result.size != 2 or np.iscomplexobj(result):
        raise NoResult("we need two numbers: the estimate, and then its standard error")
    return _Run(n_trials, *result.ravel().tolist())


def _fits(simulated: _Run, chance: float | None) -> bool:
    if chance is None:
        return False
    least, most = stats.binom.interval(1 - _BAD_LUCK, simulated.n_trials, chance)
    return bool(least <= round(simulated.n_hits) <= most)


def _require_a_share(simulated: _Run) -> None:
    is_whole = abs(simulated.n_hits - round(simulated.n_hits)) < 0.01
    if not (is_whole and 0 <= simulated.estimate <= 1):
        raise NoResult(
            f"it gave {simulated.estimate:.6g}, which is no share of {simulated.n_trials} trials.\n"
            "  Run just `n_trials` trials, and return the share that you count, not a formula."
        )


def _require_the_chance(simulated: _Run, chance: float, slips: dict[str, float | None]) -> None:
    if not _fits(simulated, chance):
        hints = [words for words, slipped in slips.items() if _fits(simulated, slipped)]
        hints.append("Print a single trial step by step, and follow it by hand.")
        raise NoResult(
            f"{simulated.n_trials} trials gave {simulated.estimate:.4g}, which is too far from "
            f"{chance:.4g} to be bad luck.\n  {hints[0]}"
        )


def _require_the_standard_error(simulated: _Run, chance: float) -> None:
    n, p = simulated.n_trials, simulated.estimate
    # Either the estimate or the formula may stand for p, and 1% lets n - 1 stand for n.
    right = [np.sqrt(each * (1 - each) / n) for each in (p, chance)]
    if np.isclose(simulated.error, right, rtol=0.01, atol=0).any():
        return
    slips = {
        "That is the variance of the estimate. Take its root.": p * (1 - p) / n,
        "That is the spread of one trial, not of their mean.": np.sqrt(p * (1 - p)),
        "The number of trials belongs under the root.": np.sqrt(p * (1 - p)) / n,
        "The factor 1 - p is missing.": np.sqrt(p / n),
        "That is half a confidence interval. Return one standard error.": 1.98 * right[0],
    }
    hints = [words for words, value in slips.items() if np.isclose(simulated.error, value, 0.02)]
    hints.append("It is sqrt(p (1 - p) / n), for n independent trials.")
    raise NoResult(
        f"it gave the standard error {simulated.error:.4g}, but an estimate of {p:.4g} from "
        f"{n} trials has {right[0]:.4g}.\n  {hints[0]}"
    )


def _require_independence(repeats: list[_Run], chance: float) -> None:
    variance = np.var([each.estimate for each in repeats], ddof=1)
    ratio = variance / (chance * (1 - chance) / repeats[0].n_trials)
    degrees = len(repeats) - 1
    if degrees * ratio > stats.chi2.isf(_BAD_LUCK, degrees):
        raise NoResult(
            f"its estimates scatter {np.sqrt(ratio):.1f} times as widely as its standard error "
            "says.\n  The trials are not independent. Start each one afresh, with draws of its own."
        )


def _scatters(runs: list[_Run]) -> bool:
    """Whether the estimates differ by more than rounding one number to whole counts would."""
    return any(abs(each.n_hits - runs[0].estimate * each.n_trials) > 1.25 for each in runs)


def simulation_fault(table: Table, answer: object) -> Fault | None:
    """None, if the answer passes."""
    has_scattered = False
    for k, (inputs, chance) in enumerate(zip(table.inputs, table.expected, strict=True)):
        sizes = _LONG_RUNS + _SHORT_RUNS
        slips = {words: values[k] for words, values in table.slips.items()}
        try:
            runs = [_simulate(answer, inputs, n, 100 * k + seed) for seed, n in enumerate(sizes)]
            long_runs = runs[: len(_LONG_RUNS)]
            short_runs = runs[len(_LONG_RUNS) :]
            for each in runs:
                _require_a_share(each)
            _require_independence(short_runs, chance)
            _require_the_chance(long_runs[0], chance, slips)
            for each in long_runs:
                _require_the_standard_error(each, chance)
        except NoResult as error:
            return Fault(inputs, str(error))
        has_scattered = has_scattered or _scatters(runs)
    if not has_scattered:
        words = "every run gave the same estimate, as a formula would. Simulate."
        return Fault(table.inputs[0], words)
    return None
