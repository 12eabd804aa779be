"""Lesson 12: the numbers in its prose, and the sweeps behind its general claims."""

import json
from importlib.resources import files

import numpy as np
import pytest
from scipy import optimize

import xurllc_edu as xu

NARROW, TRAFFIC = xu.Scenario(bandwidth_hz=480e3), xu.PoissonArrivals(40)
SURVEY = json.loads(files("xurllc_edu.experiments").joinpath("survey.json").read_bytes())
A, S, D = "agrees", "agrees in shape only", "differs"


def row(start):
    (found,) = (each for paper, each in SURVEY.items() if paper.startswith(start))
    return found


def elsewhere(start):
    return row(start)["draws"] + row(start)["noises"]


def shadowed(sigma_db, seed, **changes):
    return xu.Scenario(shadowing_db=xu.draw_shadowing_db(sigma_db, 12, seed), **changes)


def weakest_link(cell, error=1e-6):
    n_pilots = xu.optimal_pilots(cell, method="ifgss").n_pilots
    law = xu.sinr_law(cell, n_pilots, int(xu.large_scale_gains(cell).argmin()))
    return law, cell.blocklength - n_pilots, error


def weakest_bound(cell, slots=10, traffic=TRAFFIC, error=1e-6):
    return xu.delay_bound(traffic, xu.AdaptiveRateService(*weakest_link(cell, error)), slots, 0.2)


def test_what_lesson_12_reads_from_the_survey():
    assert row("The bounds meet at 70")["noises"][0] == A
    assert row("The pilot length rises")["noises"][0] == A
    assert row("More antennas make up")["draws"].count(D) == 7
    assert A not in elsewhere("Under a strict θ, such as 0.8")
    assert row("Less shadowing")["draws"].count(A) == elsewhere("Less shadowing").count(A) == 1
    assert elsewhere("The bounds meet at 70").count(D) == 12
    assert row("Each rate has one")["noises"][0] == row("The curves show")["noises"][0] == A


def test_what_lesson_12_says_to_rely_on_held_in_every_setting():
    starts = ["That is far quicker", "It converges", "Too few pilots", "More power lowers"]
    starts += ["A lower rate", "More antennas lower the bound", "The capacity rises"]
    assert [elsewhere(start) for start in starts] == [[A] * 13] * 7


def test_the_power_keeps_pace_with_the_rate_and_the_capacity_does_not():
    shares = []
    for rate_bpcu in (0.2, 1.4):
        best = xu.optimal_power(xu.Scenario(rate_bpcu=rate_bpcu), method="odisc")
        assert 1.2 < best.power_w / rate_bpcu < 1.6
        sent = 12 * rate_bpcu * (500 - best.n_pilots)
        shares.append(best.efficiency * (0.5 + 2 * best.power_w) / sent)
    assert shares[0] > 0.95 and shares[1] < 0.6


def test_the_valleys_between_the_peaks_are_spent_on_pilots():
    cell = shadowed(6, 0, theta=0.1, bandwidth_hz=1.2e6)
    swept = xu.sweep_power(cell, [0.036, 0.1, 0.3, 0.42, 0.94])
    assert swept.efficiency[1::2].max() < 0.6 * swept.efficiency[::2].min()
    assert swept.n_pilots[1::2].min() > max(400, swept.n_pilots[::2].max())


def test_a_lower_noise_gives_the_pilot_lengths_of_figure_2():
    searched = xu.optimal_pilots(NARROW.replace(noise_w=0.025)).n_pilots
    settled = xu.optimal_power(xu.Scenario(noise_w=0.025), method="odisc").n_pilots
    assert np.allclose([searched, settled], [70, 191], rtol=0.05)


def test_the_tenth_user_is_the_weakest():
    assert [xu.large_scale_gains(shadowed(sigma, 0)).argmin() for sigma in (3, 6)] == [9, 9]


def test_the_mended_search_finds_all_four_optima_of_figure_3():
    for changes in [{}, {"n_antennas": 30}, {"power_w": 0.75}, {"rate_bpcu": 0.1}]:
        cell = NARROW.replace(**changes)
        best = 12 + xu.mean_error(cell, np.arange(12, 240)).sum(axis=-1).argmin()
        assert xu.optimal_pilots(cell, method="ifgss").n_pilots == best


@pytest.mark.parametrize("seed", range(8))
def test_no_placement_gives_the_papers_length_with_its_error(seed):
    places = np.random.default_rng([seed, 1]).uniform(35, 95, 12) if seed else [95] * 12
    cell = shadowed(seed, seed, distances_m=places, bandwidth_hz=480e3)

    def excess(noise_db):
        there = cell.replace(noise_w=xu.from_db(noise_db))
        return np.log(xu.mean_error(there, 110).sum() / 3.92e-5)

    fitted = cell.replace(noise_w=xu.from_db(optimize.brentq(excess, -30, 5, xtol=0.01)))
    best = xu.optimal_pilots(fitted, method="ifgss")
    assert best.n_pilots >= 100 and 0.9 < best.value / 3.92e-5 < 1.1


def test_a_weak_link_with_a_light_load_meets_the_numbers_of_figure_4():
    cell, slots = xu.Scenario(bandwidth_hz=185 * 2000), np.arange(21)
    bounds = weakest_bound(cell, slots, xu.PoissonArrivals(4)).probability
    assert bounds[1] > 0.1 and 10 <= np.argmax(bounds <= 1e-7) <= 14 and bounds[15:].max() < 1e-8


def test_figures_4_and_5_fail_elsewhere_by_divergence_or_by_the_range():
    cells = [shadowed(3, seed) for seed in range(1, 11)]
    cells += [xu.Scenario(noise_w=noise_w) for noise_w in (0.06, 0.24)]
    diverges = [not weakest_bound(cell).stable for cell in cells]
    assert sum(diverges[:10]) == 6 and diverges[10:] == [False, True]
    for start in ("The bound falls steeply", "Too small an error"):
        assert [each == D for each in row(start)["draws"] + row(start)["noises"][1:]] == diverges
    quiet = xu.Scenario(noise_w=0.025)
    logs = [weakest_bound(quiet, error=error).log_probability for error in (1e-16, 1e-30, 1e-200)]
    assert logs[1] < min(logs[0], logs[2])


def test_enough_antennas_make_up_for_every_draw():
    def is_enough(n_antennas, seed):
        return weakest_bound(shadowed(6, seed, n_antennas=n_antennas)).probability < 1e-7

    assert [seed for seed in range(1, 11) if not is_enough(1000, seed)] == [9]
    assert is_enough(2000, 9)
