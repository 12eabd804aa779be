"""The convolutional code, and packets sent with it."""

import itertools

import numpy as np
import pytest
from whole_channels import Link, normal

import xurllc_edu as xu
from xurllc_edu.radio.convolutional import decode, encode


def by_convolution(bits):
    generators = [[1, 0, 1, 1, 0, 1, 1], [1, 1, 1, 1, 0, 0, 1], [1, 1, 1, 0, 1, 0, 1]]
    return np.array([np.ravel([np.convolve(b, g) % 2 for g in generators], "F") for b in bits])


@pytest.mark.parametrize("n_bits", [1, 4, 9])
def test_the_decoder_finds_the_nearest_codeword(n_bits):
    messages = np.array(list(itertools.product([False, True], repeat=n_bits)))
    codewords = by_convolution(messages)
    assert np.array_equal(encode(messages), codewords)
    evidence = np.random.default_rng(n_bits).normal(size=(300, codewords.shape[1]))
    nearest = np.argmax(evidence @ (1 - 2 * codewords).T, axis=1)
    assert np.array_equal(decode(evidence), messages[nearest])


@pytest.mark.parametrize(("sinr", "lost", "doubt"), [(0.3, 0.085, 0.017), (0.4, 0.007, 0.005)])
def test_the_codes_losses_on_a_known_channel(sinr, lost, doubt):
    rng = np.random.default_rng(0)
    bits = rng.integers(2, size=(3000, 80), dtype=bool)
    copies = np.bincount(np.arange(800) % 258)
    evidence = rng.normal(copies * sinr**0.5 * (1 - 2 * encode(bits)), np.sqrt(copies))
    assert abs(np.any(decode(evidence) != bits, axis=1).mean() - lost) < doubt


@pytest.mark.parametrize(("n_bits", "noise_w"), [(10, 0.008), (34, 0.002)])
def test_losses_agree_with_a_simulation_at_every_antenna(n_bits, noise_w):
    n_packets, n_pilots, n_data, rng = 3000, 4, 40, np.random.default_rng(1)
    cell = xu.Scenario(
        n_antennas=4,
        distances_m=[35, 60, 95],
        noise_w=noise_w,
        bandwidth_hz=2000 * (n_pilots + n_data),
        rate_bpcu=n_bits / n_data,
    )
    link, bits = Link(cell, n_pilots), rng.integers(2, size=(n_packets, n_bits))
    coded = by_convolution(bits)
    n_coded, places = coded.shape[1], np.arange(2 * n_data)
    places = places % n_coded if n_bits == 10 else places // 2 * 3 + places % 2
    signs = rng.choice([-1, 1], (n_packets, 3, 2 * n_data))
    signs[:, -1] = 1 - 2 * coded[:, places]
    pilots = np.fft.fft(np.eye(n_pilots))[:3]
    data = (signs[..., ::2] + 1j * signs[..., 1::2]) / np.sqrt(2)
    sent = np.concatenate([np.broadcast_to(pilots, (n_packets, 3, n_pilots)), data], axis=2)
    heard = link.fading(n_packets, rng) * np.sqrt(cell.power_w * link.gains) @ sent
    heard += normal(rng, *heard.shape)
    estimate = heard[..., :n_pilots] @ pilots.conj().T / (n_pilots * cell.power_w**0.5) * link.delta
    detected = (link.detector(estimate).conj().mT @ heard[..., n_pilots:])[:, 0]
    expected = np.any(decode(detected.view(float) @ np.eye(n_coded)[places]) != bits, axis=1).mean()

    lost = xu.send_packets(cell, n_pilots, 2, 2 * n_packets, rng)
    spread = np.sqrt(1.5 * expected * (1 - expected) / n_packets)
    assert abs(lost.mean() - expected) < 4 * spread < 0.25 * expected


def test_a_clean_link_loses_nothing_at_any_rate():
    clean = xu.Scenario(n_antennas=2, distances_m=[35], noise_w=1e-12, bandwidth_hz=2000 * 41)
    for n_bits in range(1, 75):
        assert not xu.send_packets(clean.replace(rate_bpcu=n_bits / 40), 1, 0, 40, n_bits).any()


def test_each_user_sends_at_their_own_rate():
    cell = xu.Scenario(n_antennas=30, distances_m=[70, 70], rate_bpcu=[0.05, 1.8])
    assert [xu.send_packets(cell, 100, user, 10, rng=0).mean() for user in (0, 1)] == [0, 1]


@pytest.mark.parametrize(
    ("rate_bpcu", "n_packets", "words"),
    [
        (0, 10, "at least 1"),
        (2, 10, "QPSK"),
        (0.2, 0, "n_packets"),
        (0.2, 2.5, "n_packets"),
        (0.2, 10**7 + 1, "n_packets"),
    ],
)
def test_bad_input(rate_bpcu, n_packets, words):
    with pytest.raises(ValueError, match=words):
        xu.send_packets(xu.Scenario(rate_bpcu=rate_bpcu), 100, 11, n_packets, rng=0)


def test_the_codes_waterfall_has_the_reference_values():
    lost = xu.code_error([[0.3], [0.4]], bits=80, n_data=400, n_packets=8000, rng=0)
    assert lost.shape == (2, 1)
    for share, expected in zip(lost.ravel(), [0.085, 0.007], strict=True):
        assert abs(share - expected) < 3.5 * np.sqrt(expected / 8000)


def test_the_code_loses_all_with_no_signal_and_none_with_no_noise():
    assert xu.code_error([0, 1e300], 80, 400, 50, rng=0).tolist() == [1, 0]
    assert xu.code_error(1e6, 256, 200, 50, rng=0) == 0  # a thinned codeword


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((-3, 80, 400, 10, 0), "not decibels"),
        ((0.3, 800, 400, 10, 0), "bits = 800"),
        ((0.3, 80, 0, 10, 0), "n_data"),
        ((0.3, 80, 400, 0, 0), "n_packets"),
    ],
)
def test_bad_input_to_code_error(arguments, words):
    with pytest.raises(ValueError, match=words):
        xu.code_error(*arguments)
