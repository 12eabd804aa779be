"""What an experiment is: settings, panels, and claims that are judged from the panels alone."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

import xurllc_edu as xu

from .._checks import Array
from ..plotting import Panel

Panels: TypeAlias = dict[str, Panel]

AGREES, SHAPE_ONLY, DIFFERS = "agrees", "agrees in shape only", "differs"


class Claim(NamedTuple):
    """One statement of the paper's Section VI, and how it fared."""

    paper: str
    ours: str
    verdict: str  #: "agrees", "agrees in shape only" or "differs"
    why: str  #: empty if it agrees


@dataclass(frozen=True)
class Experiment:
    caption: str  # the settings that the paper gives
    choices: str  # those that it leaves to us
    compute: Callable[[], Panels]
    judge: Callable[[Panels], list[Claim]]


def claim(
    paper: str, ours: str, holds: object, why: str = "", shape_holds: object = False
) -> Claim:
    verdict = AGREES if holds else SHAPE_ONLY if shape_holds else DIFFERS
    return Claim(paper, ours, verdict, "" if holds else why)


def close(ours: float, printed: float) -> bool:
    """The one rule for numbers: within 10% of the paper's."""
    return bool(abs(ours / printed - 1) <= 0.1)


def rises(values: Array) -> bool:
    """Ends higher than it starts, and never falls by more than a tooth of P4's sawtooth (1%)."""
    return bool(values[-1] > values[0] and np.all(np.diff(values) >= -0.01 * abs(values[1:])))


def has_one_peak(values: Array) -> bool:
    top = int(np.argmax(values))
    return 0 < top < len(values) - 1 and rises(values[: top + 1]) and rises(-values[top:])


def data(panel: Panel, label: str) -> tuple[Array, Array]:
    return {curve.label: curve for curve in panel.curves}[label].points()


def shadowed(sigma_db: float, **settings: float) -> xu.Scenario:
    """The default cell with one fixed set of standard normal draws, scaled by sigma."""
    return xu.Scenario(shadowing_db=xu.draw_shadowing_db(sigma_db, 12, rng=0)).replace(**settings)


def with_blocklength(cell: xu.Scenario, blocklength: int) -> xu.Scenario:
    return cell.replace(bandwidth_hz=blocklength / cell.slot_s)
