"""Lesson 16's pictures, held against a second route."""

from itertools import groupby

import numpy as np
from oracles import within
from scipy import stats

import xurllc_edu as xu


def run_lengths(slots):
    return [len(list(run)) for _, run in groupby(np.asarray(slots) - np.arange(len(slots)))]


def test_the_walk_loses_its_packets_in_runs_at_the_maps_dead_spots(lesson):
    floor, walk, paper = lesson.walk_picture(400).axes
    walking, shuffled = (ax.lines[1].get_xdata() for ax in (walk, paper))
    assert len(walking) == len(shuffled)
    assert min(run_lengths(walking)) > 10 and max(run_lengths(shuffled)) < 5
    assert np.ptp(floor.lines[0].get_xdata()) == within(100 * 1 * 400 * 0.5e-3, 1e-9)
    under_the_path = xu.from_db(np.asarray(floor.images[0].get_array()[74:76])).mean(axis=0)
    on_map = np.interp(lesson.route_x_cm, np.linspace(8, 32, 150), under_the_path)
    assert np.mean((on_map < 0.1) == np.isin(np.arange(401), walking)) > 0.97


def test_the_chain_is_labelled_with_its_chances_and_loses_in_runs(lesson):
    top, bottom = lesson.states_picture.axes
    words = {text.get_text(): text.get_position() for text in top.texts}
    assert words["0.01"][1] > 0 > words["0.2"][1] and f"{1 / 21:.0%} of the time" in words
    (rightward,) = (a for a in top.texts if hasattr(a, "xyann") and a.xy[0] > a.xyann[0])
    assert rightward.xy[1] > 0
    scattered, in_runs = (row.get_positions() for row in bottom.collections)
    assert np.allclose([len(scattered), len(in_runs)], 0.052 * 600, rtol=0.2)
    assert max(run_lengths(in_runs)) > 2 * max(run_lengths(scattered))


def test_the_picked_path_is_the_one_whose_product_is_written(lesson):
    ax = lesson.paths_picture.axes[0]
    steps = [line for line in ax.lines if len(line.get_xdata()) == 2]
    bold = [tuple(np.negative(line.get_ydata())) for line in steps if line.get_linewidth() > 2]
    assert len(steps) == 8 and bold == [(0, 1), (1, 1)]
    assert all(f"P_{{{i}{j}}}" in ax.texts[-1].get_text() for i, j in bold)


def test_frozen_the_link_is_late_a_little_more_often_than_it_is_in_outage(lesson):
    # Eq. (38) is a sharp step at the rate once the packet is very long.
    sharp = lesson.cell.replace(bandwidth_hz=20_000 / lesson.cell.slot_s)
    assert lesson.outage == within(xu.true_mean_error(sharp, 100, 11, rng=1).probability, 0.15)
    assert 5.5e-7 < lesson.frozen_late < 6.5e-7
    assert lesson.outage < lesson.frozen_late < 1.4 * lesson.outage
    sinr, late = lesson.cliff_picture.axes[0].lines[0].get_data()
    assert np.all(late[np.log2(1 + sinr) < 0.2] > 0.999)
    link = xu.FixedRateService(80, xu.error_probability(sinr[65], 400, 0.2))
    assert late[65] == within(xu.exact_delay_tail(lesson.arrivals, link, 10), 0.05)


def test_the_chance_of_a_lower_sinr_is_that_of_whole_channels(lesson):
    sinr = lesson.true_sinr(lesson.cell, 100, xu.draw_channel(lesson.cell, 4000, 1))
    levels, chances = lesson.cliff_picture.axes[0].lines[1].get_data()
    assert stats.binomtest(np.sum(sinr < levels[-1]), sinr.size, chances[-1]).pvalue > 0.002
    coded = xu.true_mean_error(lesson.cell, 100, 11, 1, waterfall=lesson.coded_error).probability
    assert coded == within(2.3e-3, 0.3)  # as real packets give in lesson 14


def test_the_ladder_climbs_from_the_tours_bound_to_one_in_60(lesson):
    tops = [bar.get_y() + bar.get_height() for bar in lesson.ladder_picture.axes[0].patches]
    assert 10 ** tops[0] == within(4e-77, 0.12) and 10 ** -tops[-1] == within(60, 0.08)
    assert np.all(np.diff(tops)[:3] > 20) and tops[2] < -7 < tops[3] - 2
    assert abs(tops[1] - 10 * np.log10(8.55e-6)) < 0.3  # ten losses in a row
    half_lost = np.interp(0.5, lesson.measured_error[::-1], lesson.measured_sinr[::-1])
    assert 0.7 < 10 ** tops[3] / lesson.chance_below(half_lost) < 2


def test_with_the_real_code_a_new_estimate_for_each_try_does_not_save_a_still_machine(lesson):
    shrunk, n_halls = 0.55, 200  # importance sampling of the far user's own fading
    channel = xu.draw_channel(lesson.cell, n_halls, 1)
    channel[..., 11] *= np.sqrt(shrunk)
    power = np.sum(abs(channel[..., 11]) ** 2, axis=1) / xu.large_scale_gains(lesson.cell)[11]
    weights = shrunk**50 * np.exp(power / shrunk - power)
    errors = [lesson.coded_error(lesson.true_sinr(lesson.cell, 100, channel)) for _ in range(16)]
    late = np.mean(weights * lesson.tail_at(np.mean(errors, axis=0), lesson.tail_grid))
    assert 1e-6 < late < lesson.ladder["+ a frozen channel"]


def test_only_a_theta_for_each_term_shows_that_the_chain_meets_the_target(lesson):
    assert lesson.terms.sum() < 1e-7 < lesson.one_theta


def test_the_chain_is_close_with_spare_antennas_and_hopeful_without(lesson):
    chain, whole, independent = (np.asarray(curve.y) for curve in lesson.weak_runs)
    assert np.allclose(chain, whole, rtol=0.35, atol=0) and whole[-1] > 30 * independent[-1]
    chain, whole, independent = (np.asarray(curve.y) for curve in lesson.crowded_runs)
    assert np.all(whole[3:] > 3 * chain[3:]) and np.all(chain < 5 * independent)
