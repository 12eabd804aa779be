"""The best pilot length, by each of the paper's four objectives. They have different answers."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from . import _checks as check
from ._checks import Array
from ._quadrature import log_sum_exp
from .arrivals import PoissonArrivals
from .bounds import _log_series
from .decoding import log_mean_error
from .efficiency import _effective_capacity, _packet_bits
from .scenario import Scenario, _pilot_limits
from .search import SearchStep, integer_golden_section
from .service import _log_inverse_mgf

_OBJECTIVES = ("delay", "inverse_mgf", "error", "capacity")


@dataclass(frozen=True)
class PilotResult:
    """The best pilot length and the objective there. `trace` has a step for each length tried."""

    n_pilots: int
    value: float
    trace: tuple[SearchStep, ...] = field(repr=False)


def _log_sum_over_users(terms: Array) -> Array:
    return log_sum_exp(np.moveaxis(terms, -1, 0))


def _cost(
    scenario: Scenario, objective: str, delay_slots: int, n_pilots: ArrayLike, log_error: Array
) -> Array:
    """What the searches minimise: minus the capacity, or the logarithm of any other objective."""
    if objective == "error":
        return _log_sum_over_users(log_error)
    if objective == "capacity":
        return np.asarray(-_effective_capacity(scenario, n_pilots, log_error).sum(axis=-1))
    log_service = _log_inverse_mgf(scenario.theta, _packet_bits(scenario, n_pilots), log_error)
    if objective == "inverse_mgf":
        return _log_sum_over_users(log_service)
    log_arrival = np.asarray(PoissonArrivals(scenario.arrival_bits).log_mgf(scenario.theta))
    log_bounds = _log_series(log_arrival, log_service, delay_slots)
    # A user with no guarantee counts as 1, which makes plateaus that a search cannot cross.
    # Tilt them, far below the integrals' accuracy, toward the lengths that serve best.
    tilt = 1e-9 * np.tanh(log_service / 100)
    return _log_sum_over_users(np.where(log_bounds < 0, log_bounds, tilt))


def _value(objective: str, cost: ArrayLike) -> Array:
    return np.negative(cost) if objective == "capacity" else np.exp(cost)


def _check_objective(objective: str, delay_slots: int) -> int:
    check.option("objective", objective, _OBJECTIVES)
    return check.integer("delay_slots", check.slots("delay_slots", delay_slots))


def optimal_pilots(
    scenario: Scenario, objective: str = "error", method: str = "exhaustive", delay_slots: int = 10
) -> PilotResult:
    """The pilot length from n_users to blocklength - 1 that is best for the sum over users of:

    - "delay": Theorem 2's bound at the scenario's theta, each capped at 1 (P1, eq. 40a);
    - "inverse_mgf": the service's inverse MGF (P2, eq. 42);
    - "error": the mean decoding error (P4, eq. 45);
    - "capacity": the effective capacity, which is maximised (P5, eq. 51).

    `method` is "exhaustive", or "ifgss", which can miss if the objective has two dips. Both compare
    logarithms, so the length is right even where `value` rounds to 0.

    >>> [optimal_pilots(Scenario(), goal).n_pilots for goal in ("error", "delay", "capacity")]
    [191, 91, 50]
    """
    low, high, _ = _pilot_limits(scenario)
    delay_slots = _check_objective(objective, delay_slots)
    check.option("method", method, ("exhaustive", "ifgss"))

    def cost(n_pilots: ArrayLike) -> Array:
        return _cost(scenario, objective, delay_slots, n_pilots, log_mean_error(scenario, n_pilots))

    if method == "ifgss":
        steps = integer_golden_section(lambda n: float(cost(n)), low, high).trace
    else:
        costs = cost(np.arange(low, high + 1)).tolist()
        steps = tuple(SearchStep(n, value, low, high) for n, value in enumerate(costs, start=low))
    best = min(steps, key=lambda step: (step.value, step.x))
    trace = tuple(step._replace(value=float(_value(objective, step.value))) for step in steps)
    return PilotResult(best.x, float(_value(objective, best.value)), trace)
