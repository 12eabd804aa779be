"""Figs. 2 and 3: the searches, and error against pilot length."""

import numpy as np

import xurllc_edu as xu

from .. import as_printed
from .._checks import Array
from ..link.efficiency import consumed_power_w
from ..optimise.power_curve import PowerCurve
from ..optimise.search import SearchResult
from ..plotting import Curve, Panel, readable
from ._experiment import (
    LARGE,
    SMALL,
    Claim,
    Experiment,
    Panels,
    Setting,
    claim,
    close,
    data,
    has_one_peak,
    rises,
)

_LENGTHS = np.arange(12, 240)


def _summed_errors(cell: xu.Scenario) -> Array:
    return np.asarray(xu.mean_error(cell, _LENGTHS).sum(axis=-1))


def _printed_search(errors: Array) -> SearchResult:
    return as_printed.integer_golden_section(lambda n: errors[n - 12], 12, 239)


def cost_panel(cell: xu.Scenario) -> Panel:
    """ODISC's work at several tolerances, for Section V-D. The paper has no such panel."""
    curve, digits = PowerCurve(cell, "error", 0), [2, 4, 6, 8]
    runs = [
        xu.odisc(
            lambda power_w: curve.at(power_w)[1].item(),
            lambda power_w: float(consumed_power_w(cell, power_w)),
            1e-6,
            cell.max_power_w,
            10.0**-k,
        ).trace
        for k in digits
    ]
    return Panel(
        [
            Curve("evaluations a round", digits, [len(r[0].inner.trace) for r in runs], "linked"),
            Curve("rounds", digits, [len(rounds) for rounds in runs], "linked"),
        ],
        x="digits of accuracy, log₁₀(1/ε)",
        y="count",
        ylim=(0, 45),
        title="Section V-D: what ODISC costs",
    )


def _figure_2(setting: Setting) -> Panels:
    narrow, cell = setting.cell(bandwidth_hz=480e3), setting.cell()
    mended = xu.optimal_pilots(narrow, method="ifgss").trace
    printed = _printed_search(_summed_errors(narrow)).trace
    printed_highs = [239, *(step.high for step in printed)]
    printed_lows = [12, *(step.low for step in printed)]
    bracket = [
        Curve("upper bound", range(len(mended)), [step.high for step in mended], "line", 0),
        Curve("lower bound", range(len(mended)), [step.low for step in mended], "line", 1),
        Curve("upper bound, as printed", range(len(printed) + 1), printed_highs, "dots", 0),
        Curve("lower bound, as printed", range(len(printed) + 1), printed_lows, "dots", 1),
    ]
    paths: list[Curve] = []
    pilots: list[Curve] = []
    for name, objective in [("P4", "error"), ("P5", "capacity")]:
        power_w, n_pilots, efficiency = np.transpose(
            xu.optimal_power(cell, objective, "odisc").trace
        )
        paths.append(Curve(f"pilots by {name}", power_w, efficiency, "linked"))
        pilots.append(Curve(f"pilots by {name}", range(1, len(power_w) + 1), n_pilots, "linked"))
    last_w, last_efficiency = np.transpose([np.array(path.points())[:, -1] for path in paths])
    return {
        "2a": Panel(
            bracket, x="iteration", y="pilots (channel uses)", title="Fig. 2a: IFGSS closes in"
        ),
        "2b": Panel(
            [*paths, Curve("last round", last_w, last_efficiency, "star", 4)],
            x="power (W)",
            y="efficiency (bits/slot/W)",
            xlim=(0, 2.1),
            ylim=(0, 900),
            title="Fig. 2b: ODISC, from right to left",
        ),
        "2c": Panel(
            pilots,
            x="ODISC round",
            y="pilots (channel uses)",
            ylim=(0, 260),
            title="Fig. 2c: ODISC's pilot length",
        ),
        "V-D": cost_panel(cell),
    }


def _judge_2(panels: Panels) -> list[Claim]:
    upper, lower = (data(panels["2a"], f"{end} bound, as printed")[1] for end in ("upper", "lower"))
    power_w, efficiency = data(panels["2b"], "pilots by P4")
    rounds, pilots = data(panels["2c"], "pilots by P4")
    (digits, inner), (_, outer) = (curve.points() for curve in panels["V-D"].curves)
    n_cuts = len(upper) - 1
    n_lengths = upper[0] - lower[0] + 1
    meet = lower[-1] == upper[-1]
    per_digit = np.diff(inner) / np.diff(digits)
    return [
        claim(
            "IFGSS's bounds close in from both sides, and meet “in less than 14 iterations”",
            f"as printed, they meet after {n_cuts}" if meet else "as printed, they never meet",
            rises(lower) and rises(-upper) and meet and n_cuts < 14,
        ),
        claim(
            "IFGSS shows “superior convergence performance” to exhaustive search",
            f"{n_cuts + 1} evaluations against {n_lengths:.0f}",
            meet and n_cuts + 1 < n_lengths,
        ),
        claim(
            "The bounds settle on one pilot length, which is 70",
            f"{upper[-1]:.0f}",
            meet and close(upper[-1], 70),
            "The best length depends on the noise, and ours was fitted to the paper's error.",
            shape_holds=meet,
        ),
        claim(
            "ODISC raises the efficiency “considerably”, and cuts the power “dramatically”",
            f"{efficiency[0]:.0f} to {efficiency[-1]:.0f} bits/slot/W, "
            f"and {power_w[0]:.2f} to {power_w[-1]:.2f} W",
            efficiency[-1] >= LARGE * efficiency[0] and power_w[0] >= LARGE * power_w[-1],
            shape_holds=efficiency[-1] > efficiency[0] and power_w[-1] < power_w[0],
        ),
        claim(
            "ODISC converges “in less than 6 iterations”",
            f"{rounds[-1]:.0f} rounds",
            rounds[-1] < 6,
        ),
        claim(
            "Meanwhile the pilot length rises, and settles at 191",
            f"from {pilots[0]:.0f} to {pilots[-1]:.0f}",
            rises(pilots) and close(pilots[-1], 191),
            "The length at which it settles depends on the noise.",
            shape_holds=rises(pilots),
        ),
        claim(
            "Section V-D: a round takes O(log 1/ε) evaluations",
            f"{per_digit.mean():.1f} more for each digit",
            np.all(inner / inner[0] <= digits / digits[0]),
        ),
        claim(
            "Section V-D: there are O(log 1/ε) rounds",
            f"{outer[0]:.0f} at {digits[0]:.0f} digits, and {outer[-1]:.0f} at {digits[-1]:.0f}",
            np.all(outer / outer[0] <= digits / digits[0]),
        ),
    ]


