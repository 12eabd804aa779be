"""Lesson 01: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np
from oracles import within
from scipy import special, stats

import xurllc_edu as xu

CELL, FAR, TARGET = xu.Scenario(), 11, 1e-7


def margin_db(n_antennas, target):
    return -10 * np.log10(stats.gamma.ppf(target, n_antennas) / n_antennas)


def test_new_fading_in_every_slot_takes_a_fast_train():
    train, walker = 0.423 / (np.array([60, 1]) * 3.5e9 / 3e8) / CELL.slot_s
    assert train == within(1, 0.25) and walker == within(70, 0.05)


def test_a_spread_of_one_decibel_makes_another_user_the_weakest():
    trend_db = xu.to_db(xu.path_loss(CELL))
    assert round(trend_db[FAR - 1] - trend_db[FAR], 1) == 0.6
    for sigma_db in np.arange(0, 10.5, 0.5):
        weakest = np.argmin(trend_db + xu.draw_shadowing_db(sigma_db, 12, rng=0))
        assert (weakest == FAR) == (sigma_db < 1)


def test_the_antennas_snrs_add_only_if_each_is_weighted_by_its_amplitude():
    channel, noise = xu.complex_normal(50, rng=0), xu.complex_normal((50, 5000), rng=1)
    weighted, phases_only = (
        abs(row @ channel) ** 2 / np.mean(abs(row @ noise) ** 2)
        for row in (channel.conj(), channel.conj() / abs(channel))
    )
    assert weighted == within(np.sum(abs(channel) ** 2), 0.05)
    assert phases_only < 0.9 * weighted


def test_hardening_is_worth_more_than_the_mean_gain_at_a_strict_target_and_less_at_a_lax_one():
    n_antennas = np.array([2, 4, 16, 50])
    saved_db = margin_db(1, TARGET) - margin_db(n_antennas, TARGET)
    assert np.all(saved_db > 3 * xu.to_db(n_antennas))
    assert margin_db(1, 0.1) - margin_db(50, 0.1) < xu.to_db(50)


def test_a_deep_fade_goes_as_a_power_of_the_level():
    for k, x in product((1, 4, 50), (1e-3, 1e-2)):
        assert xu.GammaLaw(k, 1).cdf(x) == within(x**k / special.factorial(k), 1.1 * x)


def test_antennas_that_fade_together_harden_less_but_still_harden():
    fading = xu.complex_normal((4000, 50), rng=1)
    for n_groups in (1, 5, 25, 50):
        grouped = np.repeat(fading[:, :n_groups], 50 // n_groups, axis=1)
        assert np.mean(abs(grouped) ** 2, axis=1).var() == within(1 / n_groups, 0.15)


def test_a_real_hall_has_nearly_60_db_more_and_would_need_under_a_microwatt():
    loss_db, noise_dbm = 33.63 + 21.9 * np.log10(95) + 20 * np.log10(3.5), -174 + 60 + 7
    extra_db = 23 - loss_db - noise_dbm - xu.to_db(CELL.power_w * xu.large_scale_gains(CELL)[FAR])
    assert 57 < extra_db < 60 and 1e-7 < 0.2 / xu.from_db(extra_db) < 1e-6


def test_the_answers_on_distance_and_margin():
    near, far = xu.to_db(xu.path_loss(CELL.replace(distances_m=[40, 80])))
    assert round(far - near, 1) == -7.5
    assert [round(margin_db(k, 1e-9) - margin_db(k, TARGET)) for k in (1, 4)] == [20, 5]
