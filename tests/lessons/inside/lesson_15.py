"""Lesson 15's pictures, held against a second route."""

import numpy as np
import sympy as sp
from oracles import within

import xurllc_edu as xu


def columns(ax, n_slots):
    heights = np.zeros(n_slots)
    for bar in ax.patches:
        if bar.get_zorder() > 0:  # not the cursor
            heights[round(bar.get_center()[0])] += bar.get_height()
    return heights


def test_both_machines_send_the_same_load_and_only_the_fifth_of_the_bunch_is_late(lesson):
    top, bottom = lesson.load_picture(44).axes
    assert columns(top, 45).mean() == within(40, 0.03) and columns(top, 45).max() < 80
    assert 256 * len(lesson.message_slots) / 45 == within(40, 0.01)
    backlog, ready, delays = 0, [], []
    for slot in range(45):
        if slot in lesson.message_slots:
            backlog += 256
            delays.append(-(-backlog // 80))
        ready.append(backlog)
        backlog = max(0, backlog - 80)
    assert list(columns(bottom, 45)) == ready
    assert delays[0] == 4 and [delay for delay in delays if delay > 10] == [delays[5]] == [11]
    late = [bar for bar in bottom.patches if bar.get_facecolor()[0] > 0.8 and bar.get_zorder() > 0]
    assert [round(bar.get_center()[0]) for bar in late] == list(range(19, 30))


def test_the_staircase_gives_the_tables_two_delays(lesson):
    backlog, message, *served = (bar.get_height() for bar in lesson.two_delays.axes[0].patches)
    assert backlog == 10 - 4 and served == list(np.cumsum(lesson.served[3:7]))
    assert 1 + np.argmax(np.array(served) >= backlog) == lesson.virtual[3] == 2
    assert 1 + np.argmax(np.array(served) >= backlog + message) == lesson.delays[3] == 4


def test_theorem_2_passes_the_rare_sensor_and_its_messages_level_out(lesson):
    assert lesson.chances[4] == within(0.001, 1e-9)
    assert lesson.slots_late[4] < lesson.theorem_2[4] < 1e-7 < min(lesson.messages_late)
    assert lesson.messages_late[0] == within(lesson.periodic_late, 0.05)


def test_each_level_holds_its_messages_and_has_an_arrow_each_way(lesson):
    ax = lesson.levels.axes[0]
    assert list(columns(ax, 4)) == [0, 1, 2, 3]
    ways = [np.sign(each.xy[0] - each.xyann[0]) for each in ax.texts if hasattr(each, "xyann")]
    assert ways == [1, -1] * 3


def test_the_worst_split_is_what_two_full_links_deliver(lesson):
    between = delivered = 0
    for first, second in zip(lesson.first_served, lesson.second_served, strict=True):
        sent = min(between + first, second)
        between += first - sent
        delivered += sent
    totals = [int(ax.get_xlabel().split()[0]) for ax in lesson.splits.axes]
    assert min(totals) == delivered == 176
    assert "worst" in lesson.splits.axes[np.argmin(totals)].get_xlabel()


def test_the_bound_for_two_hops_is_the_sum_over_starts_and_splits(lesson):
    values = {"theta": 0.01, "L": 256, "M_a": 1.2, "M_1": 0.5, "M_2": 0.6, "d": 3}
    closed = sp.N(lesson.two_hops.subs({getattr(lesson, name): x for name, x in values.items()}))
    terms = [1.2**k * 0.5**j * 0.6 ** (k + 3 - j) for k in range(100) for j in range(k + 4)]
    assert float(closed) == within(np.exp(2.56) * sum(terms), 1e-9)
    assert np.all(xu.estimate_tail(lesson.two_hop_delays, lesson.slots).low <= lesson.two_hop_bound)


def test_the_best_packet_is_twice_the_tours_and_far_less_reliable(lesson):
    best = np.argmin(lesson.late_by_size)
    assert lesson.sizes[best] == 160 and lesson.sizes[4] == 80
    assert 5e4 < lesson.errors[best] / lesson.errors[4] < 3e5


def test_alarms_break_the_bound(lesson):
    assert lesson.alarms_late.low > 100 * lesson.bound_at_20
