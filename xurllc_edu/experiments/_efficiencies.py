"""Figs. 8 and 9: the highest energy efficiency, and the power that reaches it."""

import numpy as np

import xurllc_edu as xu

from ..optimise.power import PowerResult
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
    has_one_peak,
    rises,
    with_blocklength,
)

_EFFICIENCY = "highest EP-EE (bits/slot/W)"
_POWER = "best power (W)"
# Each is an objective for the pilots, and a method for the power.
_PAPERS = ("error", "odisc")
_GLOBAL = ("error", "global")
_BETTER = ("capacity", "global")
_RATES = [0.2, 0.4, 0.6, 0.8, 1.0, 1.2, 1.4]
_CHECKED_RATES = [0.2, 0.6, 1.4]


def _curves(
    label: str, found: dict[float, PowerResult], how: tuple[str, str], style: int
) -> tuple[Curve, Curve]:
    """The efficiency's curve and the power's. A global search is drawn as dots, for comparison."""
    x = sorted(found)
    kind = "linked" if how == _PAPERS else "dots"
    return (
        Curve(label, x, [found[each].efficiency for each in x], kind, style),
        Curve(label, x, [found[each].power_w for each in x], kind, style),
    )


def _by_rate(cell: xu.Scenario, how: tuple[str, str]) -> dict[float, PowerResult]:
    """The best power at each rate. The peak is flat, so ODISC's curves get a finer grid there."""

    def at(*rates: float) -> dict[float, PowerResult]:
        return {rate: xu.optimal_power(cell.replace(rate_bpcu=rate), *how) for rate in rates}

    if how != _PAPERS:
        return at(*_CHECKED_RATES)
    found = at(*_RATES)
    for step in (0.1, 0.05, 0.025):
        top = max(found, key=lambda rate: found[rate].efficiency)
        found |= at(round(top - step, 3), round(top + step, 3))
    return found


def _figure_8(setting: Setting) -> Panels:
    families = [
        ("50 antennas", setting.cell(0), _PAPERS, 0),
        ("70 antennas", setting.cell(0, n_antennas=70), _PAPERS, 1),
        ("50 antennas, σ = 3 dB", setting.cell(3), _PAPERS, 2),
        ("50 antennas, global search", setting.cell(0), _GLOBAL, 6),
        ("σ = 3 dB, global search", setting.cell(3), _GLOBAL, 2),
        ("50 antennas, pilots by P5", setting.cell(0), _BETTER, 3),
    ]
    pairs = [
        _curves(label, _by_rate(cell, how), how, style) for label, cell, how, style in families
    ]
    loci = [Curve(top.label, power.y, top.y, "line", top.style) for top, power in pairs[:3]]
    peaks = np.array([np.array(locus.points())[:, np.argmax(locus.y)] for locus in loci])
    best_rates = [np.asarray(top.x)[np.argmax(top.y)] for top, _ in pairs[:3]]
    x = "rate (bits per channel use)"
    return {
        "8a": Panel(
            [*(pair[0] for pair in pairs), Curve("peaks", best_rates, peaks[:, 1], "star", 4)],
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
            title="Fig. 8c: efficiency against power",
        ),
    }


def _shortfall(panel: Panel, by_odisc: str, by_global_search: str) -> float:
    """The largest share of the efficiency that ODISC misses, at the rates that were checked."""
    rates, found = data(panel, by_odisc)
    _, possible = data(panel, by_global_search)
    return float(np.max(1 - found[np.isin(rates, _CHECKED_RATES)] / possible))


def _judge_8(panels: Panels) -> list[Claim]:
    names = ["50 antennas", "70 antennas", "50 antennas, σ = 3 dB"]
    tops = [data(panels["8a"], name) for name in names]
    powers = [data(panels["8b"], name) for name in names]
    peak_rate, peak = np.transpose([(x[y.argmax()], y.max()) for x, y in tops])
    # Between the finest rates, the teeth of P4's sawtooth are as large as the trend.
    rising = [rises(y[np.isin(x, _RATES)]) for x, y in powers]
    peaked = [has_one_peak(y) for _, y in tops]
    loci = [data(panels["8c"], name) for name in names]
    along_power = [has_one_peak(y[np.argsort(x, kind="stable")]) for x, y in loci]
    shortfall = _shortfall(panels["8a"], "50 antennas", "50 antennas, global search")
    shadowed_shortfall = _shortfall(panels["8a"], names[2], "σ = 3 dB, global search")

    def on_all(paper: str, holds: list[bool]) -> Claim:
        return claim(paper, f"on {sum(holds)} of 3 curves", all(holds), shape_holds=holds[0])

    def shifts(what: str, worse: int, better: int) -> Claim:
        ours = f"from {peak[worse]:.0f} at {peak_rate[worse]:g} bpcu "
        ours += f"to {peak[better]:.0f} at {peak_rate[better]:g}"
        higher = peak[better] > peak[worse]
        return claim(
            f"{what} moves the peak up and to the right",
            ours,
            higher and peak_rate[better] > peak_rate[worse],
            "It moves up, but not to the right.",
            shape_holds=higher,
        )

    return [
        on_all("A higher rate needs more power", rising),
        on_all("The efficiency rises, flattens out at a peak, and then falls", peaked),
        shifts("Adding antennas", 0, 1),
        shifts("Less shadowing", 2, 0),
        on_all("Against the best power, too, the efficiency has a single peak", along_power),
        claim(
            "Each rate has one best power, which shows “the optimality” of ODISC",
            f"it falls short of a global search by up to {shortfall:.1%} without shadowing, "
            f"and {shadowed_shortfall:.0%} at 3 dB",
            max(shortfall, shadowed_shortfall) <= SMALL,
            "With shadowing, a second and higher peak can appear at a low power. "
            "The other rows judge ODISC's curves.",
        ),
    ]


