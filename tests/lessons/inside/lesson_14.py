"""Lesson 14: its pictures and its own coder, held against second routes."""

import binascii
from itertools import product

import numpy as np
from oracles import within
from scipy import stats

import xurllc_edu as xu
from xurllc_edu.radio import convolutional


def boxes(ax):
    return [np.asarray(mesh.get_array()) for mesh in ax.collections]


def points(*lines):
    return np.concatenate([line.get_xdata() + 1j * line.get_ydata() for line in lines])


def as_number(bits):
    return int("".join(map(str, bits)), 2)


def test_the_first_picture_shows_the_packet_that_the_lesson_builds(lesson):
    sent, heard, strips = lesson.journey.axes
    message, again, checksum, parities = boxes(strips)
    assert np.packbits(message).tobytes() == np.packbits(again).tobytes() == b"VALVE OK"
    assert np.array_equal(checksum[0], lesson.checksum)
    assert np.array_equal(parities.T.ravel(), convolutional.encode(lesson.packet[None] == 1)[0])
    assert np.array_equal(parities.T.ravel(), lesson.coded)
    assert np.allclose(points(sent.lines[0]), lesson.symbols)
    assert len(points(heard.lines[0])) / 400 == within(stats.norm.cdf(0.55**0.5) ** 2, 0.12)


def test_each_row_of_the_division_leaves_the_remainder_of_the_whole_packet(lesson):
    def crc(bits):
        return binascii.crc_hqx(as_number(bits).to_bytes(10, "big"), 0)

    for ax, bits in zip(lesson.divisions.axes, (lesson.packet, lesson.damaged), strict=True):
        rows = [row[0] for row in boxes(ax)]
        assert [len(row) for row in rows] == list(range(80, 15, -8))
        assert {crc(row) for row in rows} == {crc(bits)}
    assert crc(lesson.packet) == 0 != crc(lesson.damaged)


def test_about_one_garbled_packet_in_65_000_passes(lesson):
    assert stats.binomtest(lesson.n_passed, lesson.n_garbled, 1 / 65_000).pvalue > 0.05


def test_the_windows_parities_are_those_of_its_rows(lesson):
    coded = convolutional.encode(lesson.packet[None] == 1)[0].reshape(-1, 3)[lesson.newest]
    for row, parity in enumerate(coded):
        texts = lesson.one_step.axes[0].texts
        *picked, _, verdict = (t.get_text() for t in texts if t.get_text() and t._y == -0.8 - row)
        assert len(picked) == 5 and picked.count("1") % 2 == parity == int(verdict[-1])


def test_the_detector_leaves_a_quarter_of_the_signs_wrong(lesson):
    after, parts = lesson.clouds.axes
    heard = abs(lesson.row @ lesson.channel) ** 2
    sinr = heard[-1] / (np.sum(abs(lesson.row) ** 2) / lesson.cell.power_w + heard[:-1].sum())
    wrong = stats.norm.sf(sinr**0.5)
    assert wrong == within(0.25, 0.12)
    assert len(points(after.lines[0])) / 400 == within((1 - wrong) ** 2, 0.12)
    zeros, zeros_misread, ones, ones_misread = (each.get_data().values for each in parts.patches)
    assert zeros.sum() + ones.sum() == within(800, 0.03)
    assert (zeros_misread.sum() + ones_misread.sum()) / 800 == within(wrong, 0.12)


def test_no_rival_outscores_the_packet_and_a_neighbour_differs_in_15_coded_bits(lesson):
    def coded(bits):
        return convolutional.encode(np.atleast_2d(bits) == 1)

    rivals = coded(lesson.packet ^ np.eye(80, dtype=np.uint8))
    assert np.all(np.sum(rivals != coded(lesson.packet), axis=1) == 15)
    assert np.allclose(lesson.neighbours, (1 - 2 * rivals) @ lesson.evidence)
    ax = lesson.scores.axes[0]
    (winner,) = (1 - 2 * coded(lesson.packet)) @ lesson.evidence
    assert np.allclose(ax.lines[0].get_xdata(), winner)
    assert max(lesson.strangers) < min(lesson.neighbours) and max(lesson.neighbours) < winner
    assert sum(bar.get_height() for bar in ax.patches) == 400 + 80


