"""Lesson 00: the numbers in its prose, and the sweeps behind its general claims."""

from itertools import product

import numpy as np
from oracles import within

import xurllc_edu as xu

CELL, FAR, TARGET = xu.Scenario(), 11, 1e-7


def dashboard(n_antennas=28, power_w=0.3, load=40, n_pilots=160):
    link = xu.link_service(CELL.replace(n_antennas=n_antennas, power_w=power_w), n_pilots)
    return link, xu.delay_bound(xu.PoissonArrivals(load), link, 10)


def test_half_the_packets_survive_an_sinr_of_fifteen_hundredths():
    assert xu.error_probability(0.145, 400, 0.2) > 0.5 > xu.error_probability(0.155, 400, 0.2)


def test_the_tours_bound_is_about_ten_losses_in_a_row():
    link = xu.link_service(CELL, 100)
    bound = xu.delay_bound(xu.PoissonArrivals(40), link, 10).probability[FAR]
    assert bound == within(link.error[FAR] ** 10, 0.1)


def test_messages_alone_make_the_link_miss_its_promise():
    backlog, late = 0, []
    for arrives in (np.random.default_rng(0).random(400_000) < 40 / 256).tolist():
        if arrives:
            backlog += 256
            late.append(backlog > 10 * 80)
        backlog = max(0, backlog - 80)
    assert np.mean(late) == within(1 / 60, 0.2)


def test_the_tours_radio_draws_half_a_watt_plus_twice_what_it_sends():
    for power_w in (0.3, 0.5):
        cell = CELL.replace(power_w=power_w)
        by_hand = xu.effective_capacity(cell, 191) / (0.5 + 2 * power_w)
        assert xu.energy_efficiency(cell, 191) == within(by_hand, 1e-12)


def test_the_best_pilot_length_for_a_whole_packet_is_about_120():
    lengths = [100, 115, 120, 125, 191]
    errors = [xu.mean_error(CELL.replace(rate_bpcu=80 / (500 - n)), n).sum() for n in lengths]
    assert lengths[np.argmin(errors)] == 120
    assert errors[0] < 1.3 * min(errors) and errors[-1] > 5 * errors[0]


def test_twenty_pilots_more_or_fewer_cost_little():
    at_fixed_rate = xu.mean_error(CELL, np.array([171, 191, 211])).sum(axis=-1)
    at_fixed_bits = [
        xu.mean_error(CELL.replace(rate_bpcu=80 / (500 - n)), n).sum() for n in (100, 120, 140)
    ]
    for errors in (at_fixed_rate, at_fixed_bits):
        assert errors[1] == min(errors) and max(errors) < 1.3 * errors[1]


def test_the_dashboards_cell_needs_three_antennas_or_four_hundredths_of_a_watt():
    settings = [(30, 0.3), (31, 0.3), (28, 0.33), (28, 0.34)]
    served = [np.sum(dashboard(*each)[1].probability <= TARGET) for each in settings]
    assert served == [11, 12, 11, 12]


def test_far_users_drop_out_one_by_one_and_the_other_nine_together():
    for load, n_served in [(40, 11), (55, 10), (64, 9), (66, 9), (67, 0)]:
        link, bound = dashboard(load=load)
        assert list(bound.probability <= TARGET) == [user < n_served for user in range(12)]
        assert list(bound.stable) == list(68 * (1 - link.error) > load)


def test_no_radio_saves_a_queue_whose_load_fills_the_packet():
    for n_antennas, power_w in product((28, 100), (0.3, 2)):
        assert not dashboard(n_antennas, power_w, load=68)[1].stable.any()
    assert dashboard(100, 2, load=68, n_pilots=120)[1].probability.max() < TARGET


def test_the_stricter_deadline_needs_32_antennas():
    worst = {
        n: xu.delay_bound(xu.PoissonArrivals(40), dashboard(n)[0], 9).probability.max()
        for n in (31, 32)
    }
    assert worst[31] == within(5.4e-7, 0.01) and worst[32] < TARGET
