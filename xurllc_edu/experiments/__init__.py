"""The paper's Figs. 2 to 9, recomputed from their captions, with its claims put to the test.

Lesson 12, `docs/verdicts.md` and `xurllc-edu figures` all draw from here.

>>> result = run_figure(3)
>>> list(result.panels), result.claims[0].verdict
(['3'], 'agrees')
"""

import csv
import io
from pathlib import Path
from typing import NamedTuple

import numpy as np
from IPython.display import display

from .. import _checks as check
from .._tools.files import write_whole
from ..plotting import Panel, draw, plot_panels
from ._capacities import FIGURE_7
from ._delays import FIGURE_4, FIGURE_5, FIGURE_6
from ._efficiencies import FIGURE_8, FIGURE_9
from ._experiment import Claim, Panels, Setting
from ._searches import FIGURE_2, FIGURE_3
from ._survey import report

__all__ = ["run_figure", "show_figure"]

EXPERIMENTS = dict(
    enumerate(
        [FIGURE_2, FIGURE_3, FIGURE_4, FIGURE_5, FIGURE_6, FIGURE_7, FIGURE_8, FIGURE_9], start=2
    )
)


class FigureResult(NamedTuple):
    """A figure's panels by name, such as "2a", and the claims as judged from them."""

    caption: str  #: the settings that the paper gives
    choices: str  #: the settings that we had to choose
    panels: dict[str, Panel]
    claims: list[Claim]


def _run(number: int) -> tuple[FigureResult, Panels]:
    """The result, and all the panels that were judged, of which the paper may lack some."""
    experiment = EXPERIMENTS[check.integer("number", number, 2, 9, "a figure of the paper")]
    panels = experiment.compute(Setting())
    papers = {name: panel for name, panel in panels.items() if name[0].isdigit()}
    claims = experiment.judge(panels)
    return FigureResult(experiment.caption, experiment.choices, papers, claims), panels


def run_figure(number: int) -> FigureResult:
    """Compute one of the paper's figures, and judge its claims."""
    return _run(number)[0]


def show_figure(number: int) -> FigureResult:
    """As `run_figure`, and show the panels, the settings and the verdicts in a notebook."""
    result, panels = _run(number)
    shown = list(panels.values())
    for first in range(0, len(shown), 2):
        plot_panels(*shown[first : first + 2])
    for text in report(EXPERIMENTS[number], result.claims):
        display({"text/markdown": text, "text/plain": text}, raw=True)
    return result


def _csv(panel: Panel) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(["curve", panel.x, panel.y])
    for curve in panel.curves:
        points = np.transpose(curve.points())
        writer.writerows(
            [curve.label, x, y] for x, y in points.tolist() if np.isfinite([x, y]).all()
        )
    return text.getvalue().encode("utf-8-sig")  # the mark lets spreadsheets read the Greek letters


def save_panel(name: str, panel: Panel, folder: Path) -> None:
    """Write one panel as PNG, PDF and CSV."""
    figure = draw(panel)
    for kind in ("png", "pdf"):
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=200)
        write_whole(folder / f"fig_{name}.{kind}", picture.getvalue())
    write_whole(folder / f"fig_{name}.csv", _csv(panel))
