"""The real receiver, the real code and RCUs, each beside a plain way of doing the same job."""

import math
from functools import partial
from itertools import islice

import komm
import numpy as np
from scipy import optimize, special

import xurllc_edu as xu
from xurllc_edu.radio import convolutional
from xurllc_edu.radio.coding_bounds import _Evidence
from xurllc_edu.radio.rare_draws import weighted_draws
from xurllc_edu.radio.real_receiver import Receiver

from .timing import report, seconds

TOUR, N_PILOTS, FAR = xu.Scenario(), 100, 11


def plain_errors(n_draws: int, rng: np.random.Generator) -> np.ndarray:
    """Eq. (38) at the true SINR of whole channels, with only the far user's row of the detector."""
    statistics, identity = xu.estimate_statistics(TOUR, N_PILOTS), np.eye(TOUR.n_users)
    channel = xu.draw_channel(TOUR, n_draws, rng)
    noise = xu.complex_normal(channel.shape, rng) / np.sqrt(TOUR.power_w * N_PILOTS)
    estimate = (channel + noise) * statistics.delta
    gram = estimate.conj().mT @ estimate + statistics.noise_var * identity
    row = (estimate @ np.linalg.solve(gram, identity[:, [FAR]])).conj().mT
    heard = abs(row @ channel)[:, 0] ** 2
    rest = np.sum(abs(row) ** 2, axis=(1, 2)) / TOUR.power_w + heard[:, :FAR].sum(axis=1)
    return Receiver(TOUR, N_PILOTS, FAR).error(heard[:, FAR] / rest)


def importance_sampling() -> None:
    receiver, rng = Receiver(TOUR, N_PILOTS, FAR), np.random.default_rng(0)
    # Plain sampling would take minutes to show its own variance, so weighted draws find it.
    moments = [
        [np.mean(weights * receiver.error(draws.sinr) ** power) for power in (1, 2)]
        for draws, weights in islice(weighted_draws(receiver, receiver.error, rng), 20)
    ]
    mean, square = np.mean(moments, axis=0)
    n_needed = (square / mean**2 - 1) / 0.05**2
    result = xu.true_mean_error(TOUR, N_PILOTS, FAR, 0)
    name = f"true_mean_error to {result.standard_error / result.probability:.1%}"
    ours = seconds(lambda: xu.true_mean_error(TOUR, N_PILOTS, FAR, 0))
    whole = seconds(lambda: plain_errors(500, rng)) / 500
    report(name, ours, f"{n_needed:.1e} whole channels, for 5%", n_needed * whole, ">= 100")
    reduced = seconds(lambda: receiver.draw((16, 256), np.zeros(3), rng)) / 4096
    report(name, ours, "as many of its own draws, untilted", n_needed * reduced, ">= 100")

    for n_antennas in (50, 65, 80, 95):
        cell = TOUR.replace(n_antennas=n_antennas)
        values = np.array([xu.true_mean_error(cell, N_PILOTS, FAR, seed)[0] for seed in range(20)])
        worst = abs(values / values.mean() - 1).max()
        print(
            f"{n_antennas} antennas, {values.mean():.1e}: the worst of 20 seeds is {worst:.1%} "
            f"from their mean  [goal <= 10%: {'met' if worst <= 0.1 else 'MISSED'}]"
        )


def waterfalls() -> None:
    """A reader's own waterfall should take no more than twice as long as eq. (38)."""

    def eq_38(sinr: np.ndarray) -> np.ndarray:
        return np.asarray(xu.error_probability(sinr, 400, 0.2))

    kinds = {
        "a step": lambda sinr: sinr < 0.15,
        "a floor": lambda sinr: np.maximum(eq_38(sinr), 1e-18),
        "a tenth power": lambda sinr: eq_38(sinr) ** 10,
    }
    for n_antennas in (50, 95):
        link = (TOUR.replace(n_antennas=n_antennas), N_PILOTS, FAR, 0)
        default = seconds(partial(xu.true_mean_error, *link))
        for kind, waterfall in kinds.items():
            own = partial(xu.true_mean_error, *link, waterfall=waterfall)
            name = f"true_mean_error of {kind}, {own().probability:.0e}"
            report(name, seconds(own), "the default", default, ">= 0.5")


