"""Lesson 09: the numbers in its prose, and the sweeps behind its general claims."""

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


def test_a_harder_pressed_link_wants_more_pilots_over_the_sliders_range():
    best = []
    for n_antennas, rate in product((20, 36, 60), (0.14, 0.3, 0.5)):
        cell = xu.Scenario(bandwidth_hz=480e3, n_antennas=n_antennas, rate_bpcu=rate)
        lengths, errors, _ = errors_and_bits(cell, step=4)
        best.append(lengths[errors.sum(axis=1).argmin()])
    best = np.reshape(best, (3, 3))
    assert np.all(np.diff(best, axis=0) < 0) and np.all(np.diff(best, axis=1) > 0)


def test_p2_moves_up_to_p4_as_theta_grows_and_never_passes_it():
    for cell in (SPLIT, SPLIT.replace(power_w=2), SPLIT.replace(rate_bpcu=0.1), CELL):
        lengths, errors, bits = errors_and_bits(cell)
        p2 = [
            lengths[inverse_mgf(theta, bits, errors).sum(axis=1).argmin()]
            for theta in (0.001, 0.05, 0.2, 1, 100)
        ]
        assert p2 == sorted(p2) and p2[-1] == lengths[errors.sum(axis=1).argmin()]
    assert p2[1:4] == [28, 76, 191]


def test_p1_and_p2_agree_for_one_user_only_if_there_is_a_guarantee():
    for power_w, guaranteed in [(0.5, True), (0.25, True), (0.1, False)]:
        _, errors, bits = errors_and_bits(xu.Scenario(distances_m=[95], power_w=power_w))
        terms = inverse_mgf(0.2, bits, errors)[:, 0]
        ratios = np.exp(10 * np.expm1(0.2)) * terms
        bounds = np.where(ratios < 1, np.minimum(terms**10 / (1 - ratios), 1), 1)
        assert (bounds.min() < 1) == guaranteed == (bounds.argmin() == terms.argmin())


def test_the_split_cells_higher_hill_abandons_the_far_users():
    cell = SPLIT.replace(power_w=0.8)
    assert xu.effective_capacity(cell, 6)[1] < 0.01 and 1 < xu.effective_capacity(cell, 48)[1] < 10


def test_the_far_user_has_most_of_the_weight_in_p1_and_not_in_p2():
    terms = inverse_mgf(0.2, 0.2 * (500 - 91), xu.mean_error(CELL, 91))
    assert terms[FAR] ** 10 / np.sum(terms**10) > 0.8 and terms[FAR] / terms.sum() < 0.2


def test_at_its_best_theta_p4s_bound_is_within_twice_ten_losses_in_a_row():
    bound = xu.delay_bound(xu.PoissonArrivals(40), xu.link_service(CELL, 191), 10).probability
    assert 1 <= bound[FAR] / xu.mean_error(CELL, 191)[FAR] ** 10 < 2


def test_the_papers_theta_is_inside_every_users_window_at_the_three_answers():
    for n_pilots in (76, 91, 191):
        terms = inverse_mgf(0.2, 0.2 * (500 - n_pilots), xu.mean_error(CELL, n_pilots))
        assert np.all(np.exp(40 * np.expm1(0.2)) * terms < 1)
