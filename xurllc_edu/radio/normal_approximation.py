"""Rate against reliability at a given SINR: the normal approximation, eqs. (16)-(19) and (38)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from .. import _checks as check
from .._checks import Array

_LN2 = np.log(2)


def dispersion_nats(sinr: Array) -> Array:
    # 1 - (1 + x)^-2, arranged so that a tiny SINR does not round to 0.
    share = 1 / (1 + sinr)
    return sinr * share * (1 + share)


def margin(sinr: Array, n_data: ArrayLike, rate_bpcu: ArrayLike) -> Array:
    """sqrt(n / V) (C - r): how many standard deviations the capacity lies above the rate."""
    gap_nats = np.log1p(sinr) - _LN2 * np.asarray(rate_bpcu)
    return np.asarray(gap_nats * np.sqrt(n_data) / np.sqrt(dispersion_nats(sinr)))


def capacity(sinr: ArrayLike) -> float | Array:
    """The highest rate at which very long packets can be sent reliably.

    This is Shannon's C = log2(1 + SINR): eq. (17a), taught in lesson 04.

    Parameters
    ----------
    sinr
        Linear, not in decibels.

    Returns
    -------
    Bits per channel use, in the shape of `sinr`.

    Examples
    --------
    >>> capacity(1)
    1.0
    """
    return check.plain(np.log1p(check.sinrs(sinr)) / _LN2)


def dispersion(sinr: ArrayLike) -> float | Array:
    """The variance of the information that one channel use carries.

    This is V = (1 - (1 + SINR)^-2) (log2 e)^2: eq. (17b), taught in lesson 04.

    Parameters
    ----------
    sinr
        Linear, not in decibels.

    Returns
    -------
    Squared bits per channel use, in the shape of `sinr`.

    Examples
    --------
    >>> round(dispersion(1), 4)
    1.561
    """
    return check.plain(dispersion_nats(check.sinrs(sinr)) / _LN2**2)


def achievable_rate(sinr: ArrayLike, n_data: ArrayLike, error: ArrayLike) -> float | Array:
    """The rate that a short packet can have, if it may be lost with a given chance.

    This is the normal approximation, max(0, C - sqrt(V / n_data) Q^-1(error)): eqs. (16) and
    (18), taught in lesson 04.

    Parameters
    ----------
    sinr
        Linear, not in decibels.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    error
        The chance that the packet is lost. At 0 no rate is allowed, and at 1 any.

    Returns
    -------
    Bits per channel use, in the broadcast shape of the arguments.

    Examples
    --------
    >>> round(achievable_rate(10, n_data=250, error=1e-3), 4)
    3.1786
    """
    sinr, n_data = check.sinrs(sinr), check.data_uses(n_data)
    error = check.probabilities("error", error)
    check.common_shape(sinr=sinr, n_data=n_data, error=error)
    q_inverse = np.where(sinr > 0, -special.ndtri(error), 0)  # no signal, no rate: avoid 0 * inf
    rate_nats = np.log1p(sinr) - np.sqrt(dispersion_nats(sinr)) * q_inverse / np.sqrt(n_data)
    return check.plain(np.maximum(rate_nats, 0) / _LN2)


def threshold_sinr(n_data: ArrayLike, error: ArrayLike, rate_bpcu: ArrayLike = 0) -> float | Array:
    """The least SINR at which a short packet can have a given rate.

    Above it, `achievable_rate` exceeds `rate_bpcu`. At rate 0 it is the gamma_0 of eq. (19),
    taught in lesson 04.

    Parameters
    ----------
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    error
        The chance that a packet is lost, from 0 to 1.
    rate_bpcu
        Bits in each channel use.

    Returns
    -------
    The linear SINR, in the broadcast shape of the arguments.

    Examples
    --------
    >>> round(threshold_sinr(n_data=250, error=1e-6), 4)
    0.1681
    """
    n_data, error = check.data_uses(n_data), check.probabilities("error", error)
    rate_bpcu = check.numbers("rate_bpcu", rate_bpcu, 0, 500, "bits per channel use")
    shape = check.common_shape(n_data=n_data, error=error, rate_bpcu=rate_bpcu)
    wanted = -special.ndtri(error)
    # The margin rises with the SINR (Theorem 5), so bisect on ln(SINR).
    low, high = np.full(shape, -600.0), np.full(shape, 600.0)
    for _ in range(62):
        middle = (low + high) / 2
        enough = margin(np.exp(middle), n_data, rate_bpcu) > wanted
        low, high = np.where(enough, low, middle), np.where(enough, middle, high)
    sinr = np.where(error == 0, np.inf, np.exp(high))
    any_will_do = low == -600
    return check.plain(np.where(any_will_do, 0, sinr))


def error_probability(sinr: ArrayLike, n_data: ArrayLike, rate_bpcu: ArrayLike) -> float | Array:
    """The chance that a short packet is lost at a given SINR.

    This is the normal approximation, Q(sqrt(n_data / V) (C - r)): eq. (38), taught in
    lesson 04. It keeps the sign of C - r, which the printed equation loses.

    Parameters
    ----------
    sinr
        Linear, not in decibels.
    n_data
        Channel uses that carry data: the blocklength less the pilots.
    rate_bpcu
        Bits in each channel use.

    Returns
    -------
    The error probability, in the broadcast shape of the arguments.

    Examples
    --------
    >>> round(error_probability(0.3, n_data=133, rate_bpcu=0.2), 5)
    0.01277
    >>> error_probability(0.01, n_data=133, rate_bpcu=0.2)  # the rate exceeds the capacity
    1.0
    """
    return check.plain(special.ndtr(-checked_margin(sinr, n_data, rate_bpcu)))


def checked_margin(sinr: ArrayLike, n_data: ArrayLike, rate_bpcu: ArrayLike) -> Array:
    sinr, n_data = check.sinrs(sinr), check.data_uses(n_data)
    rate_bpcu = check.numbers("rate_bpcu", rate_bpcu, 0, 500, "bits per channel use")
    check.common_shape(sinr=sinr, n_data=n_data, rate_bpcu=rate_bpcu)
    return margin(np.maximum(sinr, 1e-300), n_data, rate_bpcu)  # an SINR of 0 takes its limit
