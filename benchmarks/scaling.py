"""Ten times the work should take ten times as long, and little more memory than the result."""

import tracemalloc
from collections.abc import Callable
from itertools import islice

import numpy as np

import xurllc_edu as xu
from xurllc_edu.radio.rare_draws import weighted_draws
from xurllc_edu.radio.real_receiver import Receiver

from .timing import seconds


def every_pilot_length(blocklength: int) -> np.ndarray:
    return xu.mean_error(xu.Scenario(bandwidth_hz=2000 * blocklength), np.arange(12, blocklength))


def rcus_on(n_gains: int) -> np.ndarray:
    return xu.rcus_bound(np.linspace(0.4, 1, n_gains), 0.7, 400, 80)


def true_sinr_draws(n_draws: int) -> np.ndarray:
    """`true_mean_error` chooses its own number of draws, so we call what it calls."""
    receiver, rng = Receiver(xu.Scenario(), 100, 11), np.random.default_rng(0)
    batches = islice(weighted_draws(receiver, receiver.error, rng), n_draws // 4096)
    return np.concatenate([weights * receiver.error(draws.sinr) for draws, weights in batches])


BURSTY = (
    xu.MessageArrivals(120, 0.05),
    xu.MarkovService([[0.99, 0.01], [0.2, 0.8]], 60, [0.01, 0.9]),
)
QUEUE = xu.PoissonArrivals(40), xu.FixedRateService(60, 0.1)
JOBS: dict[str, tuple[Callable[[int], np.ndarray], int]] = {
    "simulate_sinr, draws": (lambda n: xu.simulate_sinr(xu.Scenario(), 107, n, 0), 10_000),
    "simulate_delays, slots": (lambda n: xu.simulate_delays(*QUEUE, n, 0), 5_000_000),
    "mean_error, blocklength": (every_pilot_length, 500),
    "send_packets, packets": (lambda n: xu.send_packets(xu.Scenario(), 100, 11, n, 0), 2_000),
    "true_mean_error, draws": (true_sinr_draws, 40_960),
    "rcus_bound, gains": (rcus_on, 20_000),
    "simulate_delays on a Markov link, slots": (
        lambda n: xu.simulate_delays(*BURSTY, n, 0),
        500_000,
    ),
}


def main() -> None:
    for name, (job, size) in JOBS.items():
        small, large = (seconds(lambda job=job, n=n: job(n), 2) for n in (size, 10 * size))
        tracemalloc.start()
        result = job(10 * size)
        extra_mb = (tracemalloc.get_traced_memory()[1] - result.nbytes) / 1e6
        tracemalloc.stop()
        print(
            f"{name} {size:,} -> {10 * size:,}: time x {large / small:.1f}, {extra_mb:.0f} MB "
            f"beyond the result  [goal < 500 MB: {'met' if extra_mb < 500 else 'MISSED'}]"
        )
