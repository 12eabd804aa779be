"""Lesson 10: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np

import xurllc_edu as xu

CELL, FAR = xu.Scenario(), 11
SPLIT = xu.Scenario(distances_m=[35] + [95] * 5, n_antennas=30, bandwidth_hz=240e3, rate_bpcu=0.6)


def errors_and_bits(cell, step=1):
    """The pilot lengths, and for each a row of the users' errors and the packet's size."""
    lengths = np.arange(cell.n_users, cell.blocklength, step)
    bits = cell.rate_bpcu * (cell.blocklength - lengths[:, None])
    return lengths, xu.mean_error(cell, lengths), bits


def inverse_mgf(theta, bits, error):
    return error + (1 - error) * np.exp(-theta * bits)


def test_the_plateau_and_the_slide_bound_the_capacity_to_within_ln_2_over_theta():
    theta, bits, error = np.meshgrid(np.geomspace(1e-3, 5, 30), [5, 60, 120], [0.5, 1e-3, 1e-9])
    capacity = -xu.FixedRateService(bits, error).log_inverse_mgf(theta) / theta
    below = np.minimum(bits, -np.log(error) / theta) - capacity
    assert np.all(below > -1e-12) and np.all(below <= np.log(2) / theta)


def test_poisson_bits_cross_near_their_load_only_at_a_small_theta_and_messages_do_not():
    def crossing(arrivals, service):
        theta = xu.martingale_bound(arrivals, service, 0).theta
        return arrivals.log_mgf(theta) / theta

    for bits, error in product((60, 80), (0.1, 1e-3)):
        service = xu.FixedRateService(bits, error)
        assert 40 < crossing(xu.PoissonArrivals(40), service) < 44
        assert crossing(xu.MessageArrivals(256, 40 / 256), service) > 0.95 * service.mean_bits
    # With no errors, 40 (e^θ - 1) / θ must climb to the whole packet, at a θ above 1.
    assert np.isclose(crossing(xu.PoissonArrivals(40), xu.FixedRateService(80, 0)), 80)
    assert round(np.log(1e7) / (40 * 10), 2) == 0.04
    assert round(xu.PoissonArrivals(40).log_mgf(0.2) / 0.2, 1) == 44.3


def test_p4_gives_up_28_percent_with_every_user_on_the_plateau():
    by_p4, by_p5 = (xu.effective_capacity(CELL, n) for n in (191, 50))
    assert round(1 - by_p4.sum() / by_p5.sum(), 2) == 0.28
    assert np.all(-np.log(xu.mean_error(CELL, 191)) / 0.2 > 61.8)


def test_at_a_tenth_of_the_power_p4_spends_the_slot_on_hopeless_users():
    lengths, errors, _ = errors_and_bits(CELL.replace(power_w=0.05, bandwidth_hz=0.8e6))
    best = errors.sum(axis=1).argmin()
    assert lengths[best] > 0.9 * 400 and errors[:, FAR].min() > 0.3
    weak = xu.sinr_law(CELL.replace(power_w=0.05), lengths[best], user=FAR)
    assert np.log2(1 + weak.mean()) < 0.2 and errors[best, FAR] < errors[best // 2, FAR]


def test_a_strict_theta_is_past_every_knee_at_400_uses_but_p4_loses_a_fifth_at_100():
    for uses, past_the_knee, loss in [(400, True, 0.02), (100, False, 0.2)]:
        _, errors, bits = errors_and_bits(CELL.replace(bandwidth_hz=2000 * uses))
        summed = -np.log(inverse_mgf(3, bits, errors)).sum(axis=1)
        p5, p4 = summed.argmax(), errors.sum(axis=1).argmin()
        assert np.all(np.exp(-3 * bits[p5]) < errors[p5]) == past_the_knee
        assert round(1 - summed[p4] / summed[p5], 2) == loss


def test_holding_the_sinr_lies_between_independent_slots_and_holding_the_outcome():
    sinr = np.geomspace(1e-3, 10, 1500)
    errors, found = xu.error_probability(sinr, 400, 0.2), {}
    for power_w, theta, k in product((0.2, 0.5, 1), (0.01, 0.2), (4, 16)):
        cell = CELL.replace(power_w=power_w, theta=theta)
        weights = xu.sinr_law(cell, 100, user=FAR).pdf(sinr) * sinr
        held = np.average(inverse_mgf(theta, 80, errors) ** k, weights=weights)
        independent, stricter = (
            xu.effective_capacity(cell.replace(theta=x), 100)[FAR] for x in (theta, k * theta)
        )
        found[power_w, theta, k] = stricter, -np.log(held) / (k * theta), independent
    assert np.all(np.diff(list(found.values())) > -1e-9)
    assert np.round(found[0.5, 0.2, 4], 1).tolist() == [22.0, 36.3, 79.1]
