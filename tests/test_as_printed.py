import numpy as np
from oracles import assert_ratio

import xurllc_edu as xu
from xurllc_edu import as_printed


def test_equation_9_inflates_the_estimation_error():
    assert_ratio(as_printed.error_variance(xu.Scenario(), 107)[-1], 0.301, 2e-3)


def test_theorem_3_is_optimistic():
    law = xu.sinr_law(xu.Scenario(power_w=0.25), 258, 11)
    assert_ratio(as_printed.inverse_mgf(law, 242, 1e-6, 0.2), 3.01e-5, 2e-3)
    promised = as_printed.delay_bound(xu.PoissonArrivals(40), law, 242, 1e-6, 10)
    assert promised.stable and -np.inf < promised.log_probability < np.log(1e-45)


def test_equation_38_loses_the_sign():
    assert_ratio(as_printed.error_probability(0.01, 133, 0.2), 2.0e-26, 0.03)
    assert_ratio(as_printed.error_probability(0.3, 133, 0.2), 0.01276636)


def test_algorithm_1_misses_88_of_228_minima():
    found = [
        as_printed.integer_golden_section(lambda n, k=k: (n - k) ** 2, 12, 239).x
        for k in range(12, 240)
    ]
    assert np.sum(found != np.arange(12, 240)) == 88
