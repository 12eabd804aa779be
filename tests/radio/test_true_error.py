"""The real receiver's mean error, against whole channel matrices."""

import numpy as np
import pytest
from oracles import assert_ratio
from scipy import integrate, stats
from whole_channels import Link, factory, mean_and_error, power

import xurllc_edu as xu
from xurllc_edu.radio.real_receiver import Receiver

TOUR = xu.Scenario()


def assert_agree(first, second):
    """Two estimates, each with its standard error, and both sharp enough to tell."""
    spread = np.hypot(first[1], second[1])
    assert abs(first[0] - second[0]) < 4 * spread < 0.4 * second[0]


@pytest.mark.parametrize(
    ("cell", "n_pilots", "expected", "doubt"),
    [
        (TOUR, 100, 8.55e-6, 0.01),
        (TOUR, 40, 6.7e-3, 0.02),
        (TOUR, 191, 1.32e-7, 0.02),
        (TOUR.replace(bandwidth_hz=480e3), 107, 1.765e-4, 0.01),
        (factory(0.2, 12), 48, 6.3e-8, 0.02),
        (factory(1e-5, 16), 48, 1.9e-5, 0.03),
        (factory(1e-5, 20), 48, 8.8e-9, 0.045),  # from 120,000 of Link.weighted_gains
    ],
)
def test_reference_values(cell, n_pilots, expected, doubt):
    assert_agree(xu.true_mean_error(cell, n_pilots, 11, rng=0), (expected, doubt * expected))


