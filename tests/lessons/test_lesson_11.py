"""Lesson 11: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np

import xurllc_edu as xu
from xurllc_edu.sliders import _FIGURES

CELL, FAR = xu.Scenario(), 11
SPLIT = xu.Scenario(distances_m=[35] + [95] * 5, n_antennas=30, bandwidth_hz=240e3, rate_bpcu=0.6)


def errors_and_bits(cell, step=1):
    """The pilot lengths, and for each a row of the users' errors and the packet's size."""
    lengths = np.arange(cell.n_users, cell.blocklength, step)
    bits = cell.rate_bpcu * (cell.blocklength - lengths[:, None])
    return lengths, xu.mean_error(cell, lengths), bits


def inverse_mgf(theta, bits, error):
    return error + (1 - error) * np.exp(-theta * bits)


def consumed_w(power_w):
    return 0.5 + 2 * power_w


def test_odisc_ends_on_the_optimum_of_concave_over_convex():
    grid = np.linspace(0, 2, 20_001)
    benefits = [np.sqrt, np.log1p, lambda x: np.minimum(3 * x, 1), lambda x: np.tanh(5 * x)]
    for benefit, cost in product(benefits, [consumed_w, np.exp, lambda x: 0.1 + x**2]):
        last = xu.odisc(benefit, cost, 0, 2).trace[-1]
        assert np.isclose(last.ratio, np.max(benefit(grid) / cost(grid)), rtol=1e-4, atol=0)


def test_with_one_peak_the_last_round_can_be_at_no_power_and_the_best_round_is_returned():
    for rate in (1.8, 2):
        lone = xu.Scenario(distances_m=[95], rate_bpcu=rate)
        efficiency = xu.sweep_power(lone, np.geomspace(0.01, 2, 30), "capacity").efficiency
        assert np.all(np.diff(efficiency) > 0)
        result = xu.optimal_power(lone, "capacity", "odisc")
        assert result.trace[-1].power_w < 1e-4
        assert np.isclose(result.efficiency, efficiency[-1], rtol=1e-4)


def test_the_default_cells_capacity_bends_up_below_where_odisc_looks():
    powers_w = np.geomspace(1e-3, 2, 30)
    capacity = xu.sweep_power(CELL, powers_w, "capacity").capacity
    bends_up = powers_w[1:-1][np.diff(np.diff(capacity) / np.diff(powers_w)) > 0]
    rounds = xu.odisc(lambda p: np.interp(p, powers_w, capacity), consumed_w, 1e-6, 2).trace
    lowest_tried = min(step.x for each in rounds for step in each.inner.trace)
    assert bends_up[0] == powers_w[1] and bends_up[-1] < lowest_tried


def test_the_split_cells_optimum_serves_only_the_near_user():
    cell = SPLIT.replace(power_w=0.22)
    each = xu.effective_capacity(cell, xu.optimal_pilots(cell, "capacity").n_pilots)
    assert each[0] > 60 and np.all(each[1:] < 0.01)


def test_on_the_sliders_one_in_seven_fails_and_circuit_power_never_lowers_the_best_power():
    trapped, rescued = [], []
    for rate in np.arange(2, 11) / 10:
        frames = [_FIGURES["odisc"].compute(5, tenths / 10, rate) for tenths in range(2, 21)]
        assert all(frame.note.startswith("Stopped") for frame in frames)
        trapped += [frame.warning for frame in frames]
        rescued += ["earlier round" in frame.note and not frame.warning for frame in frames]
        peaks = [np.argmax(frame.panels[0].curves[0].y) for frame in frames]
        assert peaks == sorted(peaks)
    failed = np.mean(trapped) + np.mean(rescued)
    assert round(1 / failed) == 7 and 0.4 < np.mean(rescued) / failed < 0.6


def test_a_higher_rate_moves_the_valley_right():
    valleys = []
    for rate in (0.3, 0.4, 0.5, 0.6, 0.7):
        efficiency = _FIGURES["odisc"].compute(1, 0.5, rate).panels[0].curves[0].y
        (valley,) = np.flatnonzero(np.diff(np.sign(np.diff(efficiency))) > 0)
        valleys.append(valley)
    assert np.all(np.diff(valleys) > 0)


def test_the_far_user_carries_its_load_at_the_theta_that_the_target_needs():
    error, bits = xu.mean_error(CELL.replace(power_w=0.255), 86)[FAR], 0.2 * (500 - 86)
    lax, strict = (-np.log(inverse_mgf(theta, bits, error)) / theta for theta in (0.04, 0.2))
    assert strict < 40 < lax


def test_the_slider_says_when_the_last_round_is_not_the_best():
    assert "earlier round" in _FIGURES["odisc"].compute(5, 2, 0.7).note
    assert "earlier round" not in _FIGURES["odisc"].compute(5, 0.5, 0.7).note


def test_the_best_efficiency_is_132_000_bits_per_joule():
    bits = xu.effective_capacity(CELL.replace(power_w=0.255), 86).sum()
    assert round(bits / (12 * consumed_w(0.255) * CELL.slot_s), -3) == 132_000
