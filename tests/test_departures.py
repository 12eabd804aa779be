"""The tests for each row of docs/departures.md."""

import math

import numpy as np
from oracles import assert_ratio
from scipy import stats

import xurllc_edu as xu
from xurllc_edu import as_printed

CELL, ARRIVALS = xu.Scenario(), xu.PoissonArrivals(40)
LAW = xu.sinr_law(xu.Scenario(power_w=0.25), 258, 11)


def test_unit_energy_pilots_shrink_the_estimate():
    pilots = as_printed.orthogonal_pilots(2, 10)
    assert_ratio(xu.least_squares_estimate(np.array([[3, 5]]) @ pilots, pilots, 1), [[0.3, 0.5]])


def test_equation_9_inflates_the_estimation_error():
    assert_ratio(as_printed.error_variance(CELL, 107)[-1], 0.301, 2e-3)
    assert_ratio(xu.estimate_statistics(CELL, 107).error_var[-1], 0.01305, 1e-3)


def test_equation_13_counts_the_power_twice():
    # One antenna, gain 1, a known channel, 4 W: the SNR is 4.
    assert_ratio(xu.detector_sinr([[1]], [[1]], 1 / 4), 4)
    assert_ratio(as_printed.detector_sinr([[1]], [[1]], 1 / 4, power_w=4), 1)


def test_equation_22_misses_a_delay_of_exactly_w():
    arrived, served, t, w = [2, 5], [4, 4, 0, 0, 4], 2, 3  # the start of lesson 05's queue
    backlog = 0
    for a, s in zip(arrived, served[:t], strict=True):
        backlog = max(0, backlog + a - s)
    assert next(k for k in range(4) if backlog <= sum(served[t : t + k])) == w
    # The event on the printed left side happens, and the one on its right, ">= 0", does not.
    assert max(sum(arrived[u:t]) - sum(served[u : t + w]) for u in range(t + 1)) == -3


def test_the_bound_is_on_a_strictly_longer_delay():
    queue = ARRIVALS, xu.FixedRateService(60, 0)
    assert_ratio(xu.exact_delay_tail(*queue, [0, 1]), [1.206e-3, 4.62e-22], 1e-3)
    assert_ratio(xu.delay_bound(*queue, 1).probability, 1.04e-19, 5e-3)


def test_theorem_3_is_optimistic():
    assert_ratio(as_printed.inverse_mgf(LAW, 242, 1e-6, 0.2), 3.01e-5, 2e-3)
    promised = as_printed.delay_bound(ARRIVALS, LAW, 242, 1e-6, 10)
    assert promised.stable and -np.inf < promised.log_probability < np.log(1e-45)
    assert xu.AdaptiveRateService(LAW, 242, 1e-6).sample(10_000, 0).mean() < 31


def test_equation_38_loses_the_sign():
    assert_ratio(as_printed.error_probability(0.01, 133, 0.2), 2.0e-26, 0.03)
    assert_ratio(as_printed.error_probability(0.3, 133, 0.2), 0.01276636)


def test_four_problems_have_four_answers():
    goals = ["delay", "inverse_mgf", "error", "capacity"]
    assert [xu.optimal_pilots(CELL, goal).n_pilots for goal in goals] == [91, 76, 191, 50]


def test_algorithm_1_misses_88_of_228_minima():
    search = as_printed.integer_golden_section
    assert sum(search(lambda n, k=k: (n - k) ** 2, 12, 239).x != k for k in range(12, 240)) == 88


def test_algorithm_2_probes_outside_its_bracket():
    probe = as_printed.golden_section(lambda x: -x, 0, 2).trace[0]
    assert_ratio(probe.x, 2 + 0.618 * 0.618 * 2)
    assert probe.x > probe.high


def test_odisc_can_stop_on_the_lower_peak():
    cell = xu.Scenario(
        distances_m=[35] * 3 + [95] * 3, n_antennas=30, bandwidth_hz=240e3, rate_bpcu=0.6
    )
    stuck = xu.optimal_power(cell, "error", "odisc")  # pilots by P4, as in the paper
    powers_w = np.linspace(0.02, 2, 100)
    swept = xu.sweep_power(cell, powers_w, "error").efficiency
    assert 0.28 < stuck.trace[-1].efficiency / swept.max() < 0.38
    assert stuck.efficiency < 0.38 * swept.max()  # no earlier round did better
    assert stuck.trace[-1].power_w > 5 * powers_w[swept.argmax()]


