"""A reader's own waterfall, against whole channels and against one user's known law."""

import numpy as np
import pytest
from oracles import assert_ratio
from scipy import integrate, special, stats
from whole_channels import Link, factory, mean_and_error

import xurllc_edu as xu

TOUR = xu.Scenario()


def smooth(sinr):
    return special.ndtr((0.15 - sinr) / 0.02)


WATERFALLS = {
    "smooth": smooth,
    "step": lambda sinr: sinr < 0.15,
    "floor": lambda sinr: np.maximum(smooth(sinr), 1e-20),
    "underflow": lambda sinr: smooth(sinr) ** 200,
    "two cliffs": lambda sinr: np.maximum(sinr < 0.05, 1e-9 * (sinr < 0.3)),
    "gentle": lambda sinr: np.exp(-60 * sinr),
}


@pytest.mark.parametrize("kind", WATERFALLS)
def test_a_waterfall_agrees_with_plain_whole_channels(kind):
    cell = xu.Scenario(n_antennas=4, distances_m=[35, 60, 95], noise_w=0.02)
    link, rng = Link(cell, 30), np.random.default_rng(0)
    plain, doubt = mean_and_error(WATERFALLS[kind](link.sinr(link.fading(40_000, rng), rng)))
    ours = xu.true_mean_error(cell, 30, 2, rng, waterfall=WATERFALLS[kind])
    assert abs(ours.probability - plain) < 4 * np.hypot(doubt, ours.standard_error) < 0.2 * plain


def one_users_mean(cell, waterfall):
    """Given the estimate's power, the SINR is noncentral chi-squared. That power is Gamma."""
    link = Link(cell, 100)
    snr, delta = cell.power_w * link.gains[0], link.delta[0]
    spread = snr * (1 - delta) / 2
    law = stats.gamma(cell.n_antennas, scale=snr * delta)
    estimate = np.geomspace(law.ppf(1e-32), law.isf(1e-6), 300)[:, None]
    edges = np.union1d(np.geomspace(1e-3, 2, 250), [0, 0.05, 0.15, 0.3, 1e9])
    given = stats.ncx2.cdf(edges / spread, 2, estimate / spread)
    below = integrate.trapezoid(given * law.pdf(estimate) * estimate, np.log(estimate), axis=0)
    return np.diff(below) @ waterfall((edges[1:] + edges[:-1]) / 2)


@pytest.mark.parametrize("kind", WATERFALLS)
@pytest.mark.parametrize(("n_antennas", "noise_w"), [(80, 1.0), (8, 1e-3)])
def test_a_waterfall_agrees_with_an_integral_deep_in_the_tail(kind, n_antennas, noise_w):
    cell = xu.Scenario(n_antennas=n_antennas, distances_m=[95], noise_w=noise_w * TOUR.noise_w)
    expected = one_users_mean(cell, WATERFALLS[kind])
    assert 1e-28 < expected < 1e-12
    ours = xu.true_mean_error(cell, 100, 0, rng=0, waterfall=WATERFALLS[kind])
    assert_ratio(ours.probability, expected, 0.06)
    assert ours.standard_error <= 0.02 * ours.probability


def test_a_late_message_is_found_though_its_chance_is_0_at_ordinary_sinrs():
    def late(sinr):
        return np.minimum(xu.error_probability(sinr, 452, 256 / 452) / 0.95, 1) ** 10

    cell = factory(1e-3, 16).replace(shadowing_db=[0] * 11 + [-8])
    assert late(10.0) == 0
    assert_ratio(xu.true_mean_error(cell, 48, 11, 0, waterfall=late).probability, 4.5e-10, 0.08)


@pytest.mark.parametrize("chance", [0, 1e-12, 0.5, 1])
def test_a_constant_is_its_own_mean(chance):
    alone = xu.Scenario(n_antennas=2, distances_m=[95])
    ours = xu.true_mean_error(alone, 100, 0, rng=0, waterfall=lambda sinr: chance)
    assert abs(ours.probability - chance) <= 0.04 * chance


def test_a_waterfall_may_write_on_its_argument():
    def careless(sinr):
        sinr -= 0.15
        return sinr < 0

    step = WATERFALLS["step"]
    means = [xu.true_mean_error(TOUR, 100, 11, 0, waterfall=each) for each in (careless, step)]
    assert means[0] == means[1]


@pytest.mark.parametrize(
    ("waterfall", "words"),
    [
        (lambda sinr: np.where(sinr < 0.2, np.nan, 0), "waterfall returned nan at an SINR of 0.1"),
        (lambda sinr: 100 * smooth(sinr), "waterfall returned .* from 0 to 1"),
        (lambda sinr: smooth(sinr) - 0.01, "waterfall returned -0.0"),
        (lambda sinr: 1 - smooth(sinr), "waterfall rises"),
        (lambda sinr: smooth(sinr)[:3], "waterfall returned .* one real number for each"),
        (lambda sinr: None, "waterfall returned None"),
        ([0.5, 0.1], "waterfall = .* must be a function"),
    ],
)
def test_a_bad_waterfall_is_named(waterfall, words):
    with pytest.raises(ValueError, match=words):
        xu.true_mean_error(TOUR, 100, 11, 0, waterfall=waterfall)
    with pytest.raises(ValueError, match="waterfall"):
        xu.slow_fading_service(TOUR, 100, 11, 72, 0, waterfall=waterfall)
