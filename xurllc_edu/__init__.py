"""Delay guarantees for short packets on a massive MIMO uplink.

The modules follow the signal, and imports point one way:

    scenario -> channel -> detection, SINR laws -> short packets -> service -> delay -> optimisation

Equation numbers are those of Chen, Lu, Qin, Zhang and Chen, arXiv 2302.10092. The mathematics is
the corrected one; `xurllc_edu.as_printed` has the formulas as the manuscript prints them.
"""

from .arrivals import Arrivals, PoissonArrivals
from .bounds import DelayBound, delay_bound, martingale_bound, min_deconvolution
from .channel import (
    complex_normal,
    conditional_mean,
    draw_channel,
    draw_shadowing_db,
    estimate_statistics,
    from_db,
    large_scale_gains,
    least_squares_estimate,
    orthogonal_pilots,
    path_loss,
    receive,
    received_terms,
    to_db,
)
from .decoding import log_mean_error, mean_error
from .detection import (
    detector_sinr,
    max_ratio_detector,
    min_error_detector,
    min_error_sinr,
    simulate_sinr,
    zero_forcing_detector,
)
from .efficiency import effective_capacity, energy_efficiency, link_service
from .exact_queue import exact_delay_tail
from .gamma_law import GammaLaw
from .laws import sinr_law
from .pilot_length import optimal_pilots
from .power import optimal_power, sweep_power
from .queue_simulation import estimate_tail, simulate_delays
from .scenario import Scenario
from .search import golden_section, integer_golden_section, odisc
from .service import AdaptiveRateService, FixedRateService, Service
from .short_packets import achievable_rate, capacity, dispersion, error_probability, threshold_sinr

__all__ = [
    "AdaptiveRateService",
    "Arrivals",
    "DelayBound",
    "FixedRateService",
    "GammaLaw",
    "PoissonArrivals",
    "Scenario",
    "Service",
    "achievable_rate",
    "capacity",
    "complex_normal",
    "conditional_mean",
    "delay_bound",
    "detector_sinr",
    "dispersion",
    "draw_channel",
    "draw_shadowing_db",
    "effective_capacity",
    "energy_efficiency",
    "error_probability",
    "estimate_statistics",
    "estimate_tail",
    "exact_delay_tail",
    "from_db",
    "golden_section",
    "integer_golden_section",
    "large_scale_gains",
    "least_squares_estimate",
    "link_service",
    "log_mean_error",
    "martingale_bound",
    "max_ratio_detector",
    "mean_error",
    "min_deconvolution",
    "min_error_detector",
    "min_error_sinr",
    "odisc",
    "optimal_pilots",
    "optimal_power",
    "orthogonal_pilots",
    "path_loss",
    "receive",
    "received_terms",
    "simulate_delays",
    "simulate_sinr",
    "sinr_law",
    "sweep_power",
    "threshold_sinr",
    "to_db",
    "zero_forcing_detector",
]
