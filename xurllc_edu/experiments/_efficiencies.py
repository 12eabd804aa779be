"""Figs. 8 and 9: the highest energy efficiency, and the power that reaches it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

import xurllc_edu as xu

from ..plotting import Curve, Panel
from ._experiment import (
    Claim,
    Experiment,
    Panels,
    claim,
    data,
    has_one_peak,
    rises,
    shadowed,
    with_blocklength,
)

_EFFICIENCY, _POWER = "highest EP-EE (bits/slot/W)", "best power (W)"
_PAPERS, _GLOBAL, _BETTER = ("error", "odisc"), ("error", "global"), ("capacity", "global")


def _optimise(
    label: str, x: ArrayLike, cells: Sequence[xu.Scenario], how: tuple[str, str], style: int
) -> tuple[Curve, Curve]:
    """The efficiency's curve and the power's. A global search with P4 is drawn as a check."""
    found, kind = (
        [xu.optimal_power(cell, *how) for cell in cells],
        "dots" if how == _GLOBAL else "linked",
    )
    return (
        Curve(label, x, [best.efficiency for best in found], kind, style),
        Curve(label, x, [best.power_w for best in found], kind, style),
    )


def _figure_8() -> Panels:
    rates = [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 1.0, 1.2, 1.4]
    families = [
        ("50 antennas", shadowed(0), _PAPERS, 0),
        ("70 antennas", shadowed(0, n_antennas=70), _PAPERS, 1),
        ("50 antennas, σ = 3 dB", shadowed(3), _PAPERS, 2),
        ("50 antennas, global search", shadowed(0), _GLOBAL, 6),
        ("σ = 3 dB, global search", shadowed(3), _GLOBAL, 2),
        ("50 antennas, pilots by P5", shadowed(0), _BETTER, 3),
    ]
    pairs = [
        _optimise(label, rates, [cell.replace(rate_bpcu=r) for r in rates], how, style)
        for label, cell, how, style in families
    ]
    loci = [Curve(top.label, power.y, top.y, top.kind, top.style) for top, power in pairs]
    peaks = np.array([np.array(locus.points())[:, np.argmax(locus.y)] for locus in loci[:3]])
    x = "rate (bits per channel use)"
    return {
        "8a": Panel(
            [pair[0] for pair in pairs],
            x=x,
            y=_EFFICIENCY,
            title="Fig. 8a: efficiency against rate",
        ),
        "8b": Panel(
            [pair[1] for pair in pairs], x=x, y=_POWER, title="Fig. 8b: power against rate"
        ),
        "8c": Panel(
            [*loci, Curve("peaks", peaks[:, 0], peaks[:, 1], "star", 4)],
            x=_POWER,
            y=_EFFICIENCY,
            title="Fig. 8c: efficiency against power, as the rate rises",
        ),
    }


def _judge_8(panels: Panels) -> list[Claim]:
    names = ["50 antennas", "70 antennas", "50 antennas, σ = 3 dB"]
    rates, searched = data(panels["8a"], "50 antennas, global search")
    tops, powers = (np.array([data(panels[p], name)[1] for name in names]) for p in ("8a", "8b"))
    peak_rate, peak = rates[tops.argmax(axis=1)], tops.max(axis=1)
    along_power = [y[np.argsort(x)] for x, y in (data(panels["8c"], name) for name in names)]
    n_rising, n_peaked, n_loci = (
        sum(map(rises, powers)),
        sum(map(has_one_peak, tops)),
        sum(map(has_one_peak, along_power)),
    )
    shortfall = np.max(1 - tops[0] / searched)
    shadowed_shortfall = np.max(1 - tops[2] / data(panels["8a"], "σ = 3 dB, global search")[1])

    def shifts(what: str, worse: int, better: int) -> Claim:
        ours = f"from {peak[worse]:.0f} at {peak_rate[worse]:g} bpcu "
        ours += f"to {peak[better]:.0f} at {peak_rate[better]:g}"
        higher = peak[better] > peak[worse]
        return claim(
            f"{what} moves the peak up and to the right",
            ours,
            higher and peak_rate[better] > peak_rate[worse],
            "It moves up, but not to the right on our grid of rates.",
            shape_holds=higher,
        )

    return [
        claim(
            "A higher rate needs more power",
            f"on {n_rising} of 3 curves",
            n_rising == 3,
            shape_holds=rises(powers[0]),
        ),
        claim(
            "The efficiency rises, flattens out at a peak, and then falls",
            f"on {n_peaked} of 3 curves",
            n_peaked == 3,
            shape_holds=has_one_peak(tops[0]),
        ),
        shifts("Adding antennas", 0, 1),
        shifts("Less shadowing", 2, 0),
        claim(
            "Against the best power, too, the efficiency has a single peak",
            f"on {n_loci} of 3 curves",
            n_loci == 3,
            shape_holds=has_one_peak(along_power[0]),
        ),
        claim(
            "Each rate has one best pair of power and efficiency, and ODISC finds it",
            f"it falls short of a global search by up to {shortfall:.1%} without shadowing, "
            f"and {shadowed_shortfall:.0%} at 3 dB",
            max(shortfall, shadowed_shortfall) < 0.01,
            "With shadowing a second peak appears, at a low power. "
            "The rows above judge ODISC's curves.",
        ),
    ]


def _figure_9() -> Panels:
    blocklengths, cell = [200, 400, 600, 800, 1000], shadowed(6)
    families = [
        ("θ = 0.01", cell.replace(theta=0.01), _PAPERS),
        ("θ = 0.1", cell.replace(theta=0.1), _PAPERS),
        ("θ = 0.5", cell.replace(theta=0.5), _PAPERS),
        ("θ = 0.1, 70 antennas", cell.replace(theta=0.1, n_antennas=70), _PAPERS),
        ("θ = 0.1, global search", cell.replace(theta=0.1), _GLOBAL),
        ("θ = 0.1, pilots by P5", cell.replace(theta=0.1), _BETTER),
    ]
    pairs = [
        _optimise(
            label, blocklengths, [with_blocklength(base, n) for n in blocklengths], how, style
        )
        for style, (label, base, how) in enumerate(families)
    ]
    x = "blocklength (channel uses)"
    return {
        "9a": Panel(
            [pair[0] for pair in pairs],
            x=x,
            y=_EFFICIENCY,
            title="Fig. 9a: efficiency against blocklength",
        ),
        "9b": Panel(
            [pair[1] for pair in pairs], x=x, y=_POWER, title="Fig. 9b: power against blocklength"
        ),
    }


def _judge_9(panels: Panels) -> list[Claim]:
    names = ["θ = 0.01", "θ = 0.1", "θ = 0.5", "θ = 0.1, 70 antennas", "θ = 0.1, global search"]
    lax, middle, strict, larger, searched = (data(panels["9a"], name)[1] for name in names)
    lax_w, middle_w, strict_w, larger_w, _ = (data(panels["9b"], name)[1] for name in names)
    shortfall = np.max(1 - middle / searched)
    return [
        claim(
            "Under a lax θ, a longer block raises the efficiency markedly",
            f"from {lax[0]:.0f} to {lax[-1]:.0f}",
            rises(lax) and lax[-1] > 2 * lax[0],
        ),
        claim(
            "and needs hardly any more power",
            f"from {lax_w[0]:.2f} to {lax_w[-1]:.2f} W",
            lax_w[-1] < 1.1 * lax_w[0],
        ),
        claim(
            "Under a strict θ, a longer block pays less well",
            f"it gains {strict[-1] - strict[0]:.0f} bits/slot/W at θ = 0.5, "
            f"against {lax[-1] - lax[0]:.0f} at 0.01, "
            f"ending at {strict_w[-1]:.2f} W",
            strict[-1] - strict[0] < lax[-1] - lax[0],
        ),
        claim(
            "More antennas raise the efficiency",
            f"70 in place of 50 give {np.mean(larger / middle) - 1:.0%} more, on average",
            np.all(larger > middle),
        ),
        claim(
            "and raise the power slightly",
            f"on average it goes from {middle_w.mean():.2f} to {larger_w.mean():.2f} W",
            1 < larger_w.mean() / middle_w.mean() < 1.5,
            "The paper says that antennas need power to work, but eq. (49) has no such term. "
            "Here they make each watt go "
            "further.",
        ),
        claim(
            "The curves show the highest efficiency",
            f"at θ = 0.1 ODISC falls short of a global search by up to {shortfall:.1%}",
            shortfall < 0.01,
            "With users this unequal there is a second, higher peak at a very low power, which "
            "abandons the weak users.",
        ),
    ]


FIGURE_8 = Experiment(
    "500 channel uses, θ = 0.2.",
    "The rates, antennas and shadowing are ours. Unless the legend says otherwise, "
    "curves use the paper's method, ODISC "
    "with pilots by P4; the P5 curve uses the global search.",
    _figure_8,
    _judge_8,
)
FIGURE_9 = Experiment(
    "0.2 bpcu, 6 dB of shadowing.",
    "50 antennas unless marked; the blocklengths and exponents are ours. "
    "Unless the legend says otherwise, curves use "
    "ODISC with pilots by P4; the P5 curve uses the global search.",
    _figure_9,
    _judge_9,
)
