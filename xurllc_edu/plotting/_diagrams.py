"""Pictures that several lessons share: the hall, and the system of the paper's Fig. 1."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from .._checks import Array
from ..radio.scenario import Scenario, check_pilot_length
from ._pictures import encode_drawing, ink, show_png
from ._sketches import PILOT, SIGNAL, TRAFFIC, arrow, label, sketch


def draw_hall(ax: Axes, scenario: Scenario) -> tuple[Array, Array]:
    """Draw a hall of 120 m by 60 m from above, with the base station on its left wall.

    This is the hall of lessons 00 and 17. The model knows only each user's distance, so the
    directions are ours. A cell that is larger than the default gets a larger hall.

    Parameters
    ----------
    ax
        The Matplotlib axes to draw on, as from `sketch`.
    scenario
        The cell, a `Scenario`.

    Returns
    -------
    Each user's x and y in metres, from the base station, for you to draw the users there.

    Examples
    --------
    >>> figure, ax = sketch("A hall with two users.")
    >>> x_m, y_m = draw_hall(ax, Scenario(distances_m=[35, 95]))
    >>> np.hypot(x_m, y_m).round(6).tolist()
    [35.0, 95.0]
    """
    distances_m = np.asarray(scenario.distances_m)
    length_m = max(120, 1.1 * distances_m.max())
    half_width_m = length_m / 4
    across = 0.8 * np.sin(2.4 * np.arange(scenario.n_users) + 0.9)  # scattered, and never alike
    y_m = across * np.minimum(half_width_m, distances_m)
    x_m = np.sqrt(distances_m**2 - y_m**2)

    walls = Rectangle((0, -half_width_m), length_m, 2 * half_width_m, fill=False, ec=ink(), lw=1.5)
    ax.add_patch(walls)
    ax.plot(0, 0, marker="^", markersize=13, color=ink(), zorder=5, clip_on=False)
    label(ax, 0.035 * length_m, 0, "base station", ha="left", boxed=True, zorder=5)
    margin_m = length_m / 60
    ax.set_xlim(-margin_m, length_m + margin_m)
    ax.set_ylim(-half_width_m - margin_m, half_width_m + margin_m)
    ax.set(aspect="equal", xlabel="along the hall (m)", ylabel="across (m)")
    ax.spines[:].set_visible(False)
    return x_m, y_m


def _antenna(ax: Axes, x: float, y: float) -> None:
    ax.plot(x + np.array([0, 0, -1, 1, 0]), y + np.array([0, 1.6, 3, 3, 1.6]), color=ink(), lw=1.1)


def _users(ax: Axes, scenario: Scenario, antenna_heights: list[float]) -> None:
    """The first two users and the last, each with a queue, an antenna and its paths."""
    shown = sorted({0, min(1, scenario.n_users - 1), scenario.n_users - 1})
    for user, y, n_waiting in zip(shown, (38, 30, 18), (1, 2, 4), strict=False):
        label(ax, 16, y + 3.2, f"user {user}, {scenario.distances_m[user]:.0f} m")
        arrow(ax, (2, y), (9, y), TRAFFIC)
        for place in range(6):
            colour = TRAFFIC if place >= 6 - n_waiting else "none"
            ax.add_patch(Rectangle((9.5 + 2.2 * place, y - 1.5), 2.2, 3, fc=colour, ec=ink()))
        ax.plot([22.7, 26], [y, y], color=ink(), lw=1.1)
        _antenna(ax, 26, y)
        for height in antenna_heights:
            ax.plot([28, 56], [y + 2.3, height + 2.3], color=SIGNAL, lw=0.8, alpha=0.55)
    if scenario.n_users > 3:
        label(ax, 16, 25, "⋮")


def _base_station(ax: Axes, antenna_heights: list[float]) -> None:
    for height in antenna_heights:
        _antenna(ax, 58, height)
        ax.plot([58, 62], [height, height], color=ink(), lw=1.1)
    label(ax, 58, 25, "⋮")
    steps = {62: "estimate\nthe\nchannel", 75: "separate\nthe\nusers", 88: "decode\neach\npacket"}
    for x, words in steps.items():
        ax.add_patch(Rectangle((x, 17), 10, 23, fc=ink(0.1), ec=ink()))
        label(ax, x + 5, 28.5, words)
    for x in (72, 85):
        arrow(ax, (x, 28.5), (x + 3, 28.5))


def _slot(ax: Axes, scenario: Scenario, n_pilots: int) -> None:
    split = 10 + 80 * n_pilots / scenario.blocklength
    ax.add_patch(Rectangle((10, 5), split - 10, 4.5, color=PILOT))
    ax.add_patch(Rectangle((split, 5), 90 - split, 4.5, color=SIGNAL))
    label(ax, 16, 2.7, f"{n_pilots} pilots", PILOT)
    label(ax, 82, 2.7, f"{scenario.blocklength - n_pilots} for data", SIGNAL)
    length = f"{1e3 * scenario.slot_s:g} ms, {scenario.blocklength} channel uses"
    label(ax, 50, 2.7, f"one slot: {length}")


def show_system(scenario: Scenario, n_pilots: int) -> None:
    """Show the users' queues, the channel, the base station and one slot in a notebook.

    This is our drawing of the paper's Fig. 1, from lesson 00.

    Parameters
    ----------
    scenario
        The cell, a `Scenario`.
    n_pilots
        Pilot symbols in each slot: at least one for each user, and fewer than the
        blocklength.

    Examples
    --------
    >>> show_system(Scenario(), n_pilots=100)  # doctest: +SKIP
    """
    n_pilots = check_pilot_length(scenario, n_pilots)
    description = (
        f"Diagram. On the left, {scenario.n_users} users each have a queue of bits and one "
        f"antenna. All send at once to a base station with {scenario.n_antennas} antennas, "
        "which estimates the channel, separates the users and decodes each packet. Below, one "
        f"slot holds {n_pilots} pilots and then {scenario.blocklength - n_pilots} data symbols."
    )
    figure, ax = sketch(description, height=0.5)
    ax.set(xlim=(0, 100), ylim=(0, 50))
    ax.axis("off")
    antenna_heights = [37, 32.5, 28, 19]
    _users(ax, scenario, antenna_heights)
    _base_station(ax, antenna_heights)
    _slot(ax, scenario, n_pilots)
    label(ax, 15, 46.5, f"Bits arrive and wait\n({scenario.n_users} users)")
    label(ax, 42, 46.5, "All send at once, through\npath loss and fading", SIGNAL)
    label(ax, 78, 46.5, f"The base station listens\n({scenario.n_antennas} antennas)")
    retry = "A packet that fails stays in its queue, and is sent again in the next slot."
    label(ax, 50, 13.5, retry)
    name = "Figure: queues, channel, base station and one slot"
    show_png(encode_drawing(figure, effort=9), name, description, live=None)
