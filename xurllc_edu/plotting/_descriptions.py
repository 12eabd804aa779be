"""A panel in words, for readers who cannot see it. It comes from the data, so it cannot drift."""

import re
from collections.abc import Sequence

import numpy as np

from .._checks import Array
from ._curves import Curve, Panel


def describe(panels: Sequence[Panel]) -> str:
    """Each panel's title and axes, and how each of its curves runs."""
    sentences = []
    for panel in panels:
        scale = {axis: " (log scale)" * (axis in panel.log) for axis in "xy"}
        sentences += [panel.title, f"Plot of {panel.y}{scale['y']} against {panel.x}{scale['x']}"]
        sentences += [f"{c.label or 'The data'}: {_course(c, panel)}" for c in panel.curves]
    text = " ".join(s if s.endswith("?") else f"{s}." for s in sentences if s)
    return re.sub(r"[${}\\]", "", text)  # the marks of LaTeX


def _course(curve: Curve, panel: Panel) -> str:
    x, y = curve.points()
    if curve.kind == "guide" and (np.isinf(x).all() or np.isinf(y).all()):
        return (
            f"a level line at {y[0]:.3g}" if np.isinf(x).all() else f"an upright line at {x[0]:.3g}"
        )
    seen = np.isfinite(x) & np.isfinite(y)
    for axis, values, limits in [("x", x, panel.xlim), ("y", y, panel.ylim)]:
        seen &= (values > 0) | (axis not in panel.log)
        seen &= (values >= min(limits)) & (values <= max(limits)) if limits else True
    leaves = (
        curve.kind not in ("cloud", "dots") and x.size > 1 and np.isfinite(y[-1]) and not seen[-1]
    )
    return _way(x[seen], y[seen], curve.kind, panel) + ", and leaves the picture" * bool(
        leaves and seen.any()
    )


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
    ends, clear = heights[[0, -1]], 0.05 * np.ptp(heights)
    turns = [(y.argmax(), "up")] * bool(heights.max() > ends.max() + clear)
    turns += [(y.argmin(), "down")] * bool(heights.min() < ends.min() - clear)
    if not turns:
        return f"{'rises' if y[-1] > y[0] else 'falls'} from {point(0)} to {point(-1)}"
    way = ", ".join(f"{word} to {point(k)}" for k, word in sorted(turns))
    return f"from {point(0)} {way}, and then to {point(-1)}"
