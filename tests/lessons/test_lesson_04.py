"""Lesson 04: the numbers in its prose, and the sweeps behind its general claims."""

import numpy as np
from oracles import within
from scipy import stats

import xurllc_edu as xu

FAR, TARGET = 11, 1e-7


def test_length_wins_back_more_of_the_penalty_than_the_looser_target():
    def penalty(n_data, error):
        return xu.capacity(0.5) - xu.achievable_rate(0.5, n_data, error)

    assert penalty(800, 1e-5) / penalty(200, 1e-5) == within(0.5, 1e-9)
    assert penalty(200, 1e-3) / penalty(200, 1e-5) == within(0.72, 0.007)


def test_the_target_costs_half_of_the_bits_and_a_hundred_times_less_costs_little_more():
    free, at_target, beyond = xu.achievable_rate(0.5, 400, [0.5, TARGET, TARGET / 100])
    assert at_target / free == within(0.5, 0.05) and (at_target - beyond) / free < 0.08


def test_in_outage_a_longer_packet_does_not_help():
    sinr = np.linspace(0.001, 0.999, 50)[:, None] * (2**0.2 - 1)
    errors = xu.error_probability(sinr, [10, 100, 1000, 20_000], 0.2)
    assert np.all(errors > 0.5) and np.all(np.diff(errors) >= 0)


def test_the_thresholds_estimate_is_for_long_packets():
    estimate = 2 * stats.norm.isf(TARGET) ** 2
    short, *long = (n * xu.threshold_sinr(n, TARGET) / estimate for n in (20, 400, 10_000))
    assert short < 0.8 and long == within([1, 1], 0.07)


def test_a_weaker_user_pays_fewer_bits_but_a_larger_share():
    sinr = np.geomspace(0.2, 1000, 50)
    penalty = xu.capacity(sinr) - xu.achievable_rate(sinr, 400, TARGET)
    assert np.all(np.diff(penalty) > 0) and np.all(np.diff(penalty / xu.capacity(sinr)) < 0)


def test_with_little_noise_the_losses_lie_tens_of_decibels_below_the_mean():
    law = xu.sinr_law(xu.Scenario(bandwidth_hz=480e3, noise_w=4.8e-7), 30, FAR)
    sinr = np.geomspace(0.01, 1e6, 500)
    margin = (xu.capacity(sinr) - 0.2) * np.sqrt(210 / xu.dispersion(sinr))
    peak = sinr[np.argmax(law.logpdf(sinr) + stats.norm.logsf(margin))]
    assert xu.to_db(law.mean() / peak) > 30


def test_with_one_antenna_outage_is_a_good_guide():
    sinr = np.geomspace(1e-8, 100, 4000)
    for mean in (0.5, 10, 1e4):
        law = stats.expon(scale=mean)
        for n_data in (133, 400):
            error = np.trapezoid(xu.error_probability(sinr, n_data, 0.2) * law.pdf(sinr), sinr)
            assert law.cdf(2**0.2 - 1) == within(error, 0.1)


def test_the_rule_of_thumb_is_good_to_within_a_few_bits():
    for sinr in (0.1, 0.2, 0.3):
        codewords = np.exp(2j * np.pi * np.random.default_rng(0).random((2**10, 48)))
        heard = np.sqrt(sinr) * codewords + xu.complex_normal(codewords.shape, rng=1)
        lost = np.mean((heard @ codewords.conj().T).real.argmax(axis=1) != np.arange(2**10))
        noise = heard - np.sqrt(sinr) * codewords
        nats = np.log1p(sinr) - abs(noise) ** 2 + abs(heard) ** 2 / (1 + sinr)
        evidence = nats.sum(axis=1) / np.log(2)
        assert np.mean(evidence < 10 - 4) < lost < np.mean(evidence < 10)