def test_the_turned_constellation_adds_about_a_tenth_to_the_losses(lesson):
    rows = lesson.detectors[:, 11]
    real, expected = (np.sum(rows * h[..., 11], 1) for h in (lesson.channels, lesson.estimates))
    gain = np.sqrt(lesson.true_sinr) * np.exp(1j * np.angle(real / expected))
    turned = lesson.our_waterfall(gain.real**2 / (1 + gain.imag**2))
    assert 1.07 < turned.mean() / lesson.our_waterfall(lesson.true_sinr).mean() < 1.13


def test_the_toys_survivors_are_the_best_of_all_paths(lesson):
    for step in (3, 8):
        best = {}
        for bits in product([0, 1], repeat=step):
            b = np.array([0, 0, *bits])
            coded = np.column_stack([b[2:] ^ b[1:-1] ^ b[:-2], b[2:] ^ b[:-2]]).ravel()
            score = (1 - 2 * coded) @ lesson.toy_evidence[: 2 * step]
            best.setdefault(2 * bits[-1] + bits[-2], []).append((score, bits))
        ax = lesson.trellis_picture(step).axes[0]
        scores = {t.get_position(): t.get_text().replace("\N{MINUS SIGN}", "-") for t in ax.texts}
        assert all(int(scores[step, state]) == max(best[state])[0] for state in range(4))
        assert sum(line.get_color() == lesson.LOSS for line in ax.lines) == 4
    assert list(ax.lines[-1].get_ydata()[1:] // 2) == list(max(best[0])[1]) == lesson.toy_bits


def test_the_surviving_path_is_the_packet_and_the_others_part_from_it_late(lesson):
    *others, winner = (line.get_ydata() for line in lesson.real_trellis.axes[0].lines)
    assert np.array_equal(winner[1:81] >= 32, convolutional.decode(lesson.evidence[None])[0])
    assert (
        np.array_equal(winner[1:81] >= 32, lesson.packet)
        and lesson.decoded_bytes[:8] == b"VALVE OK"
    )
    assert sorted(path[-1] for path in others) == list(range(64))
    assert all(np.array_equal(path[:56], winner[:56]) for path in others)


def test_the_histogram_is_the_true_sinr_of_the_packages_sampler(lesson):
    bars = lesson.two_sinrs.axes[0].patches
    below = sum(bar.get_height() / 40 for bar in bars if bar.get_x() < 0.35)
    sampled = xu.true_mean_error(lesson.cell, 100, 11, 1, waterfall=lambda x: 1.0 * (x < 0.35))
    assert below == within(sampled.probability, 0.3) and below > 5 * lesson.law.cdf(0.35)
    assert lesson.true_sinr.std() / lesson.law.var() ** 0.5 == within(1.4, 0.04)


def test_our_waterfall_needs_about_two_decibels_more_and_is_less_steep(lesson):
    best, ours, _ = lesson.waterfalls.axes[0].lines

    def needed_db(line, error):
        return np.interp(-np.log(error), -np.log(line.get_ydata()), line.get_xdata())

    gaps = [needed_db(ours, error) - needed_db(best, error) for error in (0.1, 0.01, 0.001)]
    assert gaps == sorted(gaps) and 2 < gaps[1] < 2.5
    # Measured by another decoder: 8.5% and 0.7%.
    assert lesson.our_waterfall(0.3) == within(0.085, 0.15)
    assert lesson.our_waterfall(0.4) == within(0.007, 0.45)
    # Beyond the last point: 41 of 80,000 packets were lost in a longer run.
    assert lesson.our_waterfall(0.5) == within(41 / 80_000, 0.35)


def test_the_weak_draws_follow_their_gamma_law(lesson):
    bars = lesson.cheat.axes[0].patches
    plain, weak = np.reshape([bar.get_height() * (bar.get_x() < 0.4) for bar in bars], (2, -1))
    assert plain.sum() == 0
    assert weak.sum() == within(10_000 * stats.gamma.cdf(50, 50), 0.03)
    assert lesson.terms.mean() == within(lesson.exact_chance, 0.05)
    assert lesson.exact_chance - lesson.deep_terms.mean() > 100 * stats.sem(lesson.deep_terms)


def test_the_two_suspects_explain_the_losses(lesson):
    best, ours = lesson.best_code.probability, lesson.our_code.probability
    assert 350 < best / lesson.promised < 400 and 200 < ours / best < 260
    assert stats.binomtest(lesson.lost.sum(), lesson.lost.size, ours).pvalue > 0.05
    assert lesson.lost.mean() / lesson.promised == within(1e5, 0.25)
    assert ours == within(2e-3, 0.25) and lesson.lost.sum() == 25
