"""The course's one figure style. A figure is described as data, so that it can be tested too.

>>> panel = Panel([Curve("halving", [0, 1, 2], [1, 0.5, 0.25]), TARGET], x="slots", y="P", log="y")
>>> [curve.label for curve in panel.curves]
['halving', 'target, $10^{-7}$']

`plot(*curves, x=..., y=...)` shows one panel in a notebook, and `plot_panels` several in a row.
"""

from ._charts import draw, plot, plot_panels
from ._curves import TARGET, Curve, Panel, guide, simulated_tail

__all__ = ["TARGET", "Curve", "Panel", "draw", "guide", "plot", "plot_panels", "simulated_tail"]
