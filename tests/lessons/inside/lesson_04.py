"""Lesson 04: its pictures, held against second routes."""

import numpy as np
from oracles import within
from scipy import stats

import xurllc_edu as xu


def exact_shortfall(n_data, bits):
    """At an SINR of 0.5 the evidence is a constant less a noncentral chi-squared variable."""
    room = 3 * (n_data * (np.log(1.5) + 1) - bits * np.log(2))
    return stats.ncx2.sf(2 * room, 2 * n_data, 4 * n_data)


def test_the_paths_climb_by_the_capacity_and_only_those_below_the_line_are_lost(lesson):
    for ax, n_data, n_lost in zip(
        lesson.evidence_picture(100).axes, (40, 400), (5, 0), strict=True
    ):
        *paths, line = ax.lines
        steps = np.diff([path.get_ydata() for path in paths])
        assert steps.shape == (40, n_data) and line.get_ydata()[0] == 0.4 * n_data
        assert abs(steps.mean() - xu.capacity(0.5)) < 3 * stats.sem(steps, axis=None)
        assert steps.var() == within(xu.dispersion(0.5), 0.15)
        short = steps.sum(axis=1) < 0.4 * n_data
        assert [path.get_color() == lesson.LOSS for path in paths] == list(short)
        assert short.sum() == n_lost
        assert stats.binomtest(n_lost, 40, exact_shortfall(n_data, 0.4 * n_data)).pvalue > 0.2


def test_halfway_no_packet_is_judged_yet(lesson):
    *paths, _ = lesson.evidence_picture(50).axes[0].lines
    assert {(len(path.get_ydata()), path.get_color()) for path in paths} == {(21, lesson.SIGNAL)}


def test_the_toy_codes_evidence_is_its_log_likelihood_ratio(lesson):
    rivals, sent, luckiest, _ = (line.get_ydata() for line in lesson.contest.axes[0].lines)
    heard, means = lesson.heard.view(float), (0.5**0.5 * lesson.codewords).view(float)
    nats = stats.norm.logpdf(heard, means, 0.5**0.5) - stats.norm.logpdf(heard, 0, 0.75**0.5)
    assert np.allclose(np.insert(rivals, lesson.sent, sent), nats.sum(axis=1) / np.log(2))
    assert luckiest[0] == rivals.max() == within(12, 0.15) and sent[0] > luckiest[0]


def test_the_lost_area_is_the_exact_shortfall(lesson):
    bars = lesson.endings.axes[0].patches
    area = sum(bar.get_height() for bar in bars if bar.get_facecolor() == bars[0].get_facecolor())
    assert area == within(exact_shortfall(40, 16), 0.05)
    assert lesson.predicted_short == within(area, 0.05)


def test_the_lost_slots_are_the_simulated_ones_weighted_by_their_errors(lesson):
    weights = [None, xu.error_probability(lesson.simulated_sinr, 133, 0.2)]
    for line, weight in zip(lesson.which_slots.axes[0].lines, weights, strict=True):
        x, density = line.get_data()
        assert np.trapezoid(density, x) == within(1, 0.001)
        mean = np.average(lesson.simulated_sinr, weights=weight)
        assert np.trapezoid(x * density, x) == within(mean, 0.03)
    assert xu.capacity(lesson.outage_sinr) == within(0.2, 1e-9)


def test_the_mean_sinr_is_too_hopeful_by_nearly_forty(lesson):
    assert 36 < lesson.mean_error / lesson.error_at_the_mean < 40
    assert lesson.outage_probability < lesson.error_at_the_mean / 1000
