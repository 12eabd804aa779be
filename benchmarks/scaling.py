"""Ten times the work should take ten times as long, and little more memory than the result."""

import tracemalloc
from collections.abc import Callable

import numpy as np

import xurllc_edu as xu

from .timing import seconds


def every_pilot_length(blocklength: int) -> np.ndarray:
    return xu.mean_error(xu.Scenario(bandwidth_hz=2000 * blocklength), np.arange(12, blocklength))


QUEUE = xu.PoissonArrivals(40), xu.FixedRateService(60, 0.1)
JOBS: dict[str, tuple[Callable[[int], np.ndarray], int]] = {
    "simulate_sinr, draws": (lambda n: xu.simulate_sinr(xu.Scenario(), 107, n, 0), 10_000),
    "simulate_delays, slots": (lambda n: xu.simulate_delays(*QUEUE, n, 0), 5_000_000),
    "mean_error, blocklength": (every_pilot_length, 500),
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
