"""What the best codes can and cannot do: two bounds around the normal approximation."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import Array
from .._quadrature import log_sum_exp
from .sinr_gamma import log_gamma_cdf

_CHUNK = 2**12
_MAX_BOUNDS = 10_000_000
_GOLDEN = (np.sqrt(5) - 1) / 2


def _shape(**named: ArrayLike) -> tuple[int, ...]:
    shape = check.common_shape(**named)
    if np.prod(shape, dtype=float) > _MAX_BOUNDS:
        raise ValueError(
            f"{', '.join(named)} broadcast to {shape}, but one call takes {_MAX_BOUNDS:,} at most"
        )
    return shape


def rcus_bound(
    gain: ArrayLike, assumed_gain: ArrayLike, n_data: ArrayLike, bits: ArrayLike
) -> float | Array:
    """An error that some code of this size is sure to reach or beat: the RCUs bound.

    Eq. (38) approximates the same error. The deeper part of lesson 14 teaches the bound, and
    we take its best s::

        error <= E[min(1, (2^bits - 1) exp(-sum of i_s))]
        i_s = -s |y - g' x|^2 + s |y|^2 / K + ln K,    K = 1 + s |g'|^2

    After Östman, Lancho, Durisi and Sanguinetti, "URLLC with Massive MIMO: Analysis and
    Design at Finite Blocklength".

    Parameters
    ----------
    gain
        The complex amplitude g of the channel y = g x + noise of power 1. Its squared size is
        the SINR.
    assumed_gain
        What the receiver takes that gain to be, g', when it picks the nearest codeword. On a
        known channel it equals `gain`.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    bits
        The bits in a packet.

    Returns
    -------
    The bound on the error probability, in the broadcast shape of the arguments.

    Examples
    --------
    >>> print(f"{rcus_bound(0.5**0.5, 0.5**0.5, n_data=133, bits=26.6):.2e}")
    3.99e-06
    """
    named = {
        "gain": check.amplitudes("gain", gain),
        "assumed_gain": check.amplitudes("assumed_gain", assumed_gain),
        "n_data": check.data_uses(n_data),
        "bits": check.numbers("bits", bits, 0, 1e9),
    }
    result = np.empty(_shape(**named))
    arrays = np.broadcast_arrays(*named.values())
    for first in range(0, result.size, _CHUNK):
        part = slice(first, first + _CHUNK)
        result.flat[part] = _Evidence(*(array.flat[part] for array in arrays)).least_error()
    return check.plain(result)


class _Evidence:
    """The packet's surplus X = ln(2^bits - 1) - sum of i_s. The bound is E[min(1, exp(X))]."""

    def __init__(self, gain: Array, assumed: Array, n_data: Array, bits: Array) -> None:
        # A receiver that is over 90 degrees out, or hears nothing, can only guess.
        self.guesses = (np.real(gain.conj() * assumed) < 1e-30) | (bits == 0)
        gain, assumed = (np.where(self.guesses, 1, each) for each in (gain, assumed))
        self.n, self.rivals = n_data.astype(float), np.expm1(np.minimum(bits, 1) * np.log(2))
        nats = np.where(self.guesses, 1, bits) * np.log(2)
        self.log_rivals = nats + np.log(-np.expm1(-nats))
        self.assumed, self.missed = abs(assumed) ** 2, abs(gain - assumed) ** 2 + 1
        self.overlap = 2 * np.real(gain.conj() * assumed)

    def least_error(self) -> Array:
        # The s that maximises the mean of i_s. Rare errors want a smaller one.
        b, c = self.assumed, self.missed
        root = np.sqrt(b**2 + 4 * c * (c - b + self.overlap))
        s = np.where(
            b > 2 * c,
            (b - 2 * c + root) / (2 * b * c),
            2 * self.overlap / (b * (root + 2 * c - np.minimum(b, 2 * c))),
        )
        # A golden-section search. It starts there, since further out the bound can be flat at 1.
        best = np.log(s)
        low, high = best - 8 * _GOLDEN, best + 8 * (1 - _GOLDEN)
        value = self._by_saddlepoint(np.exp(best))
        for _ in range(16):
            probe = low + high - best
            tried = self._by_saddlepoint(np.exp(probe))
            best, worse = np.where(tried < value, [probe, best], [best, probe])
            value = np.minimum(tried, value)
            low, high = np.where(worse < best, [worse, high], [low, worse])
        error = np.clip(self._by_inversion(np.exp(best)), 0, self.rivals)
        return np.where(self.guesses, self.rivals, error)

    def _coefficients(self, s: Array) -> tuple[Array, Array, Array, Array]:
        """ln E[exp(z X)] = n (m z - ln(1 + p z - q z^2)). Returns m, p, q and the lowest z."""
        k = 1 + s * self.assumed
        m = self.log_rivals / self.n - np.log1p(s * self.assumed)
        p, q = (
            s * (self.overlap - self.assumed * (1 + s * self.missed)) / k,
            s**2 * self.assumed / k,
        )
        middle, root = m * p + 2 * q, np.sqrt(m**2 * (p**2 + 4 * q) + 4 * q**2)
        with np.errstate(divide="ignore", invalid="ignore"):  # two forms, for two cancellations
            z = np.where(middle > 0, 2 * (p - m) / (middle + root), (middle - root) / (2 * m * q))
        return m, p, q, z

    def _tilted(self, m: Array, p: Array, q: Array, z: Array) -> tuple[Array, Array, Array]:
        """ln E[exp(z X)], and the mean and the standard deviation of X under that tilt."""
        inside = z * (p - q * z)
        slope = (p - 2 * q * z) / (1 + inside)
        spread = np.sqrt(self.n * (slope**2 + 2 * q / (1 + inside)))
        return self.n * (m * z - np.log1p(inside)), self.n * (m - slope), spread

    def _by_saddlepoint(self, s: Array) -> Array:
        """ln of the bound if the tilted X were normal. It is quick, and enough to choose s."""
        m, p, q, z = self._coefficients(s)
        z = np.clip(z, 0, 1)
        log_mgf, mean, spread = self._tilted(m, p, q, z)
        # The parts with X above and below 0. Beyond this offset one of them is all that counts.
        width = spread / np.sqrt(2)
        offset = np.clip(mean / (2 * width), -20, 20)
        both = special.erfcx(z * width - offset) + special.erfcx((1 - z) * width + offset)
        return np.asarray(log_mgf - offset**2 + np.log(both / 2))

    def _by_inversion(self, s: Array) -> Array:
        """The integral of E[exp(z X)] / (2 pi i z (1 - z)) up the line through the lowest z."""
        m, p, q, lowest = self._coefficients(s)
        log_peak, _, spread = self._tilted(m, p, q, lowest)
        step = 0.6 / spread
        n_nodes = 10 if self.n.min() >= 100 else 24  # a short packet's integrand dies slowly
        # At z = x + i y, in real numbers, since NumPy's complex logarithm is many times slower.
        x, y = lowest, step * (np.arange(n_nodes)[:, None] + 0.5)
        real, imag = 1 + x * (p - q * x) + q * y**2, (p - 2 * q * x) * y
        size = np.exp(self.n * (m * x - np.log(real**2 + imag**2) / 2))
        angle = self.n * (m * y - np.arctan(imag / real))
        real, imag = x * (1 - x) + y**2, (1 - 2 * x) * y  # of z (1 - z)
        heights = size * np.cos(angle - np.arctan2(imag, real)) / np.sqrt(real**2 + imag**2)
        total = step / np.pi * heights.sum(axis=0)
        # What the poles at 0 and 1 add to the midpoint rule is known, on either side of the line.
        for pole, distance in [(0, lowest / step), (1, (1 - lowest) / step)]:
            with np.errstate(invalid="ignore", divide="ignore"):
                log_mgf = self.n * (m * pole - np.log1p(pole * (p - q)))
            matters = (distance < 0) | (log_mgf - log_peak < np.pi * distance + 0.1)
            total += np.exp(
                np.where(matters, log_mgf + special.log_expit(-2 * np.pi * distance), -np.inf)
            )
        return np.asarray(total)


