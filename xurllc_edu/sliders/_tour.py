"""The tour's dashboard."""

import numpy as np

from .. import PoissonArrivals, Scenario, delay_bound, link_service
from ..plotting import TARGET, Curve, Panel, guide
from ._live import Frame, Slider, with_sliders


@with_sliders(
    n_antennas=Slider("antennas", range(12, 101), 28),
    power_w=Slider("power (W)", np.arange(5, 101) / 100, 0.3, ".2f"),
    arrival_bits=Slider("load (bits per slot)", range(1, 101), 40),
    n_pilots=Slider("pilots", range(12, 400, 2), 160),
)
def dashboard(n_antennas: int, power_w: float, arrival_bits: int, n_pilots: int) -> Frame:
    cell = Scenario(n_antennas=n_antennas, power_w=power_w)
    slots = np.arange(17)
    bound = delay_bound(PoissonArrivals(arrival_bits), link_service(cell, n_pilots), slots[:, None])
    tails, delay_ms = np.asarray(bound.probability), slots * cell.slot_s * 1e3
    between = np.vstack([tails[:, 1:-1], np.full(cell.n_users - 2, np.nan)]).T  # NaN parts them
    left = Panel(
        [
            Curve("nearest user", delay_ms, tails[:, 0]),
            Curve("farthest user", delay_ms, tails[:, -1]),
            Curve("the ten between", np.append(delay_ms, np.nan), between, "faint"),
            TARGET,
            guide("deadline, 5 ms", x=5),
        ],
        x="delay (ms)",
        y="bound on P(longer delay)",
        log="y",
        xlim=(0, 8),
        ylim=(1e-16, 5),
    )
    at_deadline, distances_m = np.maximum(tails[10], 1e-15), np.array(cell.distances_m)
    meets = at_deadline <= 1e-7
    right = Panel(
        [
            Curve("guaranteed", distances_m[meets], at_deadline[meets], "dots", 2),
            Curve("not guaranteed", distances_m[~meets], at_deadline[~meets], "dots", 1),
            TARGET,
        ],
        x="user's distance (m)",
        y="bound at 5 ms (floor $10^{-15}$)",
        log="y",
        xlim=(30, 100),
        ylim=(1e-16, 5),
    )
    note = f"{meets.sum()} of 12 users have the guarantee."
    n_unstable = int(np.sum(~np.asarray(bound.stable)[10]))
    if n_unstable:
        note += f" Unstable for {n_unstable}: more bits arrive than the link can carry."
    return Frame([left, right], note, warning=n_unstable > 0)