_VARIANTS: dict[str, dict[str, float]] = {
    "50 antennas, 0.5 W, 0.2 bpcu": {},
    "30 antennas": {"n_antennas": 30},
    "0.75 W": {"power_w": 0.75},
    "0.1 bpcu": {"rate_bpcu": 0.1},
}


def _figure_3(setting: Setting) -> Panels:
    cells = [setting.cell(None, bandwidth_hz=480e3, **changes) for changes in _VARIANTS.values()]
    errors = [_summed_errors(cell) for cell in cells]
    curves = [Curve(name, _LENGTHS, each) for name, each in zip(_VARIANTS, errors, strict=True)]
    best = [xu.optimal_pilots(cell) for cell in cells]
    quick = [_printed_search(each) for each in errors]
    curves += [
        Curve("exhaustive", [b.n_pilots for b in best], [b.value for b in best], "star", 4),
        Curve("IFGSS, as printed", [q.x for q in quick], [q.value for q in quick], "dots", 6),
    ]
    return {
        "3": Panel(
            curves,
            x="pilots (channel uses)",
            y="error, summed over users",
            log="y",
            title="Fig. 3: error against pilot length",
        )
    }


def _judge_3(panels: Panels) -> list[Claim]:
    panel = panels["3"]
    pilots, errors = data(panel, "exhaustive")
    quick, found = data(panel, "IFGSS, as printed")
    excess = np.max(found / errors - 1)
    n_dips = sum(has_one_peak(-np.log(data(panel, name)[1])) for name in _VARIANTS)

    def helps(what: str, before: int, after: int) -> Claim:
        ours = f"error {readable(errors[before], 2)} to {readable(errors[after], 2)}, "
        ours += f"pilots {pilots[before]:.0f} to {pilots[after]:.0f}"
        is_shorter = pilots[after] < pilots[before]
        return claim(
            f"{what} brings a “substantial” fall in the error, and a shorter best length",
            ours,
            is_shorter and errors[before] >= LARGE * errors[after],
            shape_holds=is_shorter and errors[before] > errors[after],
        )

    return [
        claim(
            "Too few pilots and too many both raise the error",
            f"{n_dips} of 4 curves have one dip",
            n_dips == 4,
        ),
        claim(
            "IFGSS's answers are “perfectly coincident” with those of exhaustive search",
            f"as printed, on {np.sum(quick == pilots)} of 4 curves",
            np.all(quick == pilots),
            f"It finds the valley, but misses by up to {abs(quick - pilots).max():.0f} in the "
            f"length, which costs {excess:.2%} in the error.",
            shape_holds=abs(excess) <= SMALL,
        ),
        helps("More power", 0, 2),
        helps("A lower rate", 0, 3),
        claim(
            "From 30 to 50 antennas, the error falls from 0.0156 to 3.92 × 10⁻⁵",
            f"from {readable(errors[1], 3)} to {readable(errors[0], 3)}",
            close(errors[1], 1.56e-2) and close(errors[0], 3.92e-5),
            "The noise was fitted to bring the second number near, so only the first is evidence.",
            shape_holds=errors[0] < errors[1],
        ),
        claim(
            "From 30 to 50 antennas, the best length falls from 139 to 69",
            f"from {pilots[1]:.0f} to {pilots[0]:.0f}",
            close(pilots[1], 139) and close(pilots[0], 69),
            "Our best length depends far less on the antennas.",
            shape_holds=pilots[0] < pilots[1],
        ),
    ]


FIGURE_2 = Experiment(
    "the two searches, and what ODISC costs",
    "50 antennas, 0.2 bpcu, θ = 0.2. (a) 0.5 W and 240 channel uses; (b, c) 500 channel uses.",
    "No shadowing. We count an iteration as one cut of the range, and a round as one outer step. "
    "IFGSS is judged as printed, with only its starting range mended; the lines are our mended "
    "search. ODISC is mended, since as printed it leaves its range. The panel for Section V-D is "
    "ours. There ε is the tolerance at which ODISC's inner and outer loops stop, and we take "
    "O(log 1/ε) to hold if the count grows no faster than the digits of accuracy.",
    _figure_2,
    _judge_2,
)
FIGURE_3 = Experiment(
    "error against pilot length",
    "240 channel uses, θ = 0.2. The text names 30 and 50 antennas.",
    "No shadowing. The base curve has Fig. 2a's settings, and each other curve changes one of "
    "them. The error is the sum over users, as in P4. The steps in power and rate are ours, so for "
    "the best length we judge only which way it moves. A search that misses the best length agrees "
    f"in shape if its error is within {SMALL:.0%} of the least.",
    _figure_3,
    _judge_3,
)
