"""Lesson 08's pictures, held against the mathematics that they show."""

import numpy as np
import pytest
from oracles import within
from scipy import special

import xurllc_edu as xu


def test_the_floor_has_the_correlation_of_waves_from_all_round(lesson):
    floor = lesson.floor_channels(20, seed=0)
    for steps in (0, 8, 16, 26):  # of 0.2 cm
        correlation = np.mean(floor[:, :, steps : steps + 120] * floor[:, :, :120].conj())
        assert correlation == pytest.approx(special.j0(2 * np.pi * 0.2 * steps / 8.6), abs=0.1)


def test_each_map_has_its_focus_and_only_zero_forcing_has_exact_nulls(lesson):
    axes = lesson.listening_picture().axes
    channel = lesson.floor_channels(20, seed=5)[:, *(5 * lesson.sensors_cm.T[::-1])]
    wanted, others = channel[:, 0], channel[:, 1:]
    levels, sinrs = [], []
    for ax, under in zip(axes[:3], axes[3:6], strict=True):
        heard = xu.from_db(np.asarray(ax.images[0].get_array()))
        x, y = np.vstack([line.get_xydata() for line in ax.lines]).T
        levels.append(heard[(5 * y).astype(int), (5 * x).astype(int)])
        brightest = np.unravel_index(heard.argmax(), heard.shape)
        assert np.hypot(*np.subtract(brightest, 75)) < 5  # within a centimetre of the wanted one
        signal, noise, interference = (bar.get_width() for bar in under.patches)
        assert [signal, interference] == pytest.approx(
            [levels[-1][0], levels[-1][1:].sum()], abs=1e-5
        )
        sinrs.append(signal / (noise + interference))
    max_ratio, zero_forcing, mmse = levels
    assert zero_forcing[0] < mmse[0] < max_ratio[0] == pytest.approx(1)
    assert zero_forcing[1:].max() < 1e-5 < mmse[1:].min()
    assert mmse[1:].sum() < max_ratio[1:].sum()
    unwanted = others @ others.conj().T + 8 * np.eye(20)
    assert max(sinrs) == sinrs[2] == within(wanted.conj() @ np.linalg.solve(unwanted, wanted), 1e-9)


def test_the_bells_widen_and_their_lost_areas_are_equation_38(lesson):
    heights = []
    for ax, sinr in zip(lesson.evidence_picture().axes, [0.1, 0.25, 0.5], strict=True):
        x, y = ax.collections[0].get_paths()[0].vertices.T
        area = abs(x @ np.roll(y, 1) - y @ np.roll(x, 1)) / 2
        assert area == within(xu.error_probability(sinr, 50, 0.2), 0.002)
        heights.append(ax.lines[0].get_ydata().max())
    assert np.all(np.diff(heights) < 0)


def test_whitening_makes_the_cloud_round_and_changes_no_sinr(lesson):
    covariances = [[[1.5, 1], [1, 1.5]], np.eye(2)]
    for ax, covariance in zip(lesson.whitening_picture().axes, covariances, strict=True):
        assert np.cov(ax.lines[0].get_data()) == pytest.approx(np.array(covariance), abs=0.2)
        (signal,) = (np.array(text.xy) for text in ax.texts if not text.get_text())
        lines = [line.get_xydata()[1] for line in ax.lines[1:]]
        sinrs = [(line @ signal) ** 2 / (line @ covariance @ line) for line in lines]
        assert sinrs == within([2 / 3, 6 / 5, 1], 1e-9)
    assert lines[1] / 2 == pytest.approx(signal / np.linalg.norm(signal))


def test_zero_forcing_keeps_the_directions_that_its_nulls_leave(lesson):
    for n_antennas, means_db in [(50, lesson.with_50_db), (14, lesson.with_14_db)]:
        known = xu.estimate_statistics(xu.Scenario(n_antennas=n_antennas, power_w=10), 107)
        kept = xu.from_db(means_db[-1, 1]) * known.noise_var / known.estimate_var[-1]
        assert kept == within(n_antennas - 11, 0.15)
        assert np.all(means_db.argmax(axis=1) == 0) and means_db[-1, 2] - means_db[-2, 2] < 0.5


def test_sympys_small_case_is_the_packages(lesson):
    row = lesson.theorem_6.subs({lesson.a: 1, lesson.b: 1, lesson.noise: 0.5})
    assert np.array(row, float) == pytest.approx(xu.min_error_detector([[1, 1], [0, 1]], 0.5))
