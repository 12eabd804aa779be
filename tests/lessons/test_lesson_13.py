"""Lesson 13: the numbers in its prose, and the sweeps behind its general claims."""

import numpy as np
import pytest

import xurllc_edu as xu
from xurllc_edu import as_printed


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


def test_odisc_finds_the_peak_of_a_concave_capacity_over_a_convex_consumption():
    x = np.linspace(0, 2, 2001)
    for power in (0.2, 0.5, 0.9):
        last = xu.odisc(lambda x, p=power: x**p, lambda x: 1 + x**2, 0, 2).trace[-1]
        assert np.isclose(last.ratio, np.max(x**power / (1 + x**2)), rtol=1e-5)
