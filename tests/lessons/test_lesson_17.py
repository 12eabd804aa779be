"""Lesson 17: the numbers in its prose, and the sweeps behind its general claims."""

from functools import cache

import numpy as np
import pytest
from oracles import within
from scipy import stats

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


@cache
def frozen(n_antennas, power_mw, probability=0.05):
    """The slider's share of late messages, for deadlines of 1 to 20 slots."""
    setting = {"n_antennas": n_antennas, "power_mw": power_mw, "probability": probability}
    return drawn(_FIGURES["factory"].compute(**setting), "frozen")


def test_the_sliders_frozen_tail_is_that_of_whole_channels():
    cell = FACTORY.replace(n_antennas=12, power_w=1e-4)
    error = xu.error_probability(
        true_sinr(cell, 48, 2500, np.random.default_rng(17)), 452, 256 / 452
    )
    assert frozen(12, 0.1)[9] == within(np.mean(np.minimum(error / 0.95, 1) ** 10), 0.15)


@pytest.mark.parametrize("n_antennas", [12, 16, 20])
def test_two_antennas_beat_twice_the_power_only_while_antennas_are_few(n_antennas):
    antennas_win = frozen(n_antennas + 2, 0.1)[9] < frozen(n_antennas, 0.2)[9]
    assert antennas_win == (n_antennas <= 16)


@pytest.mark.parametrize(("n_antennas", "most"), [(12, 1.5), (16, 2.5), (22, 5)])
def test_frozen_neither_the_load_nor_the_deadline_matters_much(n_antennas, most):
    usual = frozen(n_antennas, 0.1)
    assert 1 < frozen(n_antennas, 0.1, 0.5)[9] / usual[9] < most
    assert 1 < usual[1] / usual[9] < most


def test_eleven_losses_make_the_tail_with_independent_slots():
    tails = [
        xu.exact_delay_tail(xu.PoissonArrivals(40), xu.FixedRateService(80, error), 10)
        for error in (1e-7, 1e-5)
    ]
    assert np.log10(tails[1] / tails[0]) / 2 == within(11, 0.005)


def test_averaged_over_places_the_design_keeps_the_target_though_dark_places_do_not():
    # Our code needs about 1.9 dB more than eq. (38), and this waterfall is crossed near an error
    # of 0.9, so a slightly weaker link with a sharp waterfall there stands in for the design.
    rate = xu.capacity(xu.threshold_sinr(452, 0.95 * 0.5**0.1, 256 / 452))
    cell = FACTORY.replace(
        n_antennas=16, power_w=1e-3 / xu.from_db(1.9), rate_bpcu=rate, bandwidth_hz=1e7
    )
    shadows, fine = [8, 12, 16, 20], np.linspace(8, 20, 121)
    late = [
        xu.true_mean_error(cell.replace(shadowing_db=[0] * 11 + [-db]), 48, FAR, rng=17).probability
        for db in shadows
    ]
    assert np.log10(late) == pytest.approx(np.log10([4e-9, 6e-7, 6e-5, 4e-3]), abs=0.3)
    at_each = np.exp(np.interp(fine, shadows, np.log(late)))
    between = np.trapezoid(at_each * stats.norm.pdf(fine, scale=4), fine)
    assert 1e-8 < between < 3e-8  # lighter and darker places add about 5e-9
    assert 1 / 400 < stats.norm.sf(fine[np.argmax(at_each > TARGET)] / 4) < 1 / 150
