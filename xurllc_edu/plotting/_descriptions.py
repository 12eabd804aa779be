"""A panel in words, for readers who cannot see it. It comes from the data, so it cannot drift."""

import re
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .._checks import Array
from ._curves import Curve, Panel


def describe(panels: Sequence[Panel]) -> str:
    """Each panel's title and axes, and how each of its curves runs."""
    sentences = []
    for panel in panels:
        across = f"{panel.x} (log scale)" if "x" in panel.log else panel.x
        up = f"{panel.y} (log scale)" if "y" in panel.log else panel.y
        sentences += [panel.title, f"Plot of {up} against {across}"]
        sentences += [f"{c.label or 'The data'}: {_course(c, panel)}" for c in panel.curves]
    text = " ".join(s if s.endswith("?") else f"{s}." for s in sentences if s)
    return re.sub(r"[${}\\]", "", text)  # the marks of LaTeX


def _course(curve: Curve, panel: Panel) -> str:
    x, y = curve.points()
    if curve.kind == "guide" and np.isinf(x).all():
        return f"a level line at {y[0]:.3g}"
    if curve.kind == "guide" and np.isinf(y).all():
        return f"an upright line at {x[0]:.3g}"
    seen = _in_view(x, panel.xlim, "x" in panel.log) & _in_view(y, panel.ylim, "y" in panel.log)
    words = _way(x[seen], y[seen], curve.kind, panel)
    is_line = curve.kind not in ("cloud", "dots")
    if is_line and seen.any() and np.isfinite(y[-1]) and not seen[-1]:
        words += ", and leaves the picture"
    return words


def _in_view(values: Array, limits: tuple[float, float] | None, is_log: bool) -> NDArray[np.bool]:
    seen = np.isfinite(values)
    if is_log:
        seen &= values > 0
    if limits:
        seen &= (values >= min(limits)) & (values <= max(limits))
    return seen


def _rough(value: float) -> str:
    return f"{value:.0f}" if 10 <= abs(value) < 1e6 else f"{value:.2g}"


def _way(x: Array, y: Array, kind: str, panel: Panel) -> str:
    def point(k: int | np.intp) -> str:
        return f"{_rough(y[k])} at {x[k]:.4g}"

    if x.size < 2:
        return point(0) if x.size else "nothing in view"
    if kind == "cloud" or np.any(np.diff(x) < 0) or x[0] == x[-1]:
        across, up = (f"{_rough(values.min())} to {_rough(values.max())}" for values in (x, y))
        return f"{x.size} points, from {across} across and from {up} up"
    heights = np.log(y) if "y" in panel.log else y
    if np.ptp(heights) <= 1e-9 * abs(heights).max():
        return f"level at {_rough(y[0])}"
    ends = heights[[0, -1]]
    least_turn = 0.05 * np.ptp(heights)
    turns = []
    if heights.max() > ends.max() + least_turn:
        turns.append((y.argmax(), "up"))
    if heights.min() < ends.min() - least_turn:
        turns.append((y.argmin(), "down"))
    if not turns:
        return f"{'rises' if y[-1] > y[0] else 'falls'} from {point(0)} to {point(-1)}"
    way = ", ".join(f"{word} to {point(k)}" for k, word in sorted(turns))
    return f"from {point(0)} {way}, and then to {point(-1)}"
