"""Figs. 2 and 3: the searches, and error against pilot length."""

import numpy as np

import xurllc_edu as xu

from ..plotting import Curve, Panel
from ._experiment import Claim, Experiment, Panels, claim, close, data, has_one_peak, rises

_NARROW = xu.Scenario(bandwidth_hz=480e3)
_NO_MATCH = (
    "The best length depends on the noise and on where the users stand, and the paper gives "
    "neither in a form that we can use."
)


def _figure_2() -> Panels:
    search = xu.optimal_pilots(_NARROW, method="ifgss").trace
    cuts = np.arange(len(search))
    bracket = [
        Curve("upper bound", cuts, [step.high for step in search], "linked"),
        Curve("lower bound", cuts, [step.low for step in search], "linked"),
    ]
    progress: list[Curve] = []
    pilots: list[Curve] = []
    for name, objective in [("P4", "error"), ("P5", "capacity")]:
        power_w, n_pilots, efficiency = np.transpose(
            xu.optimal_power(xu.Scenario(), objective, "odisc").trace
        )
        rounds = np.arange(1, len(power_w) + 1)
        progress.append(Curve(f"efficiency, pilots by {name}", rounds, efficiency, "linked"))
        progress.append(Curve(f"power, pilots by {name}", rounds, 1e3 * power_w, "linked"))
        pilots.append(Curve(f"pilots by {name}", rounds, n_pilots, "linked", style=2 * len(pilots)))
    return {
        "2a": Panel(
            bracket, x="iteration", y="pilots (channel uses)", title="Fig. 2a: IFGSS closes in"
        ),
        "2b": Panel(
            progress,
            x="ODISC round",
            y="bits/slot/W, or power in mW",
            ylim=(0, 2100),
            title="Fig. 2b: ODISC's efficiency and power",
        ),
        "2c": Panel(
            pilots,
            x="ODISC round",
            y="pilots (channel uses)",
            ylim=(0, 260),
            title="Fig. 2c: ODISC's pilot length",
        ),
    }


def _judge_2(panels: Panels) -> list[Claim]:
    (cuts, upper), (_, lower) = (data(panels["2a"], f"{end} bound") for end in ("upper", "lower"))
    rounds, efficiency = data(panels["2b"], "efficiency, pilots by P4")
    power_mw, pilots = (
        data(panels["2b"], "power, pilots by P4")[1],
        data(panels["2c"], "pilots by P4")[1],
    )
    return [
        claim(
            "IFGSS's bounds close in from both sides, and meet in under 14 iterations",
            f"they meet after {cuts[-1]:.0f}",
            rises(lower) and rises(-upper) and lower[-1] == upper[-1] and cuts[-1] < 14,
        ),
        claim(
            "That is far quicker than exhaustive search",
            f"{len(cuts)} evaluations against {upper[0] - lower[0] + 1:.0f}",
            10 * len(cuts) < upper[0] - lower[0] + 1,
        ),
        claim("The bounds meet at 70 pilots", f"{upper[-1]:.0f}", close(upper[-1], 70), _NO_MATCH),
        claim(
            "ODISC raises the efficiency while it lowers the power",
            f"{efficiency[0]:.0f} to {efficiency[-1]:.0f} bits/slot/W, "
            f"and {power_mw[0] / 1e3:.2f} to {power_mw[-1] / 1e3:.2f} W",
            rises(efficiency) and power_mw[-1] < power_mw[0],
        ),
        claim("It converges in under 6 rounds", f"{rounds[-1]:.0f} rounds", rounds[-1] < 6),
        claim(
            "The pilot length rises, and settles at 191",
            f"from {pilots[0]:.0f} to {pilots[-1]:.0f}",
            rises(pilots) and close(pilots[-1], 191),
            "Our cell's best length at 0.5 W happens to be 191, "
            "but ODISC ends at another power, so that is chance.",
            shape_holds=rises(pilots),
        ),
    ]


_VARIANTS: dict[str, dict[str, float]] = {
    "50 antennas, 0.5 W, 0.2 bpcu": {},
    "30 antennas": {"n_antennas": 30},
    "0.75 W": {"power_w": 0.75},
    "0.1 bpcu": {"rate_bpcu": 0.1},
}


def _figure_3() -> Panels:
    cells, lengths = (
        [_NARROW.replace(**changes) for changes in _VARIANTS.values()],
        np.arange(12, 240),
    )
    curves = [
        Curve(name, lengths, xu.mean_error(cell, lengths).sum(axis=-1))
        for name, cell in zip(_VARIANTS, cells, strict=True)
    ]
    for name, kind, style in [("exhaustive", "star", 4), ("IFGSS", "dots", 6)]:
        found = [xu.optimal_pilots(cell, method=name.lower()) for cell in cells]
        curves.append(
            Curve(name, [f.n_pilots for f in found], [f.value for f in found], kind, style)
        )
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
    (pilots, errors), quick = data(panel, "exhaustive"), data(panel, "IFGSS")[0]
    n_dips = sum(has_one_peak(-np.log(data(panel, name)[1])) for name in _VARIANTS)

    def helps(what: str, before: int, after: int) -> Claim:
        ours = f"error {errors[before]:.1e} to {errors[after]:.1e}, "
        ours += f"pilots {pilots[before]:.0f} to {pilots[after]:.0f}"
        return claim(
            f"{what} lowers both the error and the best length",
            ours,
            errors[after] < errors[before] and pilots[after] < pilots[before],
        )

    return [
        claim(
            "Too few pilots and too many both raise the error",
            f"{n_dips} of 4 curves have one dip",
            n_dips == 4,
        ),
        claim(
            "IFGSS finds what exhaustive search finds",
            f"on {np.sum(quick == pilots)} of 4 curves, with the mended Algorithm 1",
            np.all(quick == pilots),
        ),
        helps("More power", 0, 2),
        helps("A lower rate", 0, 3),
        claim(
            "From 30 to 50 antennas, the error falls from 1.56e-2 to 3.92e-5",
            f"from {errors[1]:.2e} to {errors[0]:.2e}",
            close(errors[1], 1.56e-2) and close(errors[0], 3.92e-5),
            "The noise was fitted to bring the second number near, so only the first is evidence.",
            shape_holds=errors[0] < errors[1],
        ),
        claim(
            "and the best length from 139 to 69",
            f"from {pilots[1]:.0f} to {pilots[0]:.0f}",
            close(pilots[1], 139) and close(pilots[0], 69),
            _NO_MATCH,
            shape_holds=pilots[0] < pilots[1],
        ),
    ]


FIGURE_2 = Experiment(
    "50 antennas, 0.2 bpcu, θ = 0.2. (a) 0.5 W and 240 channel uses; (b, c) 500 channel uses.",
    "No shadowing. We count an iteration as one cut of the range, and a round as one outer step. "
    "Pilots by P5 are drawn beside the paper's P4.",
    _figure_2,
    _judge_2,
)
FIGURE_3 = Experiment(
    "240 channel uses, θ = 0.2. The text names 30 and 50 antennas.",
    "No shadowing. The base curve has Fig. 2a's settings, and each other curve changes one of "
    "them. The error is the sum over users, as in P4.",
    _figure_3,
    _judge_3,
)
