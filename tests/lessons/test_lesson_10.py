"""Lesson 10: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np

import xurllc_edu as xu

CELL, FAR = xu.Scenario(), 11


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


def test_p5_puts_the_farthest_users_past_the_knee_with_thousands_of_times_the_errors():
    by_p4, by_p5 = xu.mean_error(CELL, [191, 50])
    assert list(np.flatnonzero(by_p5 > np.exp(-0.2 * 90))) == [10, FAR]
    assert 2000 < by_p5[FAR] / by_p4[FAR] < 10_000
    assert xu.optimal_pilots(CELL, "inverse_mgf").n_pilots == 76


def test_p4s_answer_costs_less_at_the_strict_end_of_the_slider():
    for uses in (100, 500, 800):
        _, errors, bits = errors_and_bits(CELL.replace(bandwidth_hz=2000 * uses), step=2)
        lax, strict = (-np.log(inverse_mgf(x, bits, errors)).sum(axis=1) for x in (0.001, 10))
        p4 = errors.sum(axis=1).argmin()
        assert strict[p4] / strict.max() > lax[p4] / lax.max()


def test_at_400_and_800_uses_a_lax_theta_is_on_the_plateau_and_a_strict_one_on_the_slide():
    for uses in (400, 800):
        _, errors, bits = errors_and_bits(CELL.replace(bandwidth_hz=2000 * uses), step=2)
        for theta, on_the_slide in [(0.001, False), (3, True)]:
            p5 = np.log(inverse_mgf(theta, bits, errors)).sum(axis=1).argmin()
            assert np.all((np.exp(-theta * bits[p5]) < errors[p5]) == on_the_slide)


def test_the_papers_theta_is_a_factor_of_ten_in_11_and_a_half_bits():
    assert round(np.log(10) / CELL.theta, 1) == 11.5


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


def test_at_a_constant_load_the_delays_tail_falls_by_theta_times_the_load():
    for load, bits, error in [(45, 60, 0.1), (40, 60, 0.1), (45, 108, 0.5)]:
        queue = xu.MessageArrivals(load, 1), xu.FixedRateService(bits, error)
        at_20, at_40 = xu.exact_delay_tail(*queue, [20, 40])
        theta = np.log(at_20 / at_40) / (20 * load)
        assert np.isclose(-np.log(inverse_mgf(theta, bits, error)) / theta, load, rtol=0.01)


def test_more_pilots_make_errors_rarer_only_up_to_a_point_and_p5_costs_the_far_user():
    at_50, at_191, at_400 = xu.mean_error(CELL, [50, 191, 400])[:, FAR]
    assert at_50 > at_191 < at_400
    capacities = -np.log(inverse_mgf(0.2, np.array([61.8, 90]), np.array([at_191, at_50]))) / 0.2
    assert list(capacities.round()) == [62, 58]
