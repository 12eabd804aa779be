"""Lesson 16: the numbers in its prose, and the sweeps behind its general claims."""

from functools import cache

import numpy as np
import pytest
from oracles import within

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


def test_the_two_state_link_beside_one_with_no_memory():
    stream = xu.PoissonArrivals(40)
    link = xu.MarkovService([[0.99, 0.01], [0.2, 0.8]], bits=60, error=[0.01, 0.9])
    at_10, at_55, at_65 = xu.exact_delay_tail(stream, link, [10, 55, 65])
    delays = xu.simulate_delays(stream, link, 300_000, np.random.default_rng(16))
    assert at_10 == within(np.mean(delays > 10), 0.25) and at_10 == within(0.01, 0.3)
    assert at_65 < TARGET < at_55
    forgetful = xu.FixedRateService(60, (20 * 0.01 + 0.9) / 21)
    assert 1e-12 < xu.exact_delay_tail(stream, forgetful, 10) < 2e-12


def test_a_chain_whose_rows_are_alike_gives_theorem_2_with_the_mean_error():
    stream, shares, errors = xu.PoissonArrivals(40), np.array([0.7, 0.2, 0.1]), [0, 0.1, 0.6]
    chain = xu.MarkovService([shares] * 3, bits=60, error=errors)
    thetas = np.linspace(1e-3, 0.1, 2000)
    service = shares @ errors + (1 - shares @ errors) * np.exp(-60 * thetas)
    bounds = service**10 / (1 - np.exp(40 * np.expm1(thetas)) * service)
    assert xu.delay_bound(stream, chain, 10).probability == within(bounds[bounds > 0].min(), 1e-3)


@pytest.mark.parametrize("rarity", [1e-3, 1e-9, 1e-15])
def test_a_lasting_dead_state_caps_theta_however_rare_it_is(rarity):
    link = xu.MarkovService([[1 - rarity, rarity], [0.1, 0.9]], bits=60, error=[0, 1])
    cap = np.log1p(-np.log(0.9) / 40)  # where M_a times the chance of staying is 1
    assert 0.8 * cap < xu.delay_bound(xu.PoissonArrivals(40), link, 100).theta < cap


def test_a_faster_user_is_better_off_and_a_walker_gains_little_from_time():
    frames = {
        speed: _FIGURES["slow_fading"].compute(speed=speed, deadline=10) for speed in (0.5, 1, 20)
    }
    bounds = np.log10([drawn(frame, "at this speed") for frame in frames.values()])
    assert np.all(np.diff(bounds[:, 2:], axis=0) < 0)
    assert 2 < bounds[1, 10] - bounds[1, 20] < 4.5
    independent = np.log10(drawn(frames[1], "independent"))
    assert independent[20] == within(2 * independent[10], 0.01)
    error = xu.true_mean_error(TOUR, 100, FAR, rng=0).probability
    assert independent[10] == pytest.approx(10 * np.log10(error), abs=0.6)


def test_frozen_the_tours_link_misses_the_target():
    # Past an error of 1/2 the queue is unstable. That is an SINR whose capacity is below the rate,
    # which eq. (38) counts as a sharp step once the packet is very long.
    sharp = TOUR.replace(bandwidth_hz=20_000 / TOUR.slot_s)
    assert xu.true_mean_error(sharp, 100, FAR, rng=16).probability == within(5e-7, 0.2)


@pytest.mark.parametrize("load", [0.05, 0.5, 2 / 3])
def test_very_slow_is_worse_than_frozen_by_the_time_to_clear_the_backlog(load):
    glacial = xu.MarkovService([[1 - 1e-6, 1e-6], [99e-6, 1 - 99e-6]], bits=256, error=[0, 1])
    late = xu.message_delay_tail(xu.MessageArrivals(256, load), glacial, 10)
    assert late == within(0.01 / (1 - load), 0.005)
