"""Lesson 04: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np
import pytest
from oracles import sphere_code_bound, within
from scipy import optimize, stats

import xurllc_edu as xu

FAR, TARGET = 11, 1e-7


def test_for_two_codewords_the_equal_energy_bound_is_the_simulated_error():
    sent, rival, noise = xu.complex_normal((3, 10_000, 16), rng=4)
    sent, rival = (x * np.sqrt(1.6) / np.linalg.norm(x, axis=1)[:, None] for x in (sent, rival))
    lost = np.linalg.norm(sent + noise - rival, axis=1) < np.linalg.norm(noise, axis=1)
    assert abs(lost.mean() - sphere_code_bound(0.1, 16, 1)) < 3 * stats.sem(lost)


def test_in_the_tables_last_row_the_slack_is_that_of_rcus():
    assert sphere_code_bound(10, 100, 279) < TARGET < sphere_code_bound(10, 100, 280)
    assert xu.rcus_bound(10**0.5, 10**0.5, 100, 271) > TARGET


def test_where_most_losses_lie_one_packet_in_two_thousand_is_lost():
    assert xu.error_probability(0.4, 133, 0.2) == within(1 / 2000, 0.15)


def test_at_the_lessons_point_the_two_short_cuts_pull_opposite_ways():
    rate, gain = xu.achievable_rate(0.5, 133, TARGET), np.sqrt(0.5)
    room = 133 * (np.log(1.5) + 1 - rate * np.log(2)) * 3
    assert stats.ncx2.sf(2 * room, 266, 532) / TARGET == within(8, 0.07)
    assert xu.rcus_bound(gain, gain, 133, 133 * rate) < TARGET / 80
    union_bound_for_qpsk = 2 ** (133 * rate) * ((1 + np.exp(-0.25)) / 2) ** 266
    assert union_bound_for_qpsk < TARGET / 80


def test_twelve_bits_fit_at_the_threshold():
    gain = np.sqrt(xu.threshold_sinr(400, TARGET))
    assert xu.rcus_bound(gain, gain, 400, 12) < TARGET < xu.rcus_bound(gain, gain, 400, 13)
    assert sphere_code_bound(gain**2, 400, 12) < TARGET


def test_the_formula_is_pessimistic_for_a_couple_of_dozen_bits():
    for n_data, bits, error in product([133, 400], [13, 27], [1e-5, 1e-7, 1e-9]):
        sinr = optimize.brentq(
            lambda x, n=n_data, b=bits, e=error: n * xu.achievable_rate(x, n, e) - b, 0.01, 10
        )
        assert xu.rcus_bound(sinr**0.5, sinr**0.5, n_data, bits) < error / 2
        assert sphere_code_bound(sinr, n_data, bits) < error / 200


@pytest.mark.parametrize(("sinr", "n_data"), [(0.5, 400), (2, 200), (10, 100), (100, 100)])
def test_the_formula_is_a_fair_guide_to_the_bits_of_a_large_packet(sinr, n_data):
    bits = n_data * xu.achievable_rate(sinr, n_data, TARGET)
    assert xu.rcus_bound(sinr**0.5, sinr**0.5, n_data, 0.9 * bits) < TARGET
    assert bits < xu.converse_bits(sinr, n_data, TARGET) < 1.2 * bits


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