def converse_bits(sinr: ArrayLike, n_data: ArrayLike, error: ArrayLike) -> float | Array:
    """The most bits that any code with codewords of equal energy can carry.

    Eq. (16), times `n_data`, approximates the same number. This is -log2(beta), the
    meta-converse of Polyanskiy, Poor and Verdú (2010), from the deeper part of lesson 14.
    With x for the upper `error` quantile of ncx2(2n, 2n / sinr), beta is the CDF of ncx2(2n,
    2n (1 + sinr) / sinr) at x / (1 + sinr).

    Parameters
    ----------
    sinr
        Linear, not in decibels.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    error
        The chance that the packet is lost, from 1e-100 to 0.999.

    Returns
    -------
    Bits in a packet, in the broadcast shape of the arguments.

    Examples
    --------
    >>> round(converse_bits(0.5, n_data=133, error=1e-7), 2)
    30.66
    """
    from scipy.stats import ncx2  # slow to import, and needed only here

    sinr = check.numbers("sinr", sinr, 1e-4, 1e12, "a linear ratio, not decibels")
    error = check.numbers("error", error, 1e-100, 0.999, "a probability, not a percentage")
    n_data = check.data_uses(n_data)
    _shape(sinr=sinr, n_data=n_data, error=error)
    level = ncx2.isf(error, 2 * n_data, 2 * n_data / sinr) / (1 + sinr)
    log_beta = np.vectorize(_log_ncx2_cdf, [float])(level / 2, n_data, n_data * (1 + sinr) / sinr)
    return check.plain(np.maximum(-log_beta, 0) / np.log(2))


def _log_ncx2_cdf(x: float, n: int, centre: float) -> float:
    """ln P(Gamma(n + K) <= x) with K ~ Poisson(centre), summed around its largest term."""
    peak = min(centre, np.sqrt(n**2 / 4 + centre * x) - n / 2)
    stride = max(1, int(np.sqrt(peak) / 4))  # a wide, smooth bump needs only some of its terms
    k = int(peak) + stride * np.arange(-80, 81)
    k = k[k >= 0]
    log_poisson = special.xlogy(k, centre) - centre - special.gammaln(k + 1)
    return float(log_sum_exp(log_poisson + log_gamma_cdf(n + k, x)) + np.log(stride))