def viterbi() -> None:
    rng = np.random.default_rng(0)
    bits = rng.integers(2, size=(1000, 80), dtype=bool)
    evidence = rng.normal(1 - 2 * convolutional.encode(bits), 1.1)
    # komm reads a generator from its lowest bit, so these are 133, 171 and 165 backwards.
    code = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode([[0o155, 0o117, 0o127]]), 80)
    decoder = komm.ViterbiDecoder(code, input_type="soft")
    assert np.array_equal(decoder.decode(evidence), convolutional.decode(evidence))
    ours = seconds(lambda: convolutional.decode(evidence))
    theirs = seconds(lambda: decoder.decode(evidence), 3)
    report("Viterbi, 1,000 packets", ours, "komm", theirs, ">= 1.5")


def scalar_rcus(gain: complex, assumed: complex, n: int, bits: float) -> float:
    """SciPy's minimiser over ln s, on a saddlepoint formula written with the `math` module."""
    nats, missed = math.log(2**bits - 1), abs(gain - assumed) ** 2 + 1

    def log_bound(log_s: float) -> float:
        s = math.exp(log_s)
        k = 1 + s * abs(assumed) ** 2
        m, q = nats / n - math.log(k), s**2 * abs(assumed) ** 2 / k
        p = s * (abs(gain) ** 2 + 1) / k - s * missed
        middle = m * p + 2 * q
        z = min(max(2 * (p - m) / (middle + math.sqrt(middle**2 - 4 * m * q * (p - m))), 0), 1)
        inside = 1 + z * (p - q * z)
        slope = (p - 2 * q * z) / inside
        mean, spread = n * (m - slope), math.sqrt(n * (slope**2 + 2 * q / inside))
        above, below = (
            t * mean + (t * spread) ** 2 / 2 + special.log_ndtr(sign * (mean / spread + t * spread))
            for t, sign in [(-z, 1), (1 - z, -1)]
        )
        return n * (m * z - math.log(inside)) + np.logaddexp(above, below)

    best = optimize.minimize_scalar(log_bound, bounds=(-4, 2), options={"xatol": 1e-2})
    return math.exp(best.fun)


def rcus() -> None:
    rng = np.random.default_rng(0)
    assumed = rng.uniform(0.5, 0.9, 10_000)
    gain = assumed + 0.05 * xu.complex_normal(assumed.shape, rng)
    pairs = list(zip(gain[:500].tolist(), assumed[:500].tolist(), strict=True))
    looped = [scalar_rcus(*pair, 400, 80) for pair in pairs]
    assert np.allclose(looped, xu.rcus_bound(gain, assumed, 400, 80)[:500], rtol=0.05, atol=0)
    name, ours = "rcus_bound, 10,000 gains", seconds(lambda: xu.rcus_bound(gain, assumed, 400, 80))
    tuned = 20 * seconds(lambda: [scalar_rcus(*pair, 400, 80) for pair in pairs], 3)
    report(name, ours, "a tuned loop of minimize_scalar", tuned)

    def one_at_a_time(pair: tuple[complex, float]) -> float:
        evidence = _Evidence(*map(np.array, (*pair, 400, 80.0)))
        best = optimize.minimize_scalar(
            lambda log_s: evidence._by_saddlepoint(np.exp(log_s)),
            bounds=(-4, 2),
            options={"xatol": 1e-2},
        )
        return evidence._by_inversion(np.exp([best.x]))[0]

    plain = 20 * seconds(lambda: [one_at_a_time(pair) for pair in pairs], 3)
    report(name, ours, "a loop of minimize_scalar on its own NumPy formulas", plain, ">= 100")


def main() -> None:
    importance_sampling()
    waterfalls()
    viterbi()
    rcus()
