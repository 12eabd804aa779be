"""Many one-peaked integrals at once, in logarithms.

Eq. (39) is a narrow bump that can lie far from the mean SINR and be as low as 1e-10000. So we
first climb to each bump and measure its width. Most bumps are nearly Gaussian, and sixteen
Gauss-Hermite nodes settle them. The lopsided rest get a grid, halved until the answer stays put.

`log_f(u, rows)` is the logarithm of the integrands numbered `rows`, at `u` of shape (nodes, rows).
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.polynomial import hermite_e
from scipy.special import factorial

from ._checks import Array, IntArray

LogIntegrand: TypeAlias = Callable[[Array, IntArray], Array]

_NODES, _WEIGHTS = hermite_e.hermegauss(16)
_DEGREES = np.array([0, 13, 14, 15])
# Row 0 integrates. The others give the highest Hermite coefficients that the nodes can see: if
# those are small, the coefficient of degree 32, which is the rule's error, is far smaller.
_RULES = (
    hermite_e.hermevander(_NODES, 15)[:, _DEGREES] / np.sqrt(factorial(_DEGREES))
).T * _WEIGHTS
_NEARLY_GAUSSIAN = 4e-3
_REACH = 40.0  # the slowest tail falls as exp(-|u|)
_GRID_VALUES = 2**14  # integrand values held at once


def log_sum_exp(terms: Array) -> Array:
    """ln(sum(exp(terms))) over axis 0. SciPy's version costs more than a slider's whole sum."""
    top = np.max(terms, axis=0)
    top = np.where(np.isfinite(top), top, 0)
    with np.errstate(divide="ignore"):
        return np.asarray(top + np.log(np.exp(terms - top).sum(axis=0)))


def log_integrals(log_f: LogIntegrand, start: Array, low: Array, high: Array) -> Array:
    """ln of each integral over the whole line, given a guess and a bracket for each peak."""
    rows = np.arange(len(start))
    peak, width = _climb(log_f, start, low, high)

    heights = log_f(peak + width * _NODES[:, None], rows) + _NODES[:, None] ** 2 / 2
    top = heights.max(axis=0)
    integral, *ripples = _RULES @ np.exp(heights - top)
    result = top + np.log(integral * width)

    lopsided = np.abs(ripples).max(axis=0) > _NEARLY_GAUSSIAN * integral
    # Below exp(-1e8) the ripples are rounding, and the height alone gives the logarithm.
    rows = rows[lopsided & (top > -1e8)]
    if rows.size:
        result[rows] = _halve_grid(log_f, rows, peak[rows], width[rows])
    return np.asarray(result)


def _climb(log_f: LogIntegrand, start: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """Each peak and its width by Newton's method, bisecting where a step leaves the bracket."""
    peak, width = start.copy(), np.ones_like(start)
    rows, u, h = np.arange(len(start)), start, 1e-4
    for _ in range(200):
        left, middle, right = log_f(u + np.array([[-h], [0], [h]]), rows)
        slope = (right - left) / (2 * h)
        bend = np.maximum((2 * middle - left - right) / h**2, 1e-2)
        low, high = np.where(slope > 0, u, low), np.where(slope > 0, high, u)
        newton = u + slope / bend
        u = np.where((low <= newton) & (newton <= high), newton, (low + high) / 2)
        peak[rows], width[rows] = u, bend**-0.5
        far = (slope**2 > 0.25 * bend) & (high - low > 1e-7)  # over half a width from the top
        if not far.any():
            break
        rows, u, low, high = rows[far], u[far], low[far], high[far]
    return peak, width


def _halve_grid(log_f: LogIntegrand, rows: IntArray, peak: Array, width: Array) -> Array:
    """The trapezoid rule in t, with u = peak + width sinh(t): finest near the peak."""
    span = np.arcsinh(_REACH / width)

    def log_mean(points: Array, which: IntArray) -> Array:
        means = []
        for part in np.array_split(which, -(-which.size * points.size // _GRID_VALUES)):
            t = points[:, None] * span[part]
            u = peak[part] + width[part] * np.sinh(t)
            log_stretch = np.log(2 * span[part] * width[part] * np.cosh(t) / points.size)
            means.append(log_sum_exp(log_f(u, rows[part]) + log_stretch))
        return np.concatenate(means)

    unsettled, n_points = np.arange(rows.size), 48
    result = log_mean(np.linspace(-1, 1, n_points, endpoint=False), unsettled)
    while unsettled.size:
        if n_points > _GRID_VALUES:
            raise ArithmeticError("an integral did not settle; please report the scenario")
        before = result[unsettled]
        between = log_mean(np.linspace(-1, 1, 2 * n_points + 1)[1::2], unsettled)
        result[unsettled] = np.logaddexp(before, between) - np.log(2)
        unsettled = unsettled[abs(between - before) > 1e-6 + 1e-9 * abs(before)]
        n_points *= 2
    return result
