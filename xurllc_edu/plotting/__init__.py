"""The course's one style for charts, pictures and tables.

A chart is described as data, so that it can be tested too:

>>> panel = Panel([Curve("halving", [0, 1, 2], [1, 0.5, 0.25]), TARGET], x="slots", y="P", log="y")
>>> [curve.label for curve in panel.curves]
['halving', 'target, $10^{-7}$']

`plot(*curves, x=..., y=...)` shows one panel in a notebook, and `plot_panels` several in a row.
`sketch` starts a picture of a thing, and `table` shows numbers.
"""

from ._charts import draw, plot, plot_panels
from ._curves import TARGET, Curve, Panel, guide, simulated_tail
from ._diagrams import draw_hall, show_system
from ._pictures import ink
from ._sketches import (
    BOUND,
    INTERFERENCE,
    LOSS,
    NOISE,
    PILOT,
    SIGNAL,
    TRAFFIC,
    arrow,
    label,
    sketch,
)
from ._tables import readable, table

__all__ = [
    "BOUND",
    "INTERFERENCE",
    "LOSS",
    "NOISE",
    "PILOT",
    "SIGNAL",
    "TARGET",
    "TRAFFIC",
    "Curve",
    "Panel",
    "arrow",
    "draw",
    "draw_hall",
    "guide",
    "ink",
    "label",
    "plot",
    "plot_panels",
    "readable",
    "show_system",
    "simulated_tail",
    "sketch",
    "table",
]
