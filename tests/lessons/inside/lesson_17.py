"""Lesson 17's pictures and design, in its own kernel."""

import numpy as np
from oracles import assert_ratio
from scipy import stats

import xurllc_edu as xu


def test_the_echoes_obey_the_law_of_reflection(lesson):
    echoes = [line for line in lesson.hall.axes[0].lines if len(line.get_xdata()) == 3]
    assert len(echoes) == 2
    for line in echoes:
        slopes = np.diff(line.get_ydata()) / np.diff(line.get_xdata())
        assert np.isclose(slopes[0], -slopes[1]) and abs(line.get_ydata()[1]) == 30


def test_the_staircase_is_the_link_budget(lesson):
    signal, noise = (stairs.get_data().values for stairs in lesson.budget.axes[0].patches)
    np.testing.assert_allclose([*signal, *noise], [0, -87.8, -95.8, -107, -114, -174], atol=0.05)


def test_the_fitted_waterfall_holds_for_fresh_packets_and_beyond_its_range(lesson):
    sinrs = [0.55, 0.75, 1.25]
    fitted = np.interp(sinrs, *lesson.waterfalls.axes[0].lines[0].get_data())
    lost = xu.code_error(sinrs, 256, 452, 600, rng=1)
    assert np.all(abs(lost - fitted) < 0.01 + 3 * np.sqrt(fitted * (1 - fitted) / 600))


def test_the_arc_is_the_sum_of_six_turning_echoes(lesson):
    assert np.isclose(lesson.delays_s.std() * 1e9, 55)
    edge = np.sum(lesson.echoes * np.exp(1j * np.pi * 1e6 * lesson.delays_s))
    mean = np.sum(lesson.echoes * np.sinc(1e6 * lesson.delays_s))
    x, y = lesson.band_picture.axes[1].lines[0].get_xydata()[0]
    assert abs(complex(x, y) - edge / mean) < 1e-3


def test_the_bars_and_the_risks_are_the_reference_values(lesson):
    *others, far, leftover = (bar.get_height() for bar in lesson.near_far.axes[0].patches)
    assert np.isclose(xu.to_db(xu.from_db(others).sum()) - far, 23.75, atol=0.01)
    assert np.isclose(leftover - far, xu.to_db(0.00995 * (1 + xu.from_db(23.75))), atol=0.02)

    def late_with_the_best_code(sinr):
        return np.minimum(1, xu.error_probability(sinr, 452, 256 / 452) / 0.95) ** 10

    # These come from a simulation of the band, which does not treat the leftover as noise.
    for cell, expected in [
        (lesson.first_design, 7.3e-3),
        (lesson.equal_cells[-1], 7.0e-3),
        (lesson.controlled_cells[0], 1.4e-2),
    ]:
        assert_ratio(lesson.risk(lesson.with_band(cell), late_with_the_best_code), expected, 0.2)
    assert_ratio(lesson.flat_risk, 4e-9, 0.25)


def test_a_place_on_the_map_has_the_risk_of_a_machine_that_stands_there(lesson):
    row, column = 60, 190
    cell = lesson.first_design.replace(
        distances_m=[*lesson.first_design.distances_m[:11], 95],
        shadowing_db=[0] * 11 + [-lesson.shadows_db[row, column]],
    )
    drawn = lesson.risk_map.axes[0].images[0].get_array()[row, column]
    assert abs(drawn - np.log10(lesson.risk(lesson.with_band(cell)))) < 0.3
    needed_dbm = lesson.noise_dbm + 12 + lesson.floor_loss_db
    assert needed_dbm.max() < 23  # every place can reach the target


def test_no_machine_fares_worse_than_the_worst_case(lesson):
    rng = np.random.default_rng(0)
    for machine in (0, 5, 11):
        levels_db = 10 + rng.choice([-2, 2], 12, p=[0.2, 0.8])
        levels_db[machine] = 8
        cell = lesson.with_band(lesson.with_control(lesson.first_design, levels_db))
        late = xu.true_mean_error(
            cell.replace(n_antennas=20), 48, machine, 0, waterfall=lesson.late_at
        )
        assert late.probability < 1.06 * lesson.risk_by_antennas[20] < 1e-10


def test_where_the_design_stops_holding(lesson):
    assert lesson.cautious_risk(20, spread_ns=85) < 1e-7 < lesson.cautious_risk(20, spread_ns=95)
    assert lesson.cautious_risk(20, off_db=3) < 1e-7 < lesson.cautious_risk(20, off_db=4.5)
    few_send = lesson.with_control(lesson.final_design, [12] * 3 + [-20] * 8 + [8])
    assert lesson.risk(lesson.with_band(few_send)) < 1e-20


def test_the_leftovers_fading_costs_less_than_a_factor_of_three(lesson):
    sinrs = np.linspace(0, 2, 2000)
    steady = 10**0.8 / (1.25 + 0.00995 * (11 * 10**1.2 + 10**0.8))
    for n_antennas, risk in lesson.risk_by_antennas.items():
        density = stats.gamma.pdf(sinrs, n_antennas - 11, scale=steady)
        with_steady_leftover = np.trapezoid(lesson.late_at(sinrs) * density, sinrs)
        for_fading = lesson.cautious_risk(n_antennas) / with_steady_leftover
        assert 1 < for_fading < 3 < with_steady_leftover / risk


def test_pilots_at_the_edge_of_the_band_miss_four_times_as_much(lesson):
    missed = np.mean(abs(lesson.channels - lesson.channels[:, :1]) ** 2)
    assert_ratio(missed, 4 * lesson.simulated_share, 0.05)


def test_two_antennas_mend_a_long_delay_spread_better_than_power(lesson):
    antennas = lesson.risk(lesson.with_band(lesson.worst_case(22), 110))
    more_power = lesson.risk(lesson.with_band(lesson.worst_case(20, level_db=20), 110))
    assert 5 * antennas < more_power < lesson.changed_risks["a delay spread of 110 ns"]


def test_a_longer_run_end_to_end_agrees_with_the_method(lesson):
    rng = np.random.default_rng(1)
    counted, standard_error = lesson.counted_risk(lesson.weak_design, 1e6, 700, rng)
    assert abs(counted - lesson.predicted) < 3 * standard_error < 0.4 * lesson.predicted


def test_end_to_end_the_band_breaks_the_first_design(lesson):
    counted, standard_error = lesson.counted_risk(
        lesson.first_design, 1e6, 500, np.random.default_rng(1)
    )
    assert abs(counted - 0.02) < 2 * standard_error < 0.02
    assert 1e-3 < counted < lesson.band_risk