def test_odisc_can_end_at_zero_power():
    cell = xu.Scenario(distances_m=[95], rate_bpcu=2)
    result = xu.optimal_power(cell, method="odisc")
    assert result.trace[-1].power_w < 1e-4 and result.trace[-1].efficiency < 1e-9
    capacity = xu.sweep_power(cell, [0.1, 1.05, 2]).capacity
    assert capacity[1] < (capacity[0] + capacity[2]) / 2  # it is not concave
    assert_ratio(result.efficiency, capacity[2] / (0.5 + 2 / 0.5), 1e-4)


def test_the_dip_of_figure_5_needs_a_free_theta():
    perfect_radio = xu.FixedRateService(1000, [1.42e-4, 1.44e-4])
    assert list(xu.delay_bound(ARRIVALS, perfect_radio, 10, 0.2).stable) == [True, False]
    law = xu.sinr_law(xu.Scenario(power_w=0.2), 290, 11)
    links = [xu.AdaptiveRateService(law, 210, error) for error in (0.01, 0.02, 0.03, 0.05, 0.1)]
    assert np.argmin([xu.delay_bound(ARRIVALS, link, 10).probability for link in links]) == 2


def test_pilot_noise_has_one_column_per_pilot():
    assert xu.receive(np.zeros((50, 12)), xu.orthogonal_pilots(12, 107), 1, 0).shape == (50, 107)


def test_shadowing_is_real_and_normal():
    assert stats.kstest(xu.draw_shadowing_db(6, 5000, 0), stats.norm(0, 6).cdf).pvalue > 1e-3


def test_the_poisson_sum_starts_at_0():
    terms = np.exp(0.5 * np.arange(60)) * stats.poisson.pmf(np.arange(60), 1)
    assert_ratio(np.exp(xu.PoissonArrivals(1).log_mgf(0.5)), terms.sum())
    # Three slots of mean 1 are one of mean 3, so the exponent is t - s and not its negative.
    assert_ratio(np.exp(xu.PoissonArrivals(3).log_mgf(0.5)), terms.sum() ** 3)


def test_the_union_bound_stops_at_t():
    # At t = 0 there is one term: no arrivals, and w slots of service.
    assert_ratio(xu.min_deconvolution(ARRIVALS, xu.FixedRateService(2, 0), 0.5, 3, 0), math.exp(-3))


def test_equation_34_drops_the_chance_of_success():
    law, error, theta = stats.gamma(20, scale=0.05), 0.1, 0.01
    threshold = xu.threshold_sinr(242, error)
    h = error + (1 - error) * law.cdf(threshold)
    g = law.expect(
        lambda sinr: np.exp(-theta * 242 * xu.achievable_rate(sinr, 242, error)), lb=threshold
    )
    inverse_mgf = np.exp(xu.AdaptiveRateService(law, 242, error).log_inverse_mgf(theta))
    assert_ratio(h + (1 - error) * g, inverse_mgf)
    assert h + g > 1.04 * inverse_mgf


def test_equation_35_has_lost_the_blocklength():
    sinr, error = np.array([0.5, 1, 10, 100]), 1e-6
    dispersion = (sinr**2 + 2 * sinr) / (1 + sinr) ** 2
    in_19 = (1 + sinr) / np.exp(np.sqrt(dispersion / 242) * stats.norm.isf(error))
    in_35 = (1 + sinr) / np.exp(np.sqrt(dispersion) * stats.norm.isf(error))
    assert_ratio(np.log2(in_19), xu.achievable_rate(sinr, 242, error))
    assert np.all(np.log2(in_35) < 0)  # a negative rate, even at an SINR of 20 dB


def test_delta_scales_the_columns():
    delta = np.diag(xu.estimate_statistics(CELL, 107).delta)
    estimate = xu.complex_normal((50, 12), 0)
    assert_ratio(xu.conditional_mean(CELL, 107, estimate), estimate @ delta)


def test_the_best_gap_is_zero_and_not_the_efficiency():
    result = xu.odisc(math.log1p, lambda x: 1 + x, 0, 10)
    assert abs(result.trace[-1].gap) < 1e-5 and abs(result.value - 1 / math.e) < 1e-5


def test_the_inner_tolerance_sets_the_inner_cost():
    for tolerance in (1e-3, 1e-6):
        n_cuts = len(xu.golden_section(abs, -1, 1, tolerance).trace) - 1
        assert n_cuts == math.ceil(math.log(2 / tolerance) / math.log(1.6180339887))
