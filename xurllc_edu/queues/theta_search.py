"""Searches over theta on ever finer grids.

A grid serves all the queues in an array at once, and needs no finite value beyond theta*. Each
function searched takes thetas of shape (points, *shape).
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._checks import Array

_THETAS = np.append(0, 2.0 ** np.arange(-60, 10))  # per bit; the searches stop at the last
_MAX_SEARCHES = 250_000
_GRID = np.linspace(0, 1, 17)


def check_size(what: str, shape: tuple[int, ...]) -> None:
    if np.prod(shape) > _MAX_SEARCHES:
        raise ValueError(
            f"{what} broadcast to {shape}, but one call can find the best "
            f"theta for {_MAX_SEARCHES:,} bounds at most"
        )


def pick(grid: Array, index: NDArray[np.intp]) -> Array:
    """For each queue, the point of its grid at its index."""
    return np.asarray(np.take_along_axis(grid, np.clip(index, 0, len(grid) - 1)[None], axis=0)[0])


def largest_stable_theta(drift_at: Callable[[Array], Array], shape: tuple[int, ...]) -> Array:
    """theta*, where the drift ln(Ma Ms) comes back up to 0, approached from below."""
    check_size("the queues", shape)
    grid = np.multiply.outer(_THETAS, np.ones(shape))
    for _ in range(12):
        drift = drift_at(grid)
        # The stable thetas are one interval. Near 0 rounding may blur it, but once it has clearly
        # ended, whatever looks stable again is a formula outside its domain.
        begun = np.logical_or.accumulate(drift < -1e-12)
        stable = (drift < 0) & ~np.logical_or.accumulate(begun & (drift > 1e-12))
        stable[0] = True
        last = len(grid) - 1 - np.argmax(stable[::-1], axis=0)
        low, high = pick(grid, last), pick(grid, last + 1)
        grid = low + np.multiply.outer(_GRID, high - low)
    return low


def best_theta(log_bound_at: Callable[[Array], Array], high: Array) -> Array:
    """A bound's logarithm is convex in theta, so zoom in on the lowest point from 0 to `high`."""
    low = np.zeros(high.shape)
    for _ in range(8):
        grid = low + np.multiply.outer(_GRID, high - low)
        best = np.argmin(log_bound_at(grid), axis=0)
        theta, low, high = pick(grid, best), pick(grid, best - 1), pick(grid, best + 1)
    return theta
