"""Lesson 09's pictures, held against a second route to their data."""

import numpy as np

import xurllc_edu as xu

CELL, FAR = xu.Scenario(), 11


def spans(bars):
    return [(bar.get_x(), bar.get_x() + bar.get_width()) for bar in bars]


def test_the_split_moves_and_the_cloud_has_the_least_squares_variance(lesson):
    for pilots in (20, 320):
        _, slot, cloud, curve = lesson.split_picture(pilots).axes
        assert spans(slot.patches) == [(0, pilots), (pilots, 500)]
        misses = cloud.collections[0].get_offsets() - cloud.lines[0].get_xydata()
        variance = np.mean(np.sum(misses**2, axis=1))
        assert abs(variance * 0.5 * pilots - 1) < 3 / np.sqrt(250)
        expected = [pilots, xu.mean_error(CELL, pilots)[FAR]]
        assert np.allclose(curve.lines[-1].get_xydata(), expected, atol=0)


def test_the_comparison_is_the_searchs_first_and_keeps_the_minimum(lesson):
    _, kept, pair = lesson.comparison_picture().axes[0].lines
    first, second = xu.optimal_pilots(CELL, "error", method="ifgss").trace[:2]
    assert np.allclose(pair.get_xydata(), [first[:2], second[:2]], atol=0)
    assert first.value < second.value
    assert list(kept.get_xdata()[[0, -1]]) == [second.low, second.high]


def test_the_points_of_the_new_bracket_repeat_the_pattern(lesson):
    ax = lesson.reuse_picture().axes[0]
    left, right, survivor = ax.lines[0].get_xdata()
    (new,) = ax.lines[1].get_xdata()
    assert survivor == left and np.isclose(right, 2 / (1 + np.sqrt(5)), atol=1e-3)
    assert np.allclose(np.array([new, survivor]) / ax.patches[1].get_width(), [left, right], 1e-3)


def test_the_brackets_are_the_packages_and_shrink_by_the_golden_ratio(lesson):
    trace = xu.optimal_pilots(CELL, "error", method="ifgss").trace
    for cut in (3, 11):
        bars = lesson.bracket_picture(cut).axes[1].patches
        assert spans(bars) == [(step.low - 0.5, step.high + 0.5) for step in trace[: cut + 1]]
    widths = np.array([bar.get_width() for bar in bars if bar.get_width() > 20])
    assert np.allclose(widths[1:] / widths[:-1], 0.618, atol=0.02)


def test_the_two_parts_add_up_and_p2_lies_near_their_crossing(lesson):
    for theta in (0.05, 0.2, 0.35):
        total, lost, small, star, _ = lesson.parts_picture(theta).axes[0].lines
        assert np.allclose(lost.get_ydata() + small.get_ydata(), total.get_ydata(), atol=0)
        best = xu.optimal_pilots(CELL.replace(theta=theta), "inverse_mgf")
        assert np.allclose(star.get_xydata(), [best.n_pilots, best.value], atol=0)
        crossing = lost.get_xdata()[np.argmax(small.get_ydata() > lost.get_ydata())]
        assert abs(crossing - best.n_pilots) <= 20


def test_p4s_queue_grows_by_the_load_less_the_packet(lesson):
    slots, queue = lesson.overload_picture().axes
    assert np.allclose([bar.get_height() for bar in slots.patches[:2]], [81.8, 61.8])
    by_p4, by_p1 = (line.get_ydata() for line in queue.lines)
    assert abs(by_p4[-1] - 1000 * (65 - 61.8)) < 3 * np.sqrt(1000 * 65)
    assert max(by_p1) < 30


def test_the_search_tries_only_the_lower_hill(lesson):
    curve, tried, star = lesson.hills_picture().axes[0].lines
    pilots, carried = curve.get_data()
    rises = np.diff(carried, prepend=0, append=0) > 0
    assert list(pilots[rises[:-1] & ~rises[1:]]) == [6, 48]
    assert np.allclose(star.get_xydata(), [6, carried.max()])
    assert min(tried.get_xdata()) > 30 and lesson.by_ifgss.n_pilots == 48


def test_each_bar_is_a_users_own_best_length(lesson):
    bars = lesson.wishes_picture().axes[0].patches
    for user in (0, 8, FAR):
        pilots = round(bars[user].get_height())
        around = np.clip([pilots, pilots - 1, pilots + 1], 12, 499)
        assert xu.effective_capacity(CELL, around)[:, user].argmax() == 0
    assert abs(bars[FAR].get_height() - lesson.p1_pilots) <= 1
