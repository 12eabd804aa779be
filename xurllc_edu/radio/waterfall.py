"""A waterfall: the chance of a loss at each SINR. Readers write their own, so we check it."""

import reprlib
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from .._checks import Array

Waterfall: TypeAlias = Callable[[Array], Array]


def checked_waterfall(waterfall: Waterfall) -> Waterfall:
    """The same function, which gets a flat copy of the SINRs, and whose results are checked."""
    if not callable(waterfall):
        raise ValueError(
            f"waterfall = {reprlib.repr(waterfall)}, but it must be a function from an array of "
            "SINRs to their chances of loss"
        )

    def checked(sinr: Array) -> Array:
        with np.errstate(over="ignore", under="ignore"):  # we ask far out on both sides
            returned = waterfall(sinr.flatten())
        return _as_chances(returned, sinr.ravel()).reshape(sinr.shape)

    return checked


def _as_chances(returned: object, sinr: Array) -> Array:
    chances = np.asarray(returned)
    if chances.dtype.kind not in "biuf" or chances.shape not in (sinr.shape, ()):
        raise ValueError(
            f"waterfall returned {reprlib.repr(returned)} for an array of {sinr.size} SINRs, "
            "but it must return one real number for each"
        )
    chances = np.broadcast_to(chances, sinr.shape).astype(float)
    wrong = ~((chances >= 0) & (chances <= 1 + 1e-12))
    if wrong.any():
        raise ValueError(
            f"waterfall returned {chances[wrong][0]:.6g} at an SINR of {sinr[wrong][0]:.6g}, "
            "but a chance must be from 0 to 1"
        )
    # A measured curve may wobble. One that doubles is no waterfall, such as a chance of success.
    order = np.argsort(sinr)
    rises = chances[order] > 2 * np.minimum.accumulate(chances[order]) + 1e-3
    if rises.any():
        first = order[rises][0]
        raise ValueError(
            f"waterfall rises to {chances[first]:.6g} at an SINR of {sinr[first]:.6g}, "
            "but the chance of a loss must not rise with the SINR"
        )
    return np.asarray(np.minimum(chances, 1))
