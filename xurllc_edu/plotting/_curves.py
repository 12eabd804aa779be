"""A chart as data: curves in a panel. Nothing here draws."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np
from numpy.typing import ArrayLike

from .. import _checks as check
from .._checks import Array
from ..queues.simulation import estimate_tail

_KINDS = ("line", "dots", "cloud", "linked", "steps", "star", "faint", "guide")


@dataclass(frozen=True)
class Curve:
    """One set of points. An empty label keeps it out of the legend, and NaN breaks a line.

    `kind` is "line", "dots", "cloud", "linked" (line and dots), "steps", "star", "faint" or
    "guide". Curves with the same `style` share a colour; by default each takes the next.
    """

    label: str
    x: ArrayLike
    y: ArrayLike
    kind: str = "line"
    style: int | None = None
    interval: tuple[ArrayLike, ArrayLike] | None = None  #: lower and upper ends of error bars

    def __post_init__(self) -> None:
        check.option("kind", self.kind, _KINDS)
        check.common_shape(x=self.x, y=self.y)

    def points(self) -> tuple[Array, Array]:
        """x and y as arrays of one length."""
        x, y = np.broadcast_arrays(np.asarray(self.x, float), np.asarray(self.y, float))
        return x.ravel(), y.ravel()


def guide(label: str, *, x: float | None = None, y: float | None = None) -> Curve:
    """A thin line right across the panel: upright at `x`, or level at `y`."""
    if (x is None) == (y is None):
        raise ValueError(f"x = {x} and y = {y}, but a guide takes exactly one of them")
    across = [-np.inf, np.inf]
    return Curve(label, across if x is None else x, across if y is None else y, "guide")


TARGET = guide("target, $10^{-7}$", y=1e-7)


def simulated_tail(
    label: str, samples: ArrayLike, levels: ArrayLike, below: bool = False, style: int | None = None
) -> Curve:
    """The share of samples above (or below) each level, with 95% bars, while ten or more are."""
    sign, levels = -1 if below else 1, np.asarray(levels, float)
    tail = estimate_tail(np.multiply(sign, samples), sign * levels)
    seen = tail.probability * np.size(samples) > 9.5
    interval = tail.low[seen], tail.high[seen]
    return Curve(label, levels[seen], tail.probability[seen], "dots", style, interval)


@dataclass(frozen=True)
class Panel:
    """A pair of axes. `x` and `y` are their labels, and `log` is "", "x", "y" or "xy"."""

    curves: Sequence[Curve]
    _: KW_ONLY
    x: str
    y: str
    title: str = ""
    log: str = ""
    xlim: tuple[float, float] | None = None
    ylim: tuple[float, float] | None = None
    square: bool = False  #: one unit is as long on both axes

    def __post_init__(self) -> None:
        check.option("log", self.log, ("", "x", "y", "xy"))
