"""Lesson 03's pictures, held against the mathematics that they show."""

import numpy as np
import pytest
from oracles import within
from scipy import stats

import xurllc_edu as xu

CELL, FAR = xu.Scenario(), 11


def test_the_clouds_overlap_as_much_as_their_true_sinr_says(lesson):
    rows = lesson.detectors["one antenna"], lesson.detectors["MMSE detector"]
    for ax, row in zip(lesson.cloud_picture().axes, rows, strict=True):
        plus, minus = (line.get_xdata() for line in ax.lines[:2])
        gains = (row @ lesson.channel / (row @ lesson.estimate[:, FAR])).real
        noise_var = np.sum(abs(row) ** 2) / abs(row @ lesson.estimate[:, FAR]) ** 2  # real part
        expected = stats.norm.sf(gains[FAR] / np.sqrt(np.sum(gains[:FAR] ** 2) + noise_var))
        drawn = np.mean(np.concatenate([plus, -minus]) < 0)
        assert drawn == pytest.approx(expected, abs=0.05)
        assert float(ax.texts[0].get_text().split("%")[0]) == pytest.approx(100 * expected, abs=2)


def test_each_bar_splits_the_output_as_equation_11_does(lesson):
    widths = np.reshape([bar.get_width() for bar in lesson.bar_picture().axes[0].patches], (4, 3))
    for bar, (name, row) in zip(widths.T, lesson.detectors.items(), strict=True):
        known = abs(row @ lesson.estimate) ** 2
        error = np.sum(abs(row @ (lesson.channel - lesson.estimate)) ** 2)
        parts = np.array([known[FAR], known[:FAR].sum(), error, 2 * np.sum(abs(row) ** 2)])
        assert bar == within(100 * parts / parts.sum(), 0.05)
        assert bar[0] / bar[1:].sum() == within(lesson.sinrs[name], 0.05)
    assert widths[1, 2] < widths[1, 1] / 10


def test_the_kept_directions_add_up_to_the_mean_of_the_exact_law(lesson):
    cases = {"none": [], "loud": np.zeros(11), "ours": lesson.fractions}
    figure = lesson.directions_picture("The three cases.", cases)
    bars = np.reshape([[bar.get_height() for bar in ax.patches] for ax in figure.axes], (3, 2, 50))
    exact = xu.sinr_law(CELL, 107, FAR, "exact").mean() / lesson.strengths[FAR]
    assert bars.sum(axis=1) == pytest.approx(1)
    assert bars[:, 0].sum(axis=1) == pytest.approx([50, 39, exact], abs=0.02)
    assert round(exact, 1) == 42.6 and abs(lesson.antennas_worth - exact) < 0.15
    lost = bars[2, 1]
    assert lost[39] > 0.9 and lost[-2:].max() < 0.5


def test_sympys_best_sinr_is_the_mmse_detectors(lesson):
    best = float(lesson.best_sinr.subs({lesson.a: 2, lesson.b: 3, lesson.t: 5}))
    assert best == within(xu.min_error_sinr([[2, np.sqrt(5)], [3, 0]], 1)[0], 1e-9)


def test_the_vermilion_area_is_the_outage_probability(lesson):
    ax = lesson.outage_picture().axes[0]
    lost = [bar for bar in ax.patches if bar.get_facecolor() == ax.patches[0].get_facecolor()]
    area = 0.015 * sum(bar.get_height() for bar in lost)
    assert area == within(xu.sinr_law(CELL, 107, FAR, "exact").cdf(0.45), 0.1)
    grid, density = ax.lines[0].get_data()
    assert np.average(grid, weights=density) == within(lesson.samples.mean(), 0.005)


def test_once_in_ten_million_slots_the_sinr_is_two_fifths_of_its_mean(lesson):
    assert lesson.exact_outage(0.235) < 1e-7 < lesson.exact_outage(0.245)
    assert round(0.24 / lesson.samples.mean(), 1) == 0.4


def test_the_true_sinr_has_the_same_centre_and_a_wider_spread(lesson):
    ax = lesson.truth_picture().axes[0]
    model, true = ax.lines[0].get_data()
    for k in range(5):  # by the covariance of all that is unwanted
        row, others = lesson.weights[k, FAR], lesson.channels[k, :, :FAR]
        unwanted = row @ (others @ others.conj().T + 2 * np.eye(50)) @ row.conj()
        assert true[k] == within(abs(row @ lesson.channels[k, :, FAR]) ** 2 / unwanted.real, 1e-9)
    assert model.mean() == within(lesson.exact_law.mean(), 0.01)
    assert true.mean() == within(model.mean(), 0.03) and true.std() > 1.3 * model.std()
    assert np.mean(true < 0.4) > 3 * np.mean(model < 0.4)
    close = np.mean((0.95 * model < true) & (true < 1.05 * model))
    assert close == pytest.approx(0.27, abs=0.025) and f"{close:.0%}" in ax.texts[0].get_text()


def test_the_clean_part_is_what_a_null_on_the_interferer_leaves(lesson):
    ax = lesson.parts_picture().axes[0]
    interferer, wanted = (text.xy for text in ax.texts[:2])
    _, shared, tip = ax.lines[0].get_xydata()
    channel = np.transpose([wanted, interferer])
    nulled = xu.detector_sinr(xu.zero_forcing_detector(channel), channel, 1)[0]
    assert tip == pytest.approx(wanted) and np.sum((tip - shared) ** 2) == within(nulled, 1e-9)
