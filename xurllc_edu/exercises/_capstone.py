"""The capstone: each student's own factory cell, and what a design for it achieves."""

import hashlib
import unicodedata
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import xurllc_edu as xu

from .. import _checks as check
from .._checks import Array

_TARGET = 1e-7
_MAX_ANTENNAS = 256


class FactoryCell(NamedTuple):
    """The users, their traffic and the bandwidth are fixed. The rest of `scenario` is yours."""

    scenario: xu.Scenario
    delay_slots: int
    price_per_w: float  #: what a watt of transmit power costs, in antennas


@dataclass(frozen=True, kw_only=True)
class Design:
    """The four numbers that you choose. All users share them."""

    n_antennas: int
    n_pilots: int
    rate_bpcu: float
    power_w: float


def factory_cell(student_id: str) -> FactoryCell:
    """The cell that belongs to an ID. Case and surrounding spaces do not matter.

    >>> factory_cell("example") == factory_cell(" Example ")
    True
    """
    if (
        isinstance(student_id, bool)
        or not isinstance(student_id, str | int)
        or not str(student_id).strip()
    ):
        raise ValueError(f"student_id = {student_id!r}, but it must be your ID, in quotes")
    # A hash, not a random generator: its bytes are the same on every machine and in every version.
    # Stored designs depend on this recipe, so it must never change.
    name = unicodedata.normalize("NFC", str(student_id).strip().casefold())
    digits = iter(hashlib.sha512(name.encode()).digest())

    def pick(low: int, high: int) -> int:
        return low + next(digits) % (high - low + 1)

    users = range(pick(6, 10))
    scenario = xu.Scenario(
        distances_m=sorted(pick(35, 95) for _ in users),
        shadowing_db=[pick(-3, 3) for _ in users],
        arrival_bits=[pick(20, 60) for _ in users],
        bandwidth_hz=20e3 * pick(24, 40),
    )
    return FactoryCell(scenario, delay_slots=pick(3, 6), price_per_w=pick(40, 100))


def design_cost(cell: FactoryCell, design: Design) -> float:
    """n_antennas + price_per_w * power_w."""
    return float(design.n_antennas + cell.price_per_w * design.power_w)


def _bounds(cell: FactoryCell, design: Design) -> Array:
    if not isinstance(design, Design):
        raise ValueError(f"design = {design!r}, but it must be a Design(n_antennas=..., ...)")
    base = cell.scenario
    scenario = base.replace(
        n_antennas=check.integer("n_antennas", design.n_antennas, base.n_users, _MAX_ANTENNAS),
        rate_bpcu=check.number("rate_bpcu", design.rate_bpcu),
        power_w=check.number("power_w", design.power_w, 1e-6, base.max_power_w, "watts, not dBm"),
    )
    service = xu.link_service(scenario, check.integer("n_pilots", design.n_pilots))
    bound = xu.delay_bound(xu.PoissonArrivals(base.arrival_bits), service, cell.delay_slots)
    return np.asarray(bound.probability)


def meets_target(cell: FactoryCell, design: Design) -> bool:
    """Whether Theorem 2, at each user's best theta, is at most 1e-7 for every user."""
    return bool(_bounds(cell, design).max() <= _TARGET)


def _review(cell: FactoryCell, design: Design) -> str:
    bounds, cost = _bounds(cell, design), design_cost(cell, design)
    worst = np.flatnonzero(bounds == bounds.max()).tolist()
    summary = f"The worst bound is {bounds.max():.2e}, for {worst}. The cost is {cost:.1f}."
    if bounds.max() > _TARGET:
        packet = design.rate_bpcu * (cell.scenario.blocklength - design.n_pilots)
        too_small = packet <= np.max(cell.scenario.arrival_bits)
        hint = f"\n  A packet holds {packet:.1f} bits, which is no more than the heaviest load."
        late = np.flatnonzero(bounds > _TARGET).tolist()
        return f"not yet: users {late} miss 1e-7. {summary}{hint if too_small else ''}"
    cheaper = replace(design, power_w=0.97 * design.power_w)
    hint = "\n  You have slack: 3% less power would still do."
    return f"meets the target. {summary}{hint if meets_target(cell, cheaper) else ''}"


def check_design(cell: FactoryCell, design: object) -> None:
    """Say whether a design meets the target, what it costs, and whether it has obvious slack.

    >>> check_design(factory_cell("example"), ...)
    capstone: not attempted yet.
    """
    if design is ... or (
        isinstance(design, Design) and all(v is ... for v in vars(design).values())
    ):
        print("capstone: not attempted yet.")
        return
    try:
        print(f"capstone: {_review(cell, design)}")  # type: ignore[arg-type]
    except ValueError as error:
        print(f"capstone: not yet: {error}.")
