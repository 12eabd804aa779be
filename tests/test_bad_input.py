import dataclasses
import itertools
import re

import numpy as np
import pytest

import xurllc_edu as xu

CELL = xu.Scenario()
A, S = xu.PoissonArrivals(40), xu.FixedRateService(60, 0.1)
NAN = float("nan")


@pytest.mark.parametrize(
    ("name", "value", "words"),
    [
        ("power_w", 27, "27.*not dBm"),
        ("max_power_w", 33, "33.*not dBm"),
        ("noise_w", -90, "-90.*not dBm"),
        ("bandwidth_hz", 1, "1.*MHz"),
        ("bandwidth_hz", 480, "480.*kHz"),
        ("bandwidth_hz", 1e9, "500000.*20000"),
        ("bandwidth_hz", 24e3, "12.*13"),
        ("slot_s", 0.5, "0.5.*milliseconds"),
        ("amplifier_efficiency", 50, "50.*percentage"),
        ("path_loss_db", 12, "12.*negative"),
        ("n_antennas", 50.5, "50.5.*whole"),
        ("n_antennas", 11, "11.*12 to 4096"),
        ("n_antennas", 4097, "4097.*4096"),
        ("n_antennas", "50", "'50'"),
        ("n_antennas", True, "True"),
        ("distances_m", [50] * 129, "129.*128"),
        ("distances_m", [], "1 to 128"),
        ("distances_m", [0.035], "0.035.*metres"),
        ("distances_m", [[40], [50, 60]], "different lengths.*number"),
        ("rate_bpcu", [0.2, 0.3], "2.*12 users"),
        ("power_w", [0.5] * 12, "single"),
    ],
)
def test_a_slip_in_a_scenario_is_named(name, value, words):
    with pytest.raises(ValueError, match=f"{name}.*{words}"):
        CELL.replace(**{name: value})


@pytest.mark.parametrize("value", [NAN, np.inf, None, 1j])
@pytest.mark.parametrize("name", [field.name for field in dataclasses.fields(CELL)])
def test_every_setting_refuses_what_is_not_a_number(name, value):
    with pytest.raises(ValueError, match=name):
        xu.Scenario(**{name: value})


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: CELL.replace(antennas=3), "'antennas' 'n_antennas'"),
        (lambda: xu.mean_error(CELL, 11), "n_pilots 11 12 499"),
        (lambda: xu.mean_error(CELL, [20, 500]), "n_pilots 500 499"),
        (lambda: xu.mean_error(xu.Scenario, 20), "scenario Scenario()"),
        (lambda: xu.mean_error(CELL, 20, "Gamma"), "model 'Gamma' 'gamma' 'exact'"),
        (lambda: xu.sinr_law(CELL, 20, 12), "user 12 11"),
        (lambda: xu.sinr_law(CELL, 20, 0).cdf(NAN), "x nan"),
        (lambda: xu.achievable_rate(-3, 100, 0.1), "sinr -3 decibels"),
        (lambda: xu.achievable_rate(1, 100, 5), "error 5 percentage"),
        (lambda: xu.error_probability([1, 2], [9, 9, 9], 1), "sinr (2,) n_data (3,)"),
        (lambda: xu.error_probability(1, 0, 1), "n_data 0"),
        (lambda: xu.FixedRateService(60, 10), "error 10 percentage"),
        (lambda: xu.PoissonArrivals(NAN), "mean_bits nan"),
        (lambda: xu.AdaptiveRateService(0.5, 100, 0.1), "law 0.5 sinr_law"),
        (lambda: xu.delay_bound(A, S, 0.005), "delay_slots 0.005 seconds"),
        (lambda: xu.delay_bound(A, S, 10, -1), "theta -1"),
        (lambda: xu.delay_bound(S, A, 10), "arrivals log_mgf"),
        (lambda: xu.exact_delay_tail(A, S, 10**6), "delay_slots 1000000 martingale_bound"),
        (lambda: xu.exact_delay_tail(A, xu.link_service(CELL, 50), 3), "service (12,) one"),
        (lambda: xu.simulate_delays(A, S, 5e7 + 1, 0), "n_slots 50000001 50000000"),
        (lambda: xu.simulate_delays(A, xu.FixedRateService(60, 1), 10, 0), "service 0 40"),
        (lambda: xu.simulate_delays(A, S, 10, -1), "rng -1 seed"),
        (lambda: xu.simulate_sinr(CELL, 20, 1e9, 0), "n_draws limit"),
        (lambda: xu.min_error_detector([1, 2], 1), "estimate (2,) antennas"),
        (lambda: xu.min_error_detector([[NAN]], 1), "estimate nan"),
        (lambda: xu.min_error_detector([[1]], -3), "noise_var -3"),
        (lambda: xu.detector_sinr(np.ones((3, 2)), np.ones((3, 2)), 1), "detector (3, (2,"),
        (lambda: xu.zero_forcing_detector(np.ones((3, 2))), "estimate rank"),
        (lambda: xu.orthogonal_pilots(12, 5), "n_pilots 5 12"),
        (lambda: xu.integer_golden_section(abs, 5, 4), "high 4 5"),
        (lambda: xu.integer_golden_section(lambda n: NAN, 0, 9), "f( nan"),
        (lambda: xu.optimal_pilots(CELL, "P4"), "objective 'P4' 'error'"),
        (lambda: xu.optimal_power(CELL, method="gss"), "method 'gss' 'odisc'"),
    ],
)
def test_a_slip_in_a_call_is_named(call, words):
    with pytest.raises(ValueError, match=".*".join(map(re.escape, words.split()))):
        call()


