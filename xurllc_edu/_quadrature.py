"""Many one-peaked integrals at once, in logarithms.

Eq. (39) is a narrow bump that can lie far from the mean SINR and be as low as 1e-10000. So we
first climb to each bump and measure its width. Most bumps are nearly Gaussian, and the
trapezoid rule settles them with 17 nodes. The rest get 33, or a grid halved until it agrees.

`log_f(u, rows)` is the logarithm of the integrands numbered `rows`, at `u` of shape (nodes, rows).
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from ._checks import Array, IntArray

LogIntegrand: TypeAlias = Callable[[Array, IntArray], Array]


def _grid(step: float, n_left: int, n_right: int, stretch: float) -> tuple[Array, Array]:
    """Trapezoid nodes, in widths from the peak, and five rows of weights.

    The rows give the integral, then the cosine and sine parts of nearly the fastest ripple that
    the nodes can see, then the two end terms. The rule's error is the ripple twice as fast.
    """
    k = np.arange(-n_left, n_right + 1)
    rows = [
        np.ones(k.size),
        np.cos(0.9 * np.pi * k),
        np.sin(0.9 * np.pi * k),
        k == k[0],
        k == k[-1],
    ]
    t = step * k / stretch
    return stretch * np.sinh(t)[:, None], np.array(rows) * step * np.cosh(t)


# Each grid, with the largest ripple and end terms that it accepts. The left tail is the longer.
_GRIDS = [(*_grid(0.7, 9, 7, 4), 3e-3, 2e-6), (*_grid(0.35, 20, 12, 2.5), 1e-3, 1e-7)]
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
    rows, result = np.arange(len(start)), np.empty(len(start))
    peak, width = _climb(log_f, start, low, high)
    for nodes, weights, ripple, ends in _GRIDS:
        heights = log_f(peak[rows] + width[rows] * nodes, rows)
        top = heights.max(axis=0)
        integral, cosine, sine, first, last = weights @ np.exp(heights - top)
        result[rows] = top + np.log(integral * width[rows])
        rough = (np.hypot(cosine, sine) > ripple * integral) | (first + last > ends * integral)
        # Below exp(-1e8) the ripples are rounding, and the height alone gives the logarithm.
        rows = rows[rough & (top > -1e8)]
        if not rows.size:
            return result
    result[rows] = _halve_grid(log_f, rows, peak[rows], width[rows])
    return result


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
