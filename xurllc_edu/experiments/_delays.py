"""Figs. 4 to 6: the delay bound of the adaptive-rate link."""

import numpy as np
from numpy.typing import ArrayLike

import xurllc_edu as xu

from .. import as_printed
from ..plotting import TARGET, Curve, Panel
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

_COMMON = (
    "We follow the weakest user, with pilots by P4 at 0.2 bpcu, and integrate eq. (34) in place of "
    "Theorem 3."
)
_Y = "bound on P(W > deadline)"


def _link(cell: xu.Scenario) -> tuple[xu.GammaLaw, int]:
    """The weakest user's SINR law, and the channel uses for data."""
    n_pilots = xu.optimal_pilots(cell).n_pilots
    weakest = int(np.argmin(xu.large_scale_gains(cell)))
    return xu.sinr_law(cell, n_pilots, weakest), cell.blocklength - n_pilots


def _bound(
    link: tuple[xu.GammaLaw, int],
    error: float,
    theta: float | None,
    slots: ArrayLike = 10,
    load: float = 40,
) -> ArrayLike:
    service = xu.AdaptiveRateService(*link, error)
    return xu.delay_bound(xu.PoissonArrivals(load), service, slots, theta).probability


def _figure_4() -> Panels:
    slots, curves = np.arange(21), []
    links = {uses: _link(with_blocklength(xu.Scenario(), uses)) for uses in (280, 360, 500)}
    for uses, load, theta in [
        (500, 40, 0.2),
        (360, 40, 0.2),
        (360, 30, 0.2),
        (280, 40, 0.2),
        (280, 40, None),
    ]:
        label = f"{uses} uses, load {load}" + ("" if theta else ", best θ")
        curves.append(Curve(label, slots / 2, _bound(links[uses], 1e-6, theta, slots, load)))
    printed = as_printed.delay_bound(xu.PoissonArrivals(40), *links[280], 1e-6, slots, 0.2)
    curves += [
        Curve("280 uses, Theorem 4 as printed", slots / 2, printed.probability, "dots"),
        TARGET,
    ]
    return {
        "4": Panel(
            curves,
            x="deadline (ms)",
            y=_Y,
            log="y",
            xlim=(0, 10),
            ylim=(1e-20, 30),
            title="Fig. 4: the bound against the deadline",
        )
    }


def _judge_4(panels: Panels) -> list[Claim]:
    (ms, base), (_, short), (_, light), (_, best) = (
        data(panels["4"], label)
        for label in (
            "500 uses, load 40",
            "360 uses, load 40",
            "360 uses, load 30",
            "280 uses, load 40, best θ",
        )
    )
    falls, needs_ms = rises(-np.log(base)), ms[np.argmax(base <= 1e-7)]
    steep = (
        "At θ = 0.2 and a load of 40, a convergent series falls by a factor of 7,000 or more in "
        "every slot. A slope like the paper's needs a much smaller θ, and a busy queue."
    )
    return [
        claim(
            "The bound falls steeply with the deadline",
            f"by a factor of {base[2] / base[3]:.0e} a slot",
            falls,
        ),
        claim(
            "Below 1 ms it can exceed 0.1",
            f"{base[1]:.0e} at 0.5 ms",
            base[1] > 0.1,
            "It does on our busiest link, with 280 uses. See the next row.",
        ),
        claim(
            "It reaches 1e-7 at 5 to 7 ms",
            f"at {needs_ms:g} ms; with 280 uses and the best θ, "
            f"at {ms[np.argmax(best <= 1e-7)]:g} ms",
            5 <= needs_ms <= 7,
            steep,
            shape_holds=falls,
        ),
        claim(
            "Beyond 7 ms it is below 1e-8",
            f"at most {base[ms > 7].max():.0e}",
            base[ms > 7].max() < 1e-8,
        ),
        claim(
            "A longer block lowers it",
            f"at 1 ms, from {short[2]:.1e} with 360 uses to {base[2]:.1e} with 500",
            np.all(base[1:] < short[1:]),
        ),
        claim(
            "A lighter load lowers it",
            f"at 1 ms and 360 uses, from {short[2]:.1e} at load 40 to {light[2]:.1e} at 30",
            np.all(light[1:] < short[1:]),
        ),
    ]


_CELLS_5 = {
    "0.2 W": {"power_w": 0.2},
    "0.25 W": {"power_w": 0.25},
    "0.2 W, 60 antennas": {"power_w": 0.2, "n_antennas": 60},
}


def _figure_5() -> Panels:
    errors = np.logspace(-6, -0.3, 58)
    links = {name: _link(xu.Scenario().replace(**changes)) for name, changes in _CELLS_5.items()}
    links["0.5 W"] = _link(xu.Scenario())
    curves = [
        Curve(f"{name}, best θ", errors, np.array([_bound(link, e, None) for e in errors]))
        for name, link in links.items()
    ]
    for name in ("0.2 W", "0.5 W"):
        bounds = np.array([_bound(links[name], error, 0.2) for error in errors[::2]])
        curves.append(
            Curve(f"{name}, θ = 0.2", errors[::2], bounds, "dots", list(links).index(name))
        )
    return {
        "5": Panel(
            [*curves, TARGET],
            x="packet error probability",
            y=_Y,
            log="xy",
            ylim=(1e-62, 1e3),
            title="Fig. 5: the bound against the packet error",
        )
    }


