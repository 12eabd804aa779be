"""Lesson 13: the numbers in its prose, and the sweeps behind its general claims."""

import json
from importlib.resources import files

import numpy as np
import pytest

import xurllc_edu as xu
from xurllc_edu import as_printed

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


def test_the_closed_form_is_right_where_lost_packets_decide():
    law, n_data, error = weakest_link(xu.Scenario(power_w=1))
    exact = np.exp(xu.AdaptiveRateService(law, n_data, error).log_inverse_mgf(0.2))
    assert np.allclose([exact, as_printed.inverse_mgf(law, n_data, error, 0.2)], error, 1e-3, 0)


@pytest.mark.parametrize("high", [239, 499])
@pytest.mark.parametrize(("left_slope", "most"), [(1, 2), (0.02, 5), (50, 4)])
def test_the_printed_search_misses_by_a_few_and_stays_quick(high, left_slope, most):
    for k in range(12, high + 1):
        found = as_printed.integer_golden_section(
            lambda n, k=k: max(n - k, left_slope * (k - n)), 12, high
        )
        assert abs(found.x - k) <= most and len(found.trace) < 2 * np.log2(high - 12)


def test_equal_users_part_only_the_least_error_from_the_rest():
    for n_users, power_w in [(1, 0.3), (4, 0.5), (12, 1)]:
        cell = xu.Scenario(distances_m=[95] * n_users, power_w=power_w)
        goals = ["delay", "inverse_mgf", "capacity", "error"]
        *rest, least_error = (xu.optimal_pilots(cell, goal).n_pilots for goal in goals)
        assert len(set(rest)) == 1 and least_error > rest[0]


def test_one_peak_in_the_ratio_is_not_enough_for_odisc():
    def s_shaped(x):
        return 1 / (1 + np.exp(-40 * (x - 1.6)))

    x = np.linspace(0, 2, 2001)
    ratio = s_shaped(x) / (1 + x)
    assert np.count_nonzero(np.diff(np.sign(np.diff(ratio)))) == 1
    assert xu.odisc(s_shaped, lambda x: 1 + x, 0, 2).trace[-1].ratio < 1e-6 * ratio.max()
    for power in (0.2, 0.5, 0.9):  # concave over convex
        last = xu.odisc(lambda x, p=power: x**p, lambda x: 1 + x**2, 0, 2).trace[-1]
        assert np.isclose(last.ratio, np.max(x**power / (1 + x**2)), rtol=1e-5)


def test_more_messages_are_late_than_slots():
    link = xu.FixedRateService(80, xu.mean_error(xu.Scenario(), 100)[11])
    queue = xu.MessageArrivals(400, 0.1), link
    assert xu.message_delay_tail(*queue, 10) > 2 * xu.exact_delay_tail(*queue, 10) > 0.05
