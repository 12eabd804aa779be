"""The manuscript's formulas exactly as printed, for comparison. **They give wrong answers.**

The rest of the package never imports this module. Each function names its mended counterpart.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from . import _checks as check
from ._checks import Array, ComplexArray
from .optimise.search import SearchResult, SearchStep
from .queues import bounds
from .queues.arrivals import Arrivals
from .radio import channel, detection, normal_approximation
from .radio.scenario import Scenario
from .radio.sinr_gamma import GammaLaw

__all__ = [
    "delay_bound",
    "detector_sinr",
    "error_probability",
    "error_variance",
    "golden_section",
    "integer_golden_section",
    "inverse_mgf",
    "orthogonal_pilots",
]

_TAU = 0.618


def orthogonal_pilots(n_users: int, n_pilots: int) -> ComplexArray:
    """Pilots of energy 1, as the text above eq. (2) has them.

    They shrink the estimate of eq. (4). Lesson 13 shows the fault, and
    `xurllc_edu.orthogonal_pilots` mends it.

    Parameters
    ----------
    n_users
        How many users there are.
    n_pilots
        Symbols in each sequence: at least `n_users`.

    Returns
    -------
    Complex symbols, in the shape (n_users, n_pilots).

    Examples
    --------
    >>> print(f"{np.sum(abs(orthogonal_pilots(1, 100)) ** 2):.0f}")
    1
    """
    return channel.orthogonal_pilots(n_users, n_pilots) / math.sqrt(n_pilots)


def error_variance(scenario: Scenario, n_pilots: ArrayLike) -> Array:
    """The variance of the channel's unknown part, as eq. (9) prints it.

    This is the variance of zeta * e, where it should be that of e. Lesson 13 shows the fault,
    and `xurllc_edu.estimate_statistics` mends it.

    Parameters
    ----------
    scenario
        The cell, a `Scenario`.
    n_pilots
        Pilot symbols in each slot: one length, or an array of them.

    Returns
    -------
    The variances, in the shape of `n_pilots` plus a last axis of users.

    Examples
    --------
    >>> print(f"{error_variance(Scenario(), 107)[-1]:.3f}")
    0.301
    """
    variance_of_e = channel.estimate_statistics(scenario, n_pilots).error_var
    return variance_of_e / channel.large_scale_gains(scenario)


def detector_sinr(
    detector: ArrayLike, estimate: ArrayLike, noise_var: ArrayLike, power_w: float
) -> Array:
    """Each user's SINR, as the middle of eq. (13) prints it.

    It has rho / omega for 1 / omega, and so counts the power twice. Lesson 13 shows the
    fault, and `xurllc_edu.detector_sinr` mends it.

    Parameters
    ----------
    detector
        L, with a row of weights for each user: (..., users, antennas).
    estimate
        The known part D of the channel, from `conditional_mean`: (..., antennas, users).
    noise_var
        1 / omega: the noise and all estimation errors over the power, from
        `estimate_statistics`. One number, or one for each matrix.
    power_w
        Each user's transmit power rho, in watts.

    Returns
    -------
    Linear SINRs, in the shape (..., users).

    Examples
    --------
    >>> detector_sinr([[1]], [[1]], noise_var=1, power_w=0.5)
    array([2.])
    """
    noise_var = check.watts("power_w", power_w) * check.numbers("noise_var", noise_var)
    return detection.detector_sinr(detector, estimate, noise_var)


def error_probability(sinr: ArrayLike, n_data: ArrayLike, rate_bpcu: ArrayLike) -> float | Array:
    """The chance that a packet is lost, as eq. (38) prints it.

    This is Q(sqrt(n (C - r)^2 / V)), which loses the sign of C - r. Lesson 13 shows the
    fault, and `xurllc_edu.error_probability` mends it.

    Parameters
    ----------
    sinr
        Linear, not in decibels.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    rate_bpcu
        Bits in each channel use.

    Returns
    -------
    The printed value, in the broadcast shape of the arguments.

    Examples
    --------
    >>> print(f"{error_probability(0.01, 133, 0.2):.1e}")
    2.0e-26
    """
    margin = normal_approximation.checked_margin(sinr, n_data, rate_bpcu)
    return check.plain(special.ndtr(-abs(margin)))


@dataclass(frozen=True)
class _Theorem3:
    """Eq. (32) in the shape of a service model. No queue has this MGF, so it cannot be sampled."""

    law: GammaLaw
    n_data: int
    error: float

    def __post_init__(self) -> None:
        if not isinstance(self.law, GammaLaw):
            raise ValueError(
                f"law = {self.law!r}, but Theorem 3 needs sinr_law(..., model='gamma')"
            )
        check.number("n_data", check.data_uses(self.n_data))
        check.number("error", check.probabilities("error", self.error))

    @property
    def mean_bits(self) -> float:
        return (1 - self.error) * self.n_data * self.law.mean() / math.log(2)

    def log_inverse_mgf(self, theta: ArrayLike) -> Array:
        return np.minimum(self.log_equation_32(theta), 0)  # it exceeds 1 near theta = 0

    def log_equation_32(self, theta: ArrayLike) -> Array:
        big_theta = check.thetas(theta) * self.n_data / math.log(2)
        log_outage = self.law.logcdf(normal_approximation.threshold_sinr(self.n_data, self.error))
        log_laplace = -self.law.shape * np.log1p(big_theta * self.law.scale)
        with np.errstate(divide="ignore"):
            log_error, log_success = np.log(self.error), np.log1p(-self.error)
        return np.asarray(
            np.logaddexp(log_error, log_success + np.logaddexp(log_outage, log_laplace))
        )

    def sample(self, n_slots: int, rng: np.random.Generator) -> Array:
        raise ValueError("eq. (32) is a formula, not a random process: it cannot be sampled")


def inverse_mgf(law: GammaLaw, n_data: int, error: float, theta: ArrayLike) -> float | Array:
    """The inverse MGF of an adaptive rate, in the closed form of Theorem 3.

    This is eqs. (32)-(36), which are no upper bound. Lesson 07 derives them, and
    `xurllc_edu.AdaptiveRateService` mends them::

        error + (1 - error) (P(SINR <= gamma_0) + (1 + Theta nu)^-mu)
        Theta = theta n_data / ln 2

    Parameters
    ----------
    law
        The SINR's `GammaLaw`, from `sinr_law`.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    error
        The chance that a packet is lost, from 0 to 1.
    theta
        The bound's free parameter, per bit.

    Returns
    -------
    The printed value for one slot, in the shape of `theta`.

    Examples
    --------
    >>> from xurllc_edu import sinr_law
    >>> law = sinr_law(Scenario(power_w=0.25), 258, user=11)
    >>> print(f"{inverse_mgf(law, 242, 1e-6, theta=0.2):.2e}")
    3.01e-05
    """
    return check.plain(np.exp(_Theorem3(law, n_data, error).log_equation_32(theta)))


def delay_bound(
    arrivals: Arrivals,
    law: GammaLaw,
    n_data: int,
    error: float,
    delay_slots: ArrayLike,
    theta: ArrayLike | None = None,
) -> bounds.DelayBound:
    """The bound on P(W > w) that Theorem 4 prints.

    Eq. (37) is Theorem 2 with eq. (32) for the service, so it can be far too optimistic: the
    queue in the example is in fact unstable. Lesson 07 shows this, and
    `xurllc_edu.delay_bound` with an `AdaptiveRateService` mends it.

    Parameters
    ----------
    arrivals
        The traffic, such as `PoissonArrivals`.
    law
        The SINR's `GammaLaw`, from `sinr_law`.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    error
        The chance that a packet is lost, from 0 to 1.
    delay_slots
        The deadline w, in slots.
    theta
        The bound's free parameter, per bit. By default, the best one.

    Returns
    -------
    A `DelayBound`, in the broadcast shape of `delay_slots` and `theta`.

    Examples
    --------
    >>> from xurllc_edu import PoissonArrivals, sinr_law
    >>> law = sinr_law(Scenario(power_w=0.25), 258, user=11)
    >>> delay_bound(PoissonArrivals(40), law, 242, 1e-6, delay_slots=10).probability < 1e-45
    True
    """
    return bounds.delay_bound(arrivals, _Theorem3(law, n_data, error), delay_slots, theta)


def integer_golden_section(f: Callable[[int], float], low: int, high: int) -> SearchResult:
    """Algorithm 1 as printed, with only its first line mended.

    The reused probe can meet or pass the new one, and the minimum is then thrown away. If the
    bracket never closes, we stop at Table I's 100 iterations. Lesson 13 shows the fault, and
    `xurllc_edu.integer_golden_section` mends it.

    Parameters
    ----------
    f
        The function of one whole number to minimise.
    low, high
        The ends of the range, both included.

    Returns
    -------
    The last `x`, its `value`, and a `trace` with a step for each iteration.

    Examples
    --------
    >>> sum(integer_golden_section(lambda n: (n - k) ** 2, 12, 239).x != k for k in range(12, 240))
    88
    """
    low = check.integer("low", low, -(2**53))
    high = check.integer("high", high, low, hint="no less than low")
    first, second = high - math.floor(_TAU * (high - low)), low + math.ceil(_TAU * (high - low))
    trace = []
    for _ in range(100):
        if f(second) > f(first):
            high, second = second, first
            first = high - math.floor(_TAU * (high - low))
        else:
            low, first = first, second
            second = low + math.ceil(_TAU * (high - low))
        trace.append(SearchStep(first, f(first), low, high))
        if low == high:
            break
    return SearchResult(first, trace[-1].value, tuple(trace))


def golden_section(
    f: Callable[[float], float], low: float, high: float, tolerance: float = 1e-5
) -> SearchResult:
    """Algorithm 2 as printed, here minimising.

    Line 7 measures its probe from the top of the bracket, which may then never close, so we
    stop after 100 probes. Lesson 13 shows the fault, and `xurllc_edu.golden_section` mends
    it.

    Parameters
    ----------
    f
        The function of one number to minimise.
    low, high
        The ends of the range.
    tolerance
        The search stops when the bracket is narrower than this, in the unit of x.

    Returns
    -------
    The last `x`, its `value`, and a `trace` with a step for each new probe.

    Examples
    --------
    >>> round(golden_section(lambda x: (x - 1.5) ** 2, 0, 2).trace[0].x, 2)
    2.76
    """
    low = check.number("low", low, -math.inf)
    high = check.number("high", high, low, hint="no less than low")
    tolerance = check.number("tolerance", tolerance)
    first, second = high - _TAU * (high - low), low + _TAU * (high - low)
    trace: list[SearchStep] = []
    while abs(high - low) >= tolerance and len(trace) < 100:
        if f(first) < f(second):
            high, second = second, first
            probe = first = high - _TAU * (high - low)
        else:
            low, first = first, second
            probe = second = high + _TAU * (high - low)
        trace.append(SearchStep(probe, f(probe), low, high))
    middle = (first + second) / 2
    return SearchResult(middle, f(middle), tuple(trace))