@pytest.mark.parametrize(
    ("cell", "n_pilots"),
    [
        (xu.Scenario(n_antennas=4, distances_m=[35, 50, 70, 95], noise_w=8e-3), 30),
        (xu.Scenario(n_antennas=8, distances_m=[35, 50, 70, 95], noise_w=7e-3), 4),
        (xu.Scenario(n_antennas=256, distances_m=[35, 95], power_w=0.19), 20),
        (xu.Scenario(n_antennas=1, distances_m=[50], noise_w=1e-2), 10),
        (xu.Scenario(n_antennas=20, distances_m=[95]), 100),
        (factory(2e-5, 12).replace(distances_m=[35, 60, 95], n_antennas=3), 48),
    ],
    ids=["no spare antenna", "fewest pilots", "256 antennas", "1 antenna", "1 user", "thermal"],
)
def test_importance_sampling_agrees_with_plain_sampling(cell, n_pilots):
    link, rng = Link(cell, n_pilots), np.random.default_rng(1)
    plain = mean_and_error(
        link.error(link.sinr(link.fading(min(20_000, 10**6 // cell.n_antennas), rng), rng))
    )
    assert plain[0] < 0.5
    assert_agree(xu.true_mean_error(cell, n_pilots, cell.n_users - 1, rng), plain)


def test_a_rare_error_agrees_with_weighted_whole_channels():
    cell = factory(4e-5, 12).replace(distances_m=[35, 60, 95], n_antennas=8)
    rng = np.random.default_rng(2)
    link = Link(cell, 48)
    weight, gain, _ = link.weighted_gains(10_000, 25, 0, rng)
    whole = mean_and_error(weight * link.error(power(gain)))
    assert whole[0] < 1e-6
    assert_agree(xu.true_mean_error(cell, 48, 2, rng), whole)


def test_one_user_down_to_1e_15_agrees_with_quadrature():
    cell = xu.Scenario(n_antennas=86, distances_m=[95])
    link = Link(cell, 100)
    known, unknown = link.gains[0] * link.delta[0], link.gains[0] * (1 - link.delta[0])
    size, signal = np.linspace(0.05, 4, 300)[:, None], np.linspace(1e-3, 4, 600)
    # The signal's size is Rician around the size of the estimate.
    density = stats.nakagami.pdf(size, 86, scale=np.sqrt(86 * known)) * stats.rice.pdf(
        signal, size / np.sqrt(unknown / 2), scale=np.sqrt(unknown / 2)
    )
    inner = integrate.trapezoid(density * link.error(cell.power_w * signal**2), signal)
    expected = integrate.trapezoid(inner, size[:, 0])
    assert expected < 1e-15
    assert_ratio(xu.true_mean_error(cell, 100, 0, rng=0).probability, expected, 0.04)


@pytest.mark.parametrize("n_antennas", [3, 100])
def test_the_standard_error_is_the_spread_over_seeds(n_antennas):
    noise_w = 1e-6 if n_antennas == 3 else 4e-3
    cell = xu.Scenario(n_antennas=n_antennas, distances_m=[35, 60, 95], noise_w=noise_w)
    values, errors = np.transpose([xu.true_mean_error(cell, 3, 2, seed) for seed in range(14)])
    assert 0.6 < values.std(ddof=1) / errors.mean() < 1.6


def test_hopeless_links_and_errors_too_small_for_a_float():
    for cell in (TOUR.replace(power_w=1e-6), TOUR.replace(rate_bpcu=30)):
        assert 0.995 < xu.true_mean_error(cell, 100, 11, rng=0).probability <= 1
    alone = xu.Scenario(n_antennas=4096, distances_m=[35])
    assert xu.true_mean_error(alone, 100, 0, rng=0) == (0, 0)


def test_the_receivers_two_kinds_of_draws_have_the_law_of_whole_channels():
    cell = xu.Scenario(n_antennas=5, distances_m=[35, 60, 95], noise_w=0.01)
    link, receiver, rng = Link(cell, 6), Receiver(cell, 6, 2), np.random.default_rng(3)
    fading = link.fading(8000, rng)
    own, sinr = power(fading[..., -1]).sum(axis=1), link.sinr(fading, rng)
    draws = receiver.draw((8000, 1), np.zeros(3), rng)
    # The ratio tests that the two go together as they should.
    for ours, whole in [
        (draws.sinr, sinr),
        (draws.fading_power, own),
        (draws.sinr / draws.fading_power, sinr / own),
    ]:
        assert stats.ks_2samp(ours.ravel(), whole).pvalue > 1e-3
    for level in (0.3, 8):
        fading[..., -1] *= np.sqrt(level / power(fading[..., -1]).sum(axis=1, keepdims=True))
        given = receiver.sinr_given(np.full((8000, 1), level), rng)
        assert stats.ks_2samp(given.ravel(), link.sinr(fading, rng)).pvalue > 1e-3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((TOUR, 11, 0, 0), "n_pilots"),
        ((TOUR, 500, 0, 0), "n_pilots"),
        ((TOUR, 100, 12, 0), "user"),
        ((TOUR, 100, 0, "seed"), "rng"),
        ((None, 100, 0, 0), "scenario"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ValueError, match=words):
        xu.true_mean_error(*arguments)


@pytest.mark.parametrize(
    ("power_w", "n_antennas", "late"), [(0.2, 12, 2.7e-8), (1e-5, 16, 5.6e-6), (1e-5, 20, 1.3e-9)]
)
def test_reference_values_for_a_frozen_sinr(power_w, n_antennas, late):
    def late_at(sinr):
        return np.minimum(xu.error_probability(sinr, 452, 256 / 452) / 0.95, 1) ** 10

    mean = xu.true_mean_error(factory(power_w, n_antennas), 48, 11, rng=0, waterfall=late_at)
    assert_ratio(mean.probability, late, 0.3)


@pytest.mark.parametrize(
    ("cell", "n_pilots", "tilt", "expected"),
    [
        (TOUR, 100, 0.5, 1.21e-5),
        (TOUR, 191, 0.7, 1.29e-7),
        (TOUR.replace(bandwidth_hz=480e3), 107, 0.4, 1.85e-4),
    ],
)
def test_reference_values_for_rcus_averaged_over_the_link(cell, n_pilots, tilt, expected):
    link = Link(cell, n_pilots)
    weight, gain, assumed = link.weighted_gains(600, tilt, 1.5, np.random.default_rng(0))
    errors = xu.rcus_bound(gain, assumed, link.n_data, 0.2 * link.n_data)
    assert_agree(mean_and_error(weight * errors), (expected, 0.02 * expected))
