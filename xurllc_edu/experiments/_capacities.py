"""Fig. 7: effective capacity against blocklength and QoS exponent."""

from functools import cache

import numpy as np

import xurllc_edu as xu

from ..plotting import Curve, Panel
from ._experiment import (
    LARGE,
    SMALL,
    Claim,
    Experiment,
    Panels,
    Setting,
    claim,
    data,
    rises,
    with_blocklength,
)

_BLOCKLENGTHS = range(200, 1001, 100)
_THETAS = [1e-4, 3e-4, 1e-3, 3e-3, 0.01, 0.03, 0.1, 0.2, 0.4, 0.8, 1.5, 3, 10, 30, 100, 1000]
_Y = "summed EP-EC (bits per slot)"


def _figure_7(setting: Setting) -> Panels:
    @cache
    def links(blocklength: int, n_antennas: int) -> tuple[xu.FixedRateService, int]:
        """The link at every pilot length, and the place of P4's among them."""
        cell = with_blocklength(setting.cell(6, power_w=1.5, n_antennas=n_antennas), blocklength)
        least_error = xu.optimal_pilots(cell).n_pilots - 12
        return xu.link_service(cell, np.arange(12, blocklength)), least_error

    def capacity(blocklength: int, theta: float, n_antennas: int = 45, by: str = "P4") -> float:
        """Theta 0 gives the mean service. The errors do not depend on theta, so we reuse them."""
        link, least_error = links(blocklength, n_antennas)
        each = -np.asarray(link.log_inverse_mgf(theta)) / theta if theta else link.mean_bits
        summed = np.sum(each, axis=-1)
        return float(summed.max() if by == "P5" else summed[least_error])

    def by_block(
        label: str, theta: float, n_antennas: int = 45, by: str = "P4", kind: str = "linked"
    ) -> Curve:
        capacities = [capacity(n, theta, n_antennas, by) for n in _BLOCKLENGTHS]
        return Curve(label, _BLOCKLENGTHS, capacities, kind)

    def by_theta(label: str, blocklength: int, by: str = "P4") -> Curve:
        capacities = [capacity(blocklength, theta, by=by) for theta in _THETAS]
        return Curve(label, _THETAS, capacities, "linked")

    first = [
        *(by_block(f"θ = {theta}", theta) for theta in (0.1, 0.4, 0.8)),
        by_block("θ = 0.8, 70 antennas", 0.8, 70),
        by_block("θ = 0.1, pilots by P5", 0.1, by="P5"),
    ]
    second = [
        by_block("θ = 0.001", 0.001, kind="dots"),
        by_block("θ = 0.8", 0.8),
        by_block("θ = 10", 10),
        by_block("mean service (θ → 0)", 0, kind="guide"),
    ]
    third = [
        *(by_theta(f"{n} uses", n) for n in (200, 500, 1000)),
        by_theta("500 uses, pilots by P5", 500, "P5"),
    ]
    x = "blocklength (channel uses)"
    return {
        "7a": Panel(first, x=x, y=_Y, title="Fig. 7a: capacity against blocklength"),
        "7b": Panel(second, x=x, y=_Y, title="Fig. 7b: the lax and strict limits"),
        "7c": Panel(
            third,
            x="QoS exponent θ (per bit)",
            y=_Y,
            log="x",
            title="Fig. 7c: capacity against θ",
        ),
    }


def _judge_7(panels: Panels) -> list[Claim]:
    family = np.array([data(panels["7a"], f"θ = {theta}")[1] for theta in (0.1, 0.4, 0.8)])
    larger = data(panels["7a"], "θ = 0.8, 70 antennas")[1]
    lax, ceiling = (data(panels["7b"], label)[1] for label in ("θ = 0.001", "mean service (θ → 0)"))
    thetas, values = data(panels["7c"], "500 uses")
    at = dict(zip(thetas.tolist(), values, strict=True))
    lax_gain, strict_gain, strictest_gain = (
        each[-1] / each[0] for each in (lax, family[2], data(panels["7b"], "θ = 10")[1])
    )
    return [
        claim(
            "The capacity rises with the blocklength, and falls as θ grows",
            f"at θ = 0.1, from {family[0, 0]:.0f} to {family[0, -1]:.0f}; at 0.8, "
            f"from {family[2, 0]:.0f} to {family[2, -1]:.0f}",
            all(map(rises, family)) and np.all(np.diff(family, axis=0) < 0),
        ),
        claim(
            "More antennas help under a strict θ",
            f"70 in place of 45 give {np.mean(larger / family[2]) - 1:.0%} more, on average",
            np.all(larger > family[2]),
        ),
        claim(
            "As θ → 0 the capacity reaches an upper limit",
            f"θ = 0.001 is within {np.max(1 - lax / ceiling):.3%} of the mean service",
            np.all((lax <= ceiling) & (lax >= (1 - SMALL) * ceiling)),
        ),
        claim(
            "As θ → ∞ it reaches a lower limit",
            f"the limit is 0: at θ = 1000, {at[1000] / values[0]:.1%} of the upper one is left",
            rises(-values) and at[100] - at[1000] <= SMALL * values[0],
        ),
        claim(
            "At θ = 0.001 a longer block brings a “tremendous improvement”",
            f"five times the block gives {lax_gain:.1f} times the capacity",
            lax_gain >= LARGE,
            shape_holds=lax_gain > 1,
        ),
        claim(
            "Under a strict θ, such as 0.8, the capacity is “hardly improved” by a longer block",
            f"five times the block gives {strict_gain:.1f} times the capacity; "
            f"at θ = 10, {strictest_gain:.1f} times",
            strict_gain <= 1 + SMALL,
            "The gain does fade as θ grows. But the strong users' errors are so rare that 0.8 is "
            "not yet strict for them.",
            shape_holds=strict_gain < lax_gain,
        ),
        claim(
            "Easing θ from 10 to 0.1 raises the capacity “significantly”, and the gain from 0.1 "
            "to 0.001 is “insignificant”",
            f"factors of {at[0.1] / at[10]:.1f} and {at[0.001] / at[0.1]:.2f}",
            at[0.1] / at[10] >= LARGE and at[0.001] / at[0.1] <= 1 + SMALL,
            shape_holds=at[0.1] / at[10] > at[0.001] / at[0.1],
        ),
    ]


FIGURE_7 = Experiment(
    "effective capacity",
    "1.5 W, 0.2 bpcu. In (a) and (b), 45 antennas and 6 dB of shadowing.",
    "Panel (c) uses the same cell. The ranges, and which variable each panel runs along, are ours. "
    "Pilots are by P4 unless marked. The two limits follow from the definition of the capacity, so "
    "their rows test our code more than the paper.",
    _figure_7,
    _judge_7,
)
