"""Lesson 14: the numbers in its prose, and the sweeps behind its general claims."""

from functools import cache

import numpy as np
import pytest
from oracles import sphere_code_bound, within
from scipy import optimize, stats

import xurllc_edu as xu
from xurllc_edu.sliders import _FIGURES

TOUR, FAR, TARGET = xu.Scenario(), 11, 1e-7
FACTORY = xu.Scenario(
    path_loss_db=-(33.63 + 21.9 * np.log10(35) + 20 * np.log10(3.5)),
    path_loss_exponent=2.19,
    noise_w=10 ** ((-174 + 60 + 7 - 30) / 10),
    shadowing_db=[0] * 11 + [-8],
    rate_bpcu=256 / 452,
)


def drawn(frame, label):
    (curve,) = (c for panel in frame.panels for c in panel.curves if c.label.startswith(label))
    return np.asarray(curve.y)


@cache
def tour_error(bits=80):
    return xu.mean_error(TOUR.replace(rate_bpcu=bits / 400), 100)[FAR]


def true_sinr(cell, n_pilots, n_draws, rng):
    """The far user's true SINR, from whole channels."""
    channel = xu.draw_channel(cell, n_draws, rng)
    noise = xu.complex_normal(channel.shape, rng) / np.sqrt(cell.power_w * n_pilots)
    estimate = xu.conditional_mean(cell, n_pilots, channel + noise)
    noise_var = xu.estimate_statistics(cell, n_pilots).noise_var
    row = xu.min_error_detector(estimate, noise_var)[:, [FAR]]
    heard = abs(row @ channel)[:, 0] ** 2
    unwanted = np.sum(abs(row[:, 0]) ** 2, axis=1) / cell.power_w + heard[:, :FAR].sum(axis=1)
    return heard[:, FAR] / unwanted


def test_the_true_sinr_spreads_wider_and_the_gap_closes_with_more_pilots():
    rng, means, spreads = np.random.default_rng(14), {}, {}
    for n_pilots in (12, 100, 400):
        sinr, law = true_sinr(TOUR, n_pilots, 800, rng), xu.sinr_law(TOUR, n_pilots, FAR, "exact")
        means[n_pilots], spreads[n_pilots] = sinr.mean() / law.mean(), sinr.std() / law.var() ** 0.5
    assert spreads[12] > 2.5 and spreads[100] == within(1.4, 0.08) and 1 < spreads[400] < 1.25
    assert means[12] > 1.05 and [means[100], means[400]] == within([1, 1], 0.04)


def test_some_code_beats_eq_38_even_where_rcus_cannot_show_it():
    sinr = xu.from_db(1)
    normal, best = xu.error_probability(sinr, 100, 0.6), sphere_code_bound(sinr, 100, 60)
    assert 2 * best < normal < xu.rcus_bound(sinr**0.5, sinr**0.5, 100, 60) / 2
    assert xu.converse_bits(sinr, 100, best) > 60
    assert xu.rcus_bound(0.5**0.5, 0.5**0.5, 133, 13.3) < xu.error_probability(0.5, 133, 0.1) / 50


@pytest.mark.parametrize("error", [1e-1, 1e-3, 1e-5, TARGET])
def test_the_two_bounds_are_under_a_decibel_apart_and_eq_38_is_close_by(error):
    converse = optimize.brentq(
        lambda db: xu.converse_bits(xu.from_db(db), 400, error) - 80, -12, 0, xtol=0.01
    )
    at, further = xu.from_db([converse, converse + 0.7])
    assert xu.rcus_bound(further**0.5, further**0.5, 400, 80) < error
    assert sphere_code_bound(at, 400, 80) > error
    assert 0 < xu.to_db(xu.threshold_sinr(400, error, 0.2)) - converse < 0.9


def test_the_vendors_code_cannot_exist():
    # One more channel use makes up any codeword's energy, so this covers those of less energy too.
    assert xu.converse_bits(xu.from_db(-6), 401, TARGET) < 70


def garbled(n_antennas, n_pilots):
    frame = _FIGURES["real_packet"].compute(n_antennas=n_antennas, n_pilots=n_pilots, power_w=0.5)
    return int(frame.note.split()[0])


@pytest.mark.parametrize("n_antennas", [64, 128])
def test_the_text_is_right_long_before_the_clouds_part(n_antennas):
    sinr = xu.sinr_law(TOUR.replace(n_antennas=n_antennas), 100, FAR).mean()
    assert stats.norm.sf(sinr**0.5) > 0.09  # the share of signs that are wrong
    assert garbled(n_antennas, 100) == 0 < garbled(28, 100)


@pytest.mark.parametrize("n_antennas", [28, 50])
def test_too_few_pilots_garble_the_text_and_so_do_too_many(n_antennas):
    assert garbled(n_antennas, 100) + 5 < min(garbled(n_antennas, 12), garbled(n_antennas, 370))
