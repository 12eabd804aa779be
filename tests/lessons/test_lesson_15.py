"""Lesson 15: the numbers in its prose, and the sweeps behind its general claims."""

from functools import cache
from itertools import product

import numpy as np
import pytest
from oracles import within
from scipy import stats

import xurllc_edu as xu
from xurllc_edu.sliders import _FIGURES

TOUR, FAR, TARGET = xu.Scenario(), 11, 1e-7


def drawn(frame, label):
    (curve,) = (c for panel in frame.panels for c in panel.curves if c.label.startswith(label))
    return np.asarray(curve.y)


@cache
def tour_error(bits=80):
    return xu.mean_error(TOUR.replace(rate_bpcu=bits / 400), 100)[FAR]


def late_by_iteration(message_bits, probability, packet_bits, error, deadline):
    """P(D > deadline), from the backlog's law after many slots."""
    unit = np.gcd(message_bits, packet_bits)
    message, packet, size = message_bits // unit, packet_bits // unit, 600
    comes, goes = np.zeros(message + 1), np.zeros(packet + 1)
    comes[[0, -1]], goes[[0, -1]] = (1 - probability, probability), (1 - error, error)
    step, backlog = np.convolve(comes, goes), np.eye(1, size)[0]
    for _ in range(400):
        moved = np.convolve(backlog, step)
        backlog = np.append(moved[: packet + 1].sum(), moved[packet + 1 : packet + size])
    lost = np.arange(deadline + 1)
    too_long = np.arange(size)[:, None] + message > packet * (deadline - lost)
    return backlog @ too_long @ stats.binom.pmf(lost, deadline, error)


def test_one_message_in_80_000_and_one_in_64():
    assert 1 / late_by_iteration(256, 0.001, 80, 0.1, 10) == within(80_000, 0.03)
    assert 1 / late_by_iteration(256, 40 / 256, 80, 0, 10) == within(64, 0.01)


@pytest.mark.parametrize("bits", range(48, 257, 16))
def test_packets_of_112_to_208_bits_meet_the_target_on_the_slider(bits):
    frame = _FIGURES["messages"].compute(message_bits=256, probability=0.05, packet_bits=bits)
    late = drawn(frame, "a message, exact")[10]
    assert late == within(late_by_iteration(256, 0.05, bits, tour_error(bits), 10), 1e-3)
    assert (late < TARGET) == (112 <= bits <= 208)


@pytest.mark.parametrize("error", [0.05, 0.3])
def test_a_lone_message_has_the_binomial_tail_while_its_slots_look_perfect(error):
    queue = xu.MessageArrivals(256, 1e-8), xu.FixedRateService(80, error), 10
    lone = stats.binom.cdf(3, 10, 1 - error)
    assert xu.message_delay_tail(*queue) == within(lone, 1e-3)
    assert xu.exact_delay_tail(*queue) < 1e-6 * lone


def test_the_closed_form_for_a_message_in_each_packet_and_the_bound_above_it():
    for p, error, deadline in product([0.01, 0.3], [1e-3, 0.5], [1, 10]):
        queue = xu.MessageArrivals(256, p), xu.FixedRateService(256, error), deadline
        closed = (error / (1 - p)) ** deadline
        assert xu.message_delay_tail(*queue) == within(closed, 1e-6)
        assert xu.message_delay_bound(*queue).probability > closed


@pytest.mark.parametrize("second", [(96, 0.2), (80, 0.1), (48, 0.2)])
def test_two_hops_take_little_longer_than_the_slower_alone(second):
    rng, sensor = np.random.default_rng(15), xu.MessageArrivals(256, 0.05)
    links, arrived = (
        [xu.FixedRateService(*x) for x in [(80, 0.1), second]],
        sensor.sample(400_000, rng),
    )
    total_in = total_out = np.append(0, np.cumsum(arrived))
    for link in links:
        served = np.append(0, np.cumsum(link.sample(arrived.size, rng)))
        total_out = served + np.minimum.accumulate(total_out - served)
    born = np.flatnonzero(arrived[:-500])
    both = np.quantile(np.searchsorted(total_out, total_in[born + 1]) - born, 0.99)
    alone = [np.argmax(xu.message_delay_tail(sensor, x, np.arange(40)) < 0.01) for x in links]
    assert max(alone) - 1 <= both <= max(alone) + 3 < sum(alone)


def test_three_alarms_as_one_message_have_a_bound_but_not_at_20_slots():
    alarms, link = xu.MessageArrivals(768, 0.05 / 3), xu.FixedRateService(80, 0.1)
    at_20, at_40 = xu.message_delay_bound(alarms, link, [20, 40]).probability
    assert at_20 == 1 and late_by_iteration(768, 0.05 / 3, 80, 0.1, 40) < at_40 < 0.05


def test_a_message_in_each_packet_may_lose_19_percent():
    assert late_by_iteration(256, 0.05, 256, 0.185, 10) < TARGET
    assert late_by_iteration(256, 0.05, 256, 0.195, 10) > TARGET


def test_bunches_make_most_late_messages_at_a_high_load_and_losses_at_a_low_one():
    lone = stats.binom.cdf(3, 10, 0.9)
    shares = [lone / late_by_iteration(256, p, 80, 0.1, 10) for p in (0.1, 0.001)]
    assert shares[0] < 0.01 and shares[1] > 0.5


def test_other_messages_make_our_sensor_late_1_7_times_as_often():
    assert late_by_iteration(256, 0.05, 256, 0.1, 10) / 0.1**10 == within(1.7, 0.02)
