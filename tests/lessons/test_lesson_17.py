"""Lesson 17: the numbers in its prose, and the sweeps behind its general claims."""

from functools import cache

import numpy as np
import pytest
from oracles import within
from scipy import special
from whole_channels import normal, power

import xurllc_edu as xu
from xurllc_edu.sliders import _FIGURES

FAR = 11
FACTORY = xu.Scenario(
    path_loss_db=-(33.63 + 21.9 * np.log10(35) + 20 * np.log10(3.5)),
    path_loss_exponent=2.19,
    noise_w=10 ** ((-174 + 60 + 7 - 30) / 10),
    shadowing_db=[0] * 11 + [-8],
    rate_bpcu=256 / 452,
)


def drawn(frame, label):
    (curve,) = (c for panel in frame.panels for c in panel.curves if c.label.startswith(label))
    return np.asarray(curve.y)


def true_sinr(cell, n_pilots, n_draws, rng):
    """The far user's true SINR, from whole channels."""
    channel = xu.draw_channel(cell, n_draws, rng)
    noise = xu.complex_normal(channel.shape, rng) / np.sqrt(cell.power_w * n_pilots)
    estimate = xu.conditional_mean(cell, n_pilots, channel + noise)
    noise_var = xu.estimate_statistics(cell, n_pilots).noise_var
    row = xu.min_error_detector(estimate, noise_var)[:, [FAR]]
    heard = abs(row @ channel)[:, 0] ** 2
    unwanted = np.sum(abs(row[:, 0]) ** 2, axis=1) / cell.power_w + heard[:, :FAR].sum(axis=1)
    return heard[:, FAR] / unwanted


@cache
def frozen(n_antennas, power_mw, probability=0.05):
    """The slider's share of late messages, for deadlines of 1 to 20 slots."""
    setting = {"n_antennas": n_antennas, "power_mw": power_mw, "probability": probability}
    return drawn(_FIGURES["factory"].compute(**setting), "frozen")


def test_the_sliders_frozen_tail_is_that_of_whole_channels():
    cell = FACTORY.replace(n_antennas=12, power_w=1e-4)
    error = xu.error_probability(
        true_sinr(cell, 48, 2500, np.random.default_rng(17)), 452, 256 / 452
    )
    assert frozen(12, 0.1)[9] == within(np.mean(np.minimum(error / 0.95, 1) ** 10), 0.15)


@pytest.mark.parametrize("n_antennas", [12, 16, 20])
def test_two_antennas_beat_twice_the_power_only_while_antennas_are_few(n_antennas):
    antennas_win = frozen(n_antennas + 2, 0.1)[9] < frozen(n_antennas, 0.2)[9]
    assert antennas_win == (n_antennas <= 16)


@pytest.mark.parametrize(("n_antennas", "most"), [(12, 1.5), (16, 2.5), (22, 5)])
def test_frozen_neither_the_load_nor_the_deadline_matters_much(n_antennas, most):
    usual = frozen(n_antennas, 0.1)
    assert 1 < frozen(n_antennas, 0.1, 0.5)[9] / usual[9] < most
    assert 1 < usual[1] / usual[9] < most


def test_the_first_designs_usual_sinr_is_about_50():
    cell = FACTORY.replace(n_antennas=16, power_w=1e-3)
    assert np.median(true_sinr(cell, 48, 500, np.random.default_rng(17))) == within(50, 0.1)


def late_at(sinr):
    """With a curve of our code's measured errors that does not come from the lesson's fit."""
    error = np.interp(sinr, [0.5, 0.6, 0.7, 0.8, 0.9, 1.3], [1, 0.94, 0.75, 0.48, 0.25, 0])
    return np.minimum(1, error / 0.95) ** 10


def risk_with_array(root, sight, tilt):
    """The final design's worst case, where each channel is `sight + root @ fading`."""
    rng, own, others = np.random.default_rng(0), 10**0.8, 10**1.2
    noise = 1.25 + 0.01 * (11 * others + own)
    channels = sight + root @ normal(rng, 1500, 20, 11)
    inverse = own * np.linalg.inv(noise * np.eye(20) + others * channels @ channels.conj().mT)
    # Importance sampling, which shrinks the machine's own fading where the detector listens.
    precision = np.eye(20) + tilt * root.T @ inverse @ root
    factor = np.linalg.cholesky(np.linalg.inv(precision))
    centre = -tilt * np.linalg.solve(precision, root.T @ inverse @ sight)
    drawn_normal = normal(rng, 1500, 20, 1)
    fading = centre + factor @ drawn_normal
    log_weight = np.sum(power(drawn_normal) - power(fading), axis=(1, 2))
    log_weight -= np.linalg.slogdet(precision)[1]
    channel = sight + root @ fading
    sinr = (channel.conj().mT @ inverse @ channel).real.ravel()
    return np.mean(np.exp(log_weight) * late_at(sinr))


def test_the_sizes_given_for_close_antennas_and_a_line_of_sight():
    places = np.array([(i, j) for i in range(5) for j in range(4)]) / 2
    apart = np.linalg.norm(places[:, None] - places, axis=-1)  # in wavelengths
    no_sight = np.zeros((20, 1))

    def root_of(correlation):
        values, vectors = np.linalg.eigh(correlation)
        return vectors * np.sqrt(np.maximum(values, 0))

    independent = risk_with_array(np.eye(20), no_sight, 20)
    all_around = risk_with_array(root_of(np.sinc(2 * apart)), no_sight, 20)
    assert all_around / independent == within(6, 0.25)
    in_plane = risk_with_array(root_of(special.j0(2 * np.pi * apart)), no_sight, 10)
    assert 5e-4 < in_plane < 1e-3
    echo_share = 1 / (1 + 10**0.7)
    sight = np.full((20, 1), np.sqrt(1 - echo_share))
    assert risk_with_array(np.sqrt(echo_share) * np.eye(20), sight, 16) == within(1e-6, 0.3)