def _judge_5(panels: Panels) -> list[Claim]:
    (errors, base), (_, louder), (_, larger) = (
        data(panels["5"], f"{name}, best θ") for name in _CELLS_5
    )
    tried, fixed = data(panels["5"], "0.5 W, θ = 0.2")
    dips, best, last_useful = (
        has_one_peak(-np.log(base)),
        errors[base.argmin()],
        tried[fixed < 1].max(),
    )
    return [
        claim(
            "Too small an error and too large an error both raise the bound",
            "one dip at 0.2 W and the best θ" if dips else "no single dip",
            dips,
        ),
        claim(
            "The best error is between 0.01 and 0.02",
            f"{best:.2f} at 0.2 W, and {errors[louder.argmin()]:.0e} at 0.25 W",
            0.01 <= best <= 0.02,
            "The dip's place depends strongly on the power, which the caption does not give.",
            shape_holds=dips,
        ),
        claim(
            "That dip is seen at θ = 0.2",
            f"no bound below 1 for errors above {last_useful:.0e}",
            last_useful >= 0.01,
            "At θ = 0.2 and a load of 40 the series diverges for any error above 1.43e-4, "
            "whatever the radio.",
        ),
        claim(
            "More power, or more antennas, lower the bound",
            f"its lowest value goes from {base.min():.0e} to {louder.min():.0e}, "
            f"or to {larger.min():.0e}",
            np.all(np.maximum(louder, larger) <= base)
            and max(louder.min(), larger.min()) < base.min(),
        ),
    ]


def _figure_6() -> Panels:
    antennas, curves = np.array([*range(16, 60, 2), *range(60, 201, 5)]), []
    for style, sigma_db in enumerate((0, 3, 6)):
        links = [_link(shadowed(sigma_db, n_antennas=n)) for n in antennas]
        for theta, name, kind in [(0.2, "θ = 0.2", "line"), (None, "best θ", "dots")]:
            bounds = np.array([_bound(link, 1e-6, theta) for link in links])
            shown = bounds < (np.inf if theta else 1)  # a row of markers at 1 would hide the lines
            label = f"σ = {sigma_db} dB, {name}"
            curves.append(Curve(label, antennas[shown], bounds[shown], kind, style))
    return {
        "6": Panel(
            [*curves, TARGET],
            x="antennas",
            y=_Y,
            log="y",
            title="Fig. 6: the bound against the antennas",
        )
    }


def _judge_6(panels: Panels) -> list[Claim]:
    antennas = data(panels["6"], "σ = 0 dB, θ = 0.2")[0]
    bounds = np.array([data(panels["6"], f"σ = {sigma} dB, θ = 0.2")[1] for sigma in (0, 3, 6)])
    needed = np.where(bounds <= 1e-7, antennas, np.inf).min(axis=1)
    return [
        claim(
            "More antennas lower the bound greatly",
            f"from {bounds[0, 0]:.0g} to a floor of {bounds[0, -1]:.0e}, "
            "the error to the tenth power",
            all(rises(-np.log(row)) for row in bounds),
        ),
        claim(
            "Shadowing does great harm",
            "at 0, 3 and 6 dB the target needs {:.0f}, {:.0f} and {:.0f} antennas".format(*needed),
            np.all(np.diff(needed) > 0),
        ),
        claim(
            "More antennas make up even for 6 dB of shadowing (it says “in throughput”; "
            "we test the plotted bound)",
            f"with {needed[2] / needed[0]:.1f} times as many",
            np.isfinite(needed[2]),
        ),
    ]


FIGURE_4 = Experiment(
    "0.5 W, 50 antennas, error 1e-6, θ = 0.2.",
    f"{_COMMON} The blocklengths and loads (bits per slot) are ours. "
    "Unless a row says otherwise, it uses 500 uses and "
    "a load of 40, as in Figs. 5 and 6; the shorter blocks show where the link begins to struggle. "
    "A curve that stays at 1 has a divergent series.",
    _figure_4,
    _judge_4,
)
FIGURE_5 = Experiment(
    "500 channel uses, a 5 ms deadline, θ = 0.2, 40 bits per slot.",
    f"{_COMMON} The powers and antennas are ours: the usual 0.5 W and 50, and weaker links on "
    "which the queue is busy. The best θ is drawn beside the caption's.",
    _figure_5,
    _judge_5,
)
FIGURE_6 = Experiment(
    "500 channel uses, a 5 ms deadline, error 1e-6, θ = 0.2, 40 bits per slot.",
    f"{_COMMON} The power is 0.5 W. The best θ is drawn beside the caption's.",
    _figure_6,
    _judge_6,
)
