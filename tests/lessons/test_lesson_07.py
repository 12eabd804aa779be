"""Lesson 07: the numbers in its prose, and the sweeps behind its general claims."""

import numpy as np
import pytest
from oracles import within
from scipy import stats

import xurllc_edu as xu
from xurllc_edu import as_printed


def adaptive(power_w, error, n_pilots=290):
    law = xu.sinr_law(xu.Scenario(power_w=power_w), n_pilots, 11)
    return xu.AdaptiveRateService(law, 500 - n_pilots, error)


def optimism(power_w, theta):
    """Eq. (34) on a plain grid, over Theorem 3."""
    law = xu.sinr_law(xu.Scenario(power_w=power_w), 290, 11)
    sinr = np.linspace(0, 4 * law.mean(), 4001)
    nats = np.log1p(sinr) - np.sqrt((1 - (1 + sinr) ** -2) / 210) * stats.norm.isf(1e-6)
    weights = stats.gamma.pdf(sinr, law.shape, scale=law.scale) * sinr[1]
    exact = 1e-6 + (1 - 1e-6) * weights @ np.exp(-theta * 210 / np.log(2) * np.maximum(nats, 0))
    return exact / as_printed.inverse_mgf(law, 210, 1e-6, theta)


def test_the_closed_forms_gap_depends_on_the_power_and_on_theta():
    assert optimism(0.3, 0.2) > 100
    assert [optimism(power_w, 0.2) for power_w in (1, 2, 10)] == within([1, 1, 1], 0.005)
    assert all(optimism(power_w, 0.01) > 10 for power_w in (1, 2, 10))
    assert all(optimism(0.1, theta) < 1 for theta in (0.001, 0.01, 0.2))
    weak = xu.sinr_law(xu.Scenario(power_w=0.1), 290, 11)
    assert weak.cdf(xu.threshold_sinr(210, 1e-6)) > 0.5


def test_the_best_error_falls_with_spare_rate_and_is_below_the_best_for_throughput():
    errors = np.geomspace(2e-4, 0.2, 10)

    def best(power_w, load):
        links = [adaptive(power_w, error) for error in errors]
        bounds = [xu.delay_bound(xu.PoissonArrivals(load), link, 10) for link in links]
        place = np.argmin([bound.log_probability for bound in bounds])
        assert place < np.argmax([link.mean_bits for link in links])
        return errors[place]

    assert all(0.01 < best(*busy) < 0.05 for busy in [(0.2, 40), (0.3, 70)])
    assert all(best(*idle) < 0.002 for idle in [(0.2, 20), (0.3, 40)])


@pytest.mark.parametrize("error", [0.1, 0.01, 0.001])
def test_it_takes_three_losses_to_miss_two_slots(error):
    roomy = xu.FixedRateService(600, error)
    assert xu.exact_delay_tail(xu.PoissonArrivals(40), roomy, 2) == within(error**3, 1e-6)


def test_no_error_is_both_stable_and_small_enough_for_two_slots():
    assert all(adaptive(0.2, error).mean_bits < 40 for error in np.geomspace(1e-9, 0.005, 8))


def test_at_three_tenths_of_a_watt_the_best_error_is_below_a_thousandth():
    errors = [5e-4, 1e-3, 3e-3, 0.03]
    bounds = [xu.delay_bound(xu.PoissonArrivals(40), adaptive(0.3, e), 10) for e in errors]
    assert np.all(np.diff([bound.log_probability for bound in bounds]) > 0)


def bits_on_a_grid(law, n_data, error):
    """A delivered packet's bits at 2,000 SINRs, and the chance of each SINR."""
    sinr = np.linspace(0, law.mean() + 12 * law.scale * np.sqrt(law.shape), 2001)[1:]
    nats = np.log1p(sinr) - np.sqrt((1 - (1 + sinr) ** -2) / n_data) * stats.norm.isf(error)
    weights = stats.gamma.pdf(sinr, law.shape, scale=law.scale)
    return n_data * np.maximum(nats, 0) / np.log(2), weights / weights.sum()


def test_the_lessons_pilots_make_the_summed_error_least():
    summed = [xu.mean_error(xu.Scenario(power_w=0.2), 290 + k).sum() for k in (-1, 0, 1)]
    assert np.argmin(summed) == 1


def test_one_antenna_keeps_the_best_error_at_a_few_percent_on_a_nearly_idle_link():
    law = xu.sinr_law(xu.Scenario(power_w=8, n_antennas=1, distances_m=[95]), 290, 0)
    errors, theta, bounds = np.geomspace(1e-4, 0.3, 12), np.linspace(0.01, 1.5, 60), []
    for error in errors:
        bits, weights = bits_on_a_grid(law, 210, error)
        inverse_mgf = error + (1 - error) * np.exp(-np.outer(theta, bits)) @ weights
        ratio = np.exp(2 * np.expm1(theta)) * inverse_mgf
        bounds.append(np.min((inverse_mgf**10 / (1 - ratio))[ratio < 1]))
        assert (1 - error) * bits @ weights > 15 * 2  # a load of 2 bits leaves rate to spare
    assert 0.02 < errors[np.argmin(bounds)] < 0.08