def _figure_9(setting: Setting) -> Panels:
    cell = setting.cell(6, theta=0.1)
    blocklengths = [200, 400, 600, 800, 1000]
    families = [
        ("θ = 0.1", cell, _PAPERS, 0),
        ("θ = 0.8", cell.replace(theta=0.8), _PAPERS, 1),
        ("θ = 0.1, 70 antennas", cell.replace(n_antennas=70), _PAPERS, 2),
        ("θ = 0.1, global search", cell, _GLOBAL, 0),
    ]
    pairs = []
    for label, base, how, style in families:
        found: dict[float, PowerResult] = {
            n: xu.optimal_power(with_blocklength(base, n), *how) for n in blocklengths
        }
        pairs.append(_curves(label, found, how, style))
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
    names = ["θ = 0.1", "θ = 0.8", "θ = 0.1, 70 antennas"]
    lax, strict, larger = (data(panels["9a"], name)[1] for name in names)
    lax_w, _, larger_w = (data(panels["9b"], name)[1] for name in names)
    lax_gain, strict_gain = lax[-1] - lax[0], strict[-1] - strict[0]
    extra_power = larger_w.mean() / lax_w.mean() - 1
    return [
        claim(
            "Under a lax θ, a longer block raises the efficiency “noticeably”",
            f"from {lax[0]:.0f} to {lax[-1]:.0f} bits/slot/W",
            rises(lax) and lax[-1] >= LARGE * lax[0],
            shape_holds=rises(lax),
        ),
        claim(
            "The longer block needs “minimal extra power”",
            f"from {lax_w[0]:.2f} to {lax_w[-1]:.2f} W",
            lax_w[-1] <= (1 + SMALL) * lax_w[0],
        ),
        claim(
            "Under a strict θ, a longer block is “not as cost-effective”",
            f"it gains {strict_gain:.0f} bits/slot/W, against {lax_gain:.0f}",
            strict_gain < lax_gain,
        ),
        claim(
            "More antennas raise the efficiency",
            f"70 in place of 50 give {np.mean(larger / lax) - 1:.0%} more, on average",
            np.all(larger > lax),
        ),
        claim(
            "More antennas raise the power “only slightly”",
            f"on average it falls from {lax_w.mean():.2f} to {larger_w.mean():.2f} W"
            if extra_power < 0
            else f"on average it rises from {lax_w.mean():.2f} to {larger_w.mean():.2f} W",
            0 < extra_power <= SMALL,
            "The paper explains the rise by the power that new antennas need, but eq. (49) has "
            "no such term. Here they save power, which is better than it claims.",
            shape_holds=extra_power > 0,
        ),
    ]


FIGURE_8 = Experiment(
    "energy efficiency against rate",
    "500 channel uses, θ = 0.2.",
    "The rates, antennas and shadowing are ours. The lines use the paper's method, ODISC with "
    "pilots by P4. The hollow markers use a global search, and we take ODISC to be optimal if it "
    f"comes within {SMALL:.0%} of that. Each peak is located to 0.025 bpcu. The power's rise is "
    "judged without those finer steps, where whole numbers of pilots make it jitter. A peak moves "
    "to the right along the rate, in (a).",
    _figure_8,
    _judge_8,
    unshadowed=(2,),
)
FIGURE_9 = Experiment(
    "energy efficiency against blocklength",
    "0.2 bpcu, 6 dB of shadowing.",
    "50 antennas unless marked; the blocklengths are ours. The lax θ = 0.1 and the strict 0.8 are "
    "those of the paper's text on Fig. 7. Pilots are by P4, and the power by ODISC unless marked. "
    "The global search is drawn for comparison: the paper's claim that ODISC is optimal is judged "
    "under Fig. 8.",
    _figure_9,
    _judge_9,
)
