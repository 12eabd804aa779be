"""Pictures that several lessons share: the hall, and the system of the paper's Fig. 1."""

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from ._checks import Array
from .plotting import ink, label
from .plotting._pictures import COLOURS, show_picture
from .radio.scenario import Scenario, check_pilot_length

__all__ = ["draw_hall", "show_system"]

_BLUE, _RED, _GREEN = COLOURS[:3]


def draw_hall(ax: Axes, scenario: Scenario) -> tuple[Array, Array]:
    """Draw a hall of 120 m by 60 m from above, with the base station on its left wall.

    The model knows only each user's distance, so the directions are ours. A cell that is larger
    than the default gets a larger hall.

    Returns
    -------
    Each user's x and y in metres, from the base station, for you to draw the users there.

    Examples
    --------
    >>> x_m, y_m = draw_hall(Figure().subplots(), Scenario(distances_m=[35, 95]))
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
    label(ax, 0.025 * length_m, 0, "base\nstation", ha="left", boxed=True, zorder=5)
    margin_m = length_m / 60
    ax.set_xlim(-margin_m, length_m + margin_m)
    ax.set_ylim(-half_width_m - margin_m, half_width_m + margin_m)
    ax.set(aspect="equal", xlabel="along the hall (m)", ylabel="across (m)")
    ax.spines[:].set_visible(False)
    return x_m, y_m


def _text(ax: Axes, x: float, y: float, words: str, colour: str = "black") -> None:
    ax.text(x, y, words, ha="center", va="center", fontsize=12.5, color=colour)


def _arrow(ax: Axes, start: tuple[float, float], end: tuple[float, float], colour: str) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 1.6})


def _antenna(ax: Axes, x: float, y: float) -> None:
    ax.plot(x + np.array([0, 0, -1, 1, 0]), y + np.array([0, 1.6, 3, 3, 1.6]), "k", lw=1.4)


def _user(ax: Axes, y: float, name: str, n_waiting: int) -> None:
    _arrow(ax, (2, y), (9, y), _GREEN)
    for place in range(6):
        colour = _GREEN if place >= 6 - n_waiting else "white"
        ax.add_patch(Rectangle((9.5 + 2.2 * place, y - 1.5), 2.2, 3, fc=colour, ec="black"))
    ax.plot([22.7, 26], [y, y], "k", lw=1.4)
    _antenna(ax, 26, y)
    _text(ax, 16, y + 3.2, name)


def _system_figure(scenario: Scenario, n_pilots: int) -> Figure:
    n_pilots = check_pilot_length(scenario, n_pilots)
    figure = Figure((10, 5), dpi=100)
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, 100), ylim=(0, 50))
    ax.axis("off")

    shown = sorted({0, min(1, scenario.n_users - 1), scenario.n_users - 1})
    antenna_heights = [37, 32.5, 28, 19]
    for user, y, n_waiting in zip(shown, (38, 30, 18), (1, 2, 4), strict=False):
        _user(ax, y, f"user {user}, {scenario.distances_m[user]:.0f} m", n_waiting)
        for height in antenna_heights:
            ax.plot([28, 56], [y + 2.3, height + 2.3], color=_BLUE, lw=1, alpha=0.55)
    for height in antenna_heights:
        _antenna(ax, 58, height)
        ax.plot([58, 62], [height, height], "k", lw=1.4)
    _text(ax, 58, 25, "⋮")
    if scenario.n_users > 3:
        _text(ax, 16, 25, "⋮")

    for x, words in (
        (62, "estimate\nthe\nchannel"),
        (75, "separate\nthe\nusers"),
        (88, "decode\neach\npacket"),
    ):
        ax.add_patch(Rectangle((x, 17), 10, 23, fc="0.9", ec="black"))
        _text(ax, x + 5, 28.5, words)
    for x in (72, 85):
        _arrow(ax, (x, 28.5), (x + 3, 28.5), "black")
    _text(ax, 15, 46.5, f"Bits arrive and wait\n({scenario.n_users} users)")
    _text(ax, 42, 46.5, "All send at once, through\npath loss and fading", _BLUE)
    _text(ax, 78, 46.5, f"The base station listens\n({scenario.n_antennas} antennas)")
    _text(
        ax, 50, 13.5, "A packet that fails stays in its queue, and is sent again in the next slot."
    )

    split = 10 + 80 * n_pilots / scenario.blocklength
    ax.add_patch(Rectangle((10, 5), split - 10, 4.5, fc="white", ec=_RED, hatch="//", lw=1.5))
    ax.add_patch(Rectangle((split, 5), 90 - split, 4.5, fc=_BLUE, ec=_BLUE, alpha=0.35))
    _text(ax, 16, 2.7, f"{n_pilots} pilots", _RED)
    _text(ax, 82, 2.7, f"{scenario.blocklength - n_pilots} for data", _BLUE)
    slot = f"one slot: {1e3 * scenario.slot_s:g} ms, {scenario.blocklength} channel uses"
    _text(ax, 50, 2.7, slot)
    return figure


def show_system(scenario: Scenario, n_pilots: int) -> None:
    """Show the users' queues, the channel, the base station and one slot in a notebook."""
    with style.context("default"):  # it is drawn in black on white, whatever the reader's style
        figure = _system_figure(scenario, n_pilots)
        description = (
            f"Diagram. On the left, {scenario.n_users} users each have a queue of bits and one "
            f"antenna. All send at once to a base station with {scenario.n_antennas} antennas, "
            "which estimates the channel, separates the users and decodes each packet. Below, one "
            f"slot holds {n_pilots} pilots and then {scenario.blocklength - n_pilots} data symbols."
        )
        show_picture(figure, "Figure: queues, channel, base station and one slot", description)
