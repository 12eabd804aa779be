"""Lesson 02: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np
import pytest
from oracles import within

import xurllc_edu as xu

CELL, FAR = xu.Scenario(), 11


def effective_snr(cell, n_pilots):
    known = xu.estimate_statistics(cell, n_pilots)
    return known.estimate_var / np.asarray(known.noise_var)[..., None]


@pytest.mark.parametrize(("power_w", "n_pilots"), [(0.05, 12), (0.5, 107)])
def test_no_other_shrinking_has_a_smaller_error_than_delta(power_w, n_pilots):
    cell, pilots = CELL.replace(power_w=power_w), xu.orthogonal_pilots(12, n_pilots)
    channel = xu.draw_channel(cell, 100, rng=0)
    raw = xu.least_squares_estimate(xu.receive(channel, pilots, power_w, rng=1), pilots, power_w)
    fitted = np.sum(raw.conj() * channel, axis=(0, 1)).real / np.sum(abs(raw) ** 2, axis=(0, 1))
    assert fitted == pytest.approx(xu.estimate_statistics(cell, n_pilots).delta, abs=0.015)


def test_the_known_part_has_the_variance_that_the_error_leaves():
    for power_w, n_pilots in product((0.05, 2), (12, 400)):
        cell = CELL.replace(power_w=power_w)
        known, gains = xu.estimate_statistics(cell, n_pilots), xu.large_scale_gains(cell)
        shrunk = known.delta**2 * (gains + 1 / (power_w * n_pilots))
        assert shrunk == within(gains - known.error_var, 1e-9)


def test_the_error_changes_little_with_distance_only_while_most_of_the_channel_is_known():
    for n_pilots, mostly_known in [(12, False), (107, True), (400, True)]:
        known = xu.estimate_statistics(CELL, n_pilots)
        assert (known.delta.min() > 0.5) == mostly_known
        assert (known.error_var.min() * CELL.power_w * n_pilots > 0.5) == mostly_known


def test_late_pilots_are_worth_little_in_this_cell_but_not_in_a_very_weak_one():
    for power_w, low, high in [(0.5, 0, 0.03), (1e-3, 0.9, 1)]:
        worth = np.diff(effective_snr(CELL.replace(power_w=power_w), np.arange(12, 500))[:, FAR])
        assert low < worth[-1] / worth[0] < high


def test_delta_sees_only_the_pilot_energy():
    for power_w, n_pilots in product((0.05, 0.5), (24, 40, 400)):
        before = xu.estimate_statistics(CELL.replace(power_w=power_w), n_pilots)
        after = xu.estimate_statistics(CELL.replace(power_w=2 * power_w), n_pilots // 2)
        assert after.delta == within(before.delta, 1e-12)


def test_the_answers_on_pilot_energy_and_low_power():
    gains = xu.large_scale_gains(CELL)
    for energy, delta in [(1, 0.5), (9, 0.9), (99, 0.99)]:
        cell = CELL.replace(power_w=energy / (400 * gains[0]))
        assert xu.estimate_statistics(cell, 400).delta[0] == within(delta, 1e-12)
    for power_w in (1e-6, 1e-5):
        weak = effective_snr(CELL.replace(power_w=power_w), 107)
        assert weak == within(107 * (power_w * gains) ** 2, 1e-3)
