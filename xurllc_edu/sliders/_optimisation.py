"""Slider figures for the optimisations: lessons 09 to 11."""

from functools import cache

import numpy as np

import xurllc_edu as xu

from .._checks import Array
from ..plotting import Curve, Panel, guide
from ._live import Frame, Slider, with_sliders

_POWERS_W = np.geomspace(0.01, 2, 70)


@with_sliders(
    step=Slider("evaluations", range(1, 13), 4),
    n_antennas=Slider("antennas", range(20, 61, 2), 50),
    rate_bpcu=Slider("rate (bpcu)", np.arange(14, 51, 2) / 100, 0.2, ".2f"),
)
def ifgss(step: int, n_antennas: int, rate_bpcu: float) -> Frame:
    cell = xu.Scenario(bandwidth_hz=480e3, n_antennas=n_antennas, rate_bpcu=rate_bpcu)
    lengths = np.arange(12, 240)
    errors = xu.mean_error(cell, lengths).sum(axis=-1)
    steps = xu.integer_golden_section(lambda n: errors[n - 12], 12, 239).trace[:step]
    last, left = steps[-1], (lengths >= steps[-1].low) & (lengths <= steps[-1].high)
    curves = [
        Curve("ruled out", lengths, errors, "faint"),
        Curve("still possible", lengths[left], errors[left]),
        Curve("evaluated", [s.x for s in steps], [s.value for s in steps], "dots"),
        Curve("latest", last.x, last.value, "linked"),
    ]
    panel = Panel(curves, x="pilots", y="summed error", log="y", xlim=(0, 240), ylim=(1e-10, 30))
    if last.low == last.high:
        return Frame(
            [panel],
            f"Done in {len(steps)}: {last.low} pilots. "
            f"Exhaustive search finds {lengths[errors.argmin()]}, in 228.",
        )
    return Frame(
        [panel], f"Evaluation {step}: the minimum is between {last.low} and {last.high} pilots."
    )


@with_sliders(
    theta=Slider("θ (per bit)", [0.001, 0.003, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 1, 3, 10], 0.2),
    blocklength=Slider("blocklength", range(100, 801, 20), 500),
)
def effective_capacity(theta: float, blocklength: int) -> Frame:
    cell, lengths = xu.Scenario(bandwidth_hz=2000 * blocklength), np.arange(12, blocklength)
    links = xu.link_service(cell, lengths)
    capacity = -np.sum(links.log_inverse_mgf(theta), axis=-1) / theta
    by_capacity, by_error = capacity.argmax(), np.sum(links.error, axis=-1).argmin()
    curves = [
        Curve("mean service", lengths, np.sum(links.mean_bits, axis=-1), "guide"),
        Curve("effective capacity", lengths, capacity),
        Curve("P5: most capacity", lengths[by_capacity], capacity[by_capacity], "star", 2),
        Curve("P4: least error", lengths[by_error], capacity[by_error], "dots", 1),
    ]
    panel = Panel(
        curves, x="pilots", y="bits per slot, all users", log="x", xlim=(11, 800), ylim=(0, 1900)
    )
    loss = 1 - capacity[by_error] / capacity[by_capacity]
    return Frame(
        [panel],
        f"P5 takes {lengths[by_capacity]} pilots. "
        f"P4 takes {lengths[by_error]}, and loses {loss:.0%} of the capacity.",
    )


@cache
def _capacity_table(rate_bpcu: float) -> Array:
    cell = xu.Scenario(
        distances_m=[35] + [95] * 5, n_antennas=30, bandwidth_hz=240e3, rate_bpcu=rate_bpcu
    )
    return xu.sweep_power(cell, _POWERS_W, "capacity").capacity


@with_sliders(
    n_rounds=Slider("round", range(1, 6), 2),
    circuit_power_w=Slider("circuit power (W)", np.arange(2, 21) / 10, 0.5, ".1f"),
    rate_bpcu=Slider("rate (bpcu)", np.arange(2, 11) / 10, 0.3, ".1f"),
)
def odisc(n_rounds: int, circuit_power_w: float, rate_bpcu: float) -> Frame:
    # The search runs on a table of the capacity, joined by straight lines, to keep up with a drag.
    capacity, consumed_w = _capacity_table(rate_bpcu), circuit_power_w + 2 * _POWERS_W
    result = xu.odisc(
        lambda p: float(np.interp(p, _POWERS_W, capacity)),
        lambda p: circuit_power_w + 2 * p,
        0.01,
        2,
    )
    rounds = result.trace[:n_rounds]
    last, efficiency = rounds[-1], capacity / consumed_w
    inner = [
        Curve("this round's profit", _POWERS_W, capacity - last.guess * consumed_w),
        Curve("GSS's answer", last.x, last.gap, "dots", 1),
        guide("", y=0),
    ]
    outer = [
        Curve("efficiency", _POWERS_W, efficiency),
        Curve("rounds so far", [r.x for r in rounds], [r.ratio for r in rounds], "dots", 1),
        Curve("optimum", _POWERS_W[efficiency.argmax()], efficiency.max(), "star", 2),
        guide("this round's price", y=last.guess),
    ]
    finished = len(rounds) == len(result.trace)
    trapped = finished and result.value < 0.999 * efficiency.max()
    note = f"Round {len(rounds)}: price {last.guess:.1f}, gap {last.gap:z.1f}, "
    note += f"next price {last.ratio:.1f}."
    if finished:
        note = f"Stopped in round {len(rounds)}, at {last.ratio:.1f}"
        if last.ratio < 0.999 * result.value:
            note += f". An earlier round had {result.value:.1f}"
        note += (
            f": trapped, since {efficiency.max():.1f} is possible." if trapped else ", the optimum."
        )
    return Frame(
        [
            Panel(outer, x="power (W)", y="bits per slot per watt", xlim=(0, 2.05), ylim=(-3, 110)),
            Panel(
                inner,
                x="power (W)",
                y="profit (bits per slot)",
                xlim=(0, 2.05),
                ylim=(-120, 300),
            ),
        ],
        note,
        warning=trapped,
    )
