"""Lesson 00's pictures, held against second routes to their data."""

import numpy as np
from matplotlib.colors import to_hex
from oracles import within

from xurllc_edu.plotting import SIGNAL


def is_blue(colour):
    return to_hex(colour) == to_hex(SIGNAL)


def test_the_twelve_machines_stand_in_the_hall_at_their_distances(lesson):
    machines = lesson.hall.axes[0].collections[0]
    x_m, y_m = np.asarray(machines.get_offsets()).T
    assert np.allclose(np.hypot(x_m, y_m), np.linspace(35, 95, 12))
    assert np.all((x_m > 0) & (x_m < 120) & (abs(y_m) < 30))
    assert [is_blue(colour) for colour in machines.get_facecolors()] == [False] * 11 + [True]


def test_the_map_names_every_lesson_once(lesson):
    named = []
    for text in lesson.way.axes[0].texts:
        words = text.get_text().partition("lesson")[2].replace(",", "").split()
        numbers = [int(word) for word in words if word.isdigit()]
        named += range(numbers[0], numbers[1] + 1) if "to" in words else numbers
    assert sorted(named) == list(range(1, 18))


def test_the_map_shows_the_tours_slot_and_the_users_strengths(lesson):
    _, slot, _, users, _ = lesson.way.axes[0].child_axes
    assert [(bar.get_x(), bar.get_width()) for bar in slot.patches] == [(0, 100), (100, 400)]
    widths = np.array([bar.get_width() for bar in users.patches])
    assert np.allclose(widths / widths[0], (np.linspace(35, 95, 12) / 35) ** -2.5)


def test_the_two_tests_allow_ten_slots_and_eleven(lesson):
    on_time = [is_blue(bar.get_facecolor()) for bar in lesson.allowed.axes[0].patches]
    assert np.reshape(on_time, (2, -1)).sum(axis=1).tolist() == [10, 11]


def test_the_delay_chart_falls_by_one_loss_for_each_slot(lesson):
    tail = lesson.bounds[:, 11]
    assert tail[9] == within(lesson.worst_bound, 1e-6) and tail[9] == within(4e-77, 0.1)
    assert tail[10] / tail[9] == within(lesson.service.error[11], 0.05)


def test_the_frugal_design_is_more_efficient_and_keeps_the_guarantee(lesson):
    assert lesson.best_lengths == [191, 120]
    assert lesson.after[0] < lesson.before[0] and lesson.after[3] > lesson.before[3]
    assert lesson.after[4] < 1e-30


def test_the_far_users_slots_lie_clear_of_the_drop(lesson):
    losses, slots = lesson.cliff.axes
    sinr, chance = losses.lines[0].get_data()
    assert np.interp(-0.5, -chance, sinr) == within(2**0.2 - 1, 0.01)
    assert np.trapezoid(chance * lesson.law.pdf(sinr), sinr) == within(2.3e-8, 0.03)
    assert sum(bar.get_height() for bar in slots.patches if bar.get_x() > 0.25) > 19_990


def test_the_answers_mark_the_nearest_users_as_guaranteed(lesson):
    marks = [is_blue(bar.get_facecolor()) for bar in lesson.answers.axes[0].patches]
    assert marks == [user < n for n in (11, 12, 12, 10, 9, 0, 10) for user in range(12)]
