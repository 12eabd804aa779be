"""Calling an arrival or service model that may be a learner's own class."""

from collections.abc import Callable
from typing import Any

import numpy as np

from . import _checks as check
from ._checks import Array


def require(name: str, model: object, *members: str) -> None:
    missing = [member for member in members if not hasattr(model, member)]
    if missing or isinstance(model, type):
        example = "PoissonArrivals(40)" if name == "arrivals" else "FixedRateService(60, 0.1)"
        raise ValueError(
            f"{name} = {model!r}, but it must be an object with "
            f"{' and '.join(missing or members)}, such as {example}"
        )


def mean_bits(name: str, model: Any) -> Array:
    require(name, model, "mean_bits")
    return check.numbers(f"{name}.mean_bits", model.mean_bits, hint="an attribute or a property")


def one_mean(name: str, model: Any) -> float:
    mean = mean_bits(name, model)
    if mean.ndim:
        raise ValueError(
            f"{name} holds queues of shape {mean.shape}, but this call takes one queue"
        )
    return float(mean)


def at_thetas(method: Callable[[Any], Any], theta: Array) -> Array:
    """A log-MGF at many thetas, and +inf wherever it has no finite value.

    The method may take only one theta at a time, and may overflow or leave its domain at the large
    thetas that a search tries. Calling those +inf keeps every bound valid.
    """

    def at_one(value: float) -> float:
        try:
            return float(method(value))
        except (ArithmeticError, ValueError):
            return np.inf

    with np.errstate(all="ignore"):
        try:
            values = np.asarray(method(theta), float)
        except (ArithmeticError, TypeError, ValueError):
            values = None
        if values is None or values.shape != theta.shape:
            method(1e-12)  # every MGF exists here, so a fault in the method itself shows
            values = np.reshape([at_one(value) for value in theta.ravel().tolist()], theta.shape)
    return np.where(np.isfinite(values), values, np.inf)


def sample(name: str, model: Any, n_slots: int, rng: np.random.Generator) -> Array:
    bits = check.numbers(f"{name}.sample(...)", np.multiply(model.sample(n_slots, rng), 1.0))
    if bits.shape != (n_slots,):
        raise ValueError(
            f"{name}.sample({n_slots}, rng) has shape {bits.shape}, but it must be ({n_slots},)"
        )
    return bits