MESSAGES, CHAIN = xu.MessageArrivals(256, 0.05), xu.MarkovService([[0.5, 0.5]] * 2, 60, [0, 0.2])
ADAPTIVE = xu.AdaptiveRateService(xu.GammaLaw(20, 0.05), 10, 0.05)


@pytest.mark.parametrize(
    ("call", "rest"),
    [
        (xu.delay_bound, [10]),
        (xu.martingale_bound, [10]),
        (xu.message_delay_bound, [10]),
        (xu.min_deconvolution, [0.01, 5, 3]),
        (xu.exact_delay_tail, [10]),
        (xu.message_delay_tail, [10]),
        (xu.simulate_delays, [10, 0]),
    ],
)
def test_arrivals_and_service_cannot_change_places(call, rest):
    swapped = itertools.product([S, CHAIN, ADAPTIVE], [A, MESSAGES])
    for pair in [*swapped, (S, S), (MESSAGES, A)]:
        with pytest.raises(ValueError, match="arrivals come first"):
            call(*pair, *rest)


@pytest.mark.parametrize("tail", [xu.exact_delay_tail, xu.message_delay_tail])
@pytest.mark.parametrize(
    ("service", "deadline", "has_bound"),
    [
        (S, 10**7, True),
        (CHAIN, 10**6, False),
        (xu.MarkovService(CHAIN.transitions, 9999, [0, 0.2]), 100, True),
    ],
)
def test_a_refusal_recommends_only_a_call_that_works(tail, service, deadline, has_bound):
    queue = xu.MessageArrivals(19_997, 0.001), service, deadline
    with pytest.raises(ValueError, match="too much") as refusal:
        tail(*queue)
    recommended = re.findall(r"\w+_bound", str(refusal.value))
    assert bool(recommended) == has_bound
    for name in recommended:
        assert getattr(xu, name)(*queue).stable
        assert name.startswith("message") == (tail is xu.message_delay_tail)


def test_all_ordinary_ways_of_writing_numbers_work():
    plain = xu.Scenario(n_antennas=50, distances_m=[40, 60])
    for antennas, distances in [(50.0, (40.0, 60.0)), (np.uint8(50), np.array([40, 60]))]:
        cell = xu.Scenario(n_antennas=antennas, distances_m=distances)
        assert cell == plain and hash(cell) == hash(plain) and type(cell.n_antennas) is int
    assert np.array_equal(
        xu.mean_error(plain, (20.0, np.uint8(250))), xu.mean_error(plain, [20, 250])
    )
    assert len(xu.simulate_delays(A, S, 1e3, np.int64(1))) == 1000


def test_a_scenario_is_frozen_and_keeps_its_own_copy():
    distances = np.array([40.0, 60.0])
    cell = xu.Scenario(distances_m=distances)
    distances[0] = 90
    assert cell.distances_m == (40, 60)
    with pytest.raises(dataclasses.FrozenInstanceError):
        cell.power_w = 1


def test_the_largest_scenario_runs():
    cell = xu.Scenario(n_antennas=4096, distances_m=np.linspace(35, 95, 128), bandwidth_hz=40e6)
    gamma, exact = (xu.log_mean_error(cell, 10_000, model) for model in ("gamma", "exact"))
    np.testing.assert_allclose(gamma, exact, rtol=0.02)
    mean = xu.sinr_law(cell, 10_000, 127).mean()
    np.testing.assert_allclose(xu.simulate_sinr(cell, 10_000, 2, 0)[:, -1], mean, rtol=0.08)
