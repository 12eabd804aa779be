"""EP-EC as a function of power, eq. (53a), with the pilots chosen anew at each power.

A power search needs this at a hundred powers or more, so trying every pilot length each time is too
slow. The objectives are smooth in the pilot length: we scan a coarse grid and zoom in on its dips.
"""

import bisect
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .._checks import Array, IntArray
from ..link.efficiency import capacity_from_error
from ..radio.mean_error import error_log_odds
from ..radio.scenario import Scenario, pilot_limits
from .pilot_length import Cost, values_and_costs

_ZOOM_POINTS = 13


class PowerCurve:
    """Remembers the pilot length and the summed capacity at each power that it was asked about."""

    def __init__(
        self, scenario: Scenario, objective: str, delay_slots: int, exhaustive: bool = False
    ) -> None:
        self.scenario, self.objective, self.delay_slots = scenario, objective, delay_slots
        self.known: dict[float, tuple[int, float]] = {}
        low, high, _ = pilot_limits(scenario)
        # The objectives change fastest where pilots are few, and where data symbols are few.
        from_low, from_high = np.geomspace(low, high, 10), np.geomspace(1, high - low + 1, 10)
        lengths = np.concatenate([np.linspace(low, high, 11), from_low, high + 1 - from_high])
        if objective in ("delay", "inverse_mgf"):  # a dip on one of their plateaus can be narrow
            lengths = np.append(lengths, np.geomspace(low, high, 40))
        if exhaustive:
            lengths = np.arange(low, high + 1)
        self.coarse = np.unique(lengths.round().astype(np.int64))

    def correct(self, power_w: float, n_pilots: int) -> None:
        """Learn of a dip that the scan missed: look there from now on, and forget nearby powers."""
        self.coarse = np.union1d(self.coarse, n_pilots)
        self.known = {p: found for p, found in self.known.items() if not 0.5 < p / power_w < 2}
        capacity = self.capacity(np.array(n_pilots), np.array(power_w))
        self.known[power_w] = n_pilots, float(capacity)

    def at(self, powers_w: ArrayLike) -> tuple[IntArray, Array]:
        """The pilot length and the summed capacity at each of a list of powers."""
        asked = np.atleast_1d(powers_w).tolist()
        new = [power for power in dict.fromkeys(asked) if power not in self.known]
        batch = max(1, 10**6 // (len(self.coarse) * self.scenario.n_users))
        for first in range(0, len(new), batch):
            self._solve(new[first : first + batch])
        n_pilots, capacity = np.reshape([self.known[power] for power in asked], (-1, 2)).T
        return n_pilots.astype(np.int64), capacity

    def capacity(self, n_pilots: IntArray, powers_w: Array) -> Array:
        """The summed capacity at given pilot lengths."""
        return self._capacity(n_pilots, error_log_odds(self.scenario, n_pilots, powers_w))

    def _capacity(self, n_pilots: IntArray, log_odds: Array) -> Array:
        each = capacity_from_error(self.scenario, n_pilots, special.log_expit(log_odds))
        return np.asarray(each.sum(axis=-1))

    def _costs_and_capacities(
        self, n_pilots: IntArray, powers_w: Array
    ) -> tuple[list[Cost], Array]:
        log_odds = error_log_odds(self.scenario, n_pilots, powers_w)
        _, costs = values_and_costs(
            self.scenario, self.objective, self.delay_slots, n_pilots, log_odds
        )
        return costs, self._capacity(n_pilots, log_odds)

    def _first_lengths(self, power: float, known_powers: list[float]) -> IntArray:
        """Between two close powers that nearly agree, only the lengths between theirs."""
        place = bisect.bisect(known_powers, power)
        if 0 < place < len(known_powers):
            below, above = known_powers[place - 1 : place + 1]
            low, high = sorted([self.known[below][0], self.known[above][0]])
            if above < 1.1 * below and high - low < _ZOOM_POINTS:
                return np.arange(max(low - 1, self.coarse[0]), min(high + 1, self.coarse[-1]) + 1)
        return self.coarse

    def _solve(self, powers: list[float]) -> None:
        known_powers = sorted(self.known)
        scans = [(power, self._first_lengths(power, known_powers)) for power in powers]
        dips_found: dict[float, list[tuple[Cost, int, float]]] = {power: [] for power in powers}
        while scans:  # all the scans of a round share one call
            sizes = [len(lengths) for _, lengths in scans]
            all_costs, all_capacities = self._costs_and_capacities(
                np.concatenate([lengths for _, lengths in scans]),
                np.repeat([power for power, _ in scans], sizes),
            )
            zooms = []
            for (power, lengths), end in zip(scans, np.cumsum(sizes), strict=True):
                part = slice(end - len(lengths), end)
                costs, capacities = all_costs[part], all_capacities[part]
                n_to_follow = 3 if lengths is self.coarse else 1
                for dip in _dips(costs)[:n_to_follow]:
                    dips_found[power].append((costs[dip], lengths[dip], capacities[dip]))
                    around = lengths[max(dip - 1, 0) : dip + 2]
                    if around[-1] - around[0] >= len(around):  # some lengths were skipped
                        finer = np.linspace(around[0], around[-1], _ZOOM_POINTS).round()
                        zooms.append((power, np.unique(finer.astype(np.int64))))
            scans = zooms
        for power, dips in dips_found.items():
            _, n_pilots, capacity = min(dips)
            self.known[power] = int(n_pilots), float(capacity)


def _dips(costs: list[Cost]) -> list[int]:
    """The places of the local minima, lowest first."""
    falls = [after < before for before, after in pairwise(costs)]
    falls_to, falls_from = [True, *falls], [*falls, False]
    dips = [place for place in range(len(costs)) if falls_to[place] and not falls_from[place]]
    return sorted(dips, key=lambda place: costs[place])
