"""The values at which each slider figure is drawn. The site has a frame for every combination.

A grid holds the slider's starting value, and every value that the lesson's question or its answer
names. `tests/site/site_questions.py` asks those questions. A frame is about 25 kB.
"""

from collections.abc import Sequence

from . import BuildError
from .contents import Lesson

EVERY = None  # all the values of the live slider
Grid = dict[str, Sequence[float] | None]

GRIDS: dict[str, dict[str, Grid]] = {
    "00": {
        "dashboard": {
            "n_antennas": [28, 30, 31, 32, 50],
            "power_w": [0.3, 0.33, 0.34],
            "arrival_bits": [40, 55, 64, 66, 67, 68],
            "n_pilots": [120, 160],
        },
    },
    "01": {
        "reflections": {"moved_cm": EVERY},
        "hardening": {"n_antennas": [1, 2, 4, 8, 16, 32, 50, 128], "sigma_db": [0, 4, 8]},
        "mean_gains": {"sigma_db": [0, 0.5, 1, 2, 4, 6, 10], "exponent": [2, 2.5, 4]},
    },
    "02": {
        "closing_in_picture": {"pilots": EVERY},
        "pilots": {"n_pilots": [8, 12, 20, 40, 80, 160, 320], "power_w": [0.25, 0.5, 1, 2]},
    },
    "03": {
        "sinr_law": {"n_antennas": [12, 14, 16, 24, 50], "n_users": [1, 2, 4, 8, 12, 16]},
    },
    "04": {
        "evidence_picture": {"percent": EVERY},
        "short_packets": {
            "n_data": [20, 50, 100, 200, 400, 800, 3000, 10_000],
            "error": [1e-9, 1e-7, 1e-5, 1e-3, 0.1],
        },
    },
    "05": {
        "queue_picture": {"slot": EVERY},
        "queue": {
            "load": [30, 40, 45, 50, 53, 54, 58],
            "theta": [0.003, 0.01, 0.02, 0.03, 0.04, 0.05],
        },
    },
    "06": {
        "bars_picture": {"age": EVERY},
        "bound_by_theta": {
            "theta": [0.01, 0.02, 0.03, 0.032, 0.041, 0.05],
            "load": [30, 40, 45, 50, 54],
            "deadline": [2, 10, 15],
        },
    },
    "07": {
        "link_picture": {"slot": EVERY},
        "adaptive_rate": {"error": EVERY, "power_w": [0.17, 0.2, 0.25, 0.3]},
    },
    "08": {
        "detector": {
            "angle_deg": [-70, -45, -42, -34, -18, -5, 0, 20, 45],
            "noise_var": [0.01, 0.1, 0.5, 2, 10],
        },
    },
    "09": {
        "split_picture": {"pilots": EVERY},
        "bracket_picture": {"cut": EVERY},
        "parts_picture": {"theta": EVERY},
        "ifgss": {"step": EVERY, "n_antennas": [30, 40, 50], "rate_bpcu": [0.2, 0.3]},
    },
    "10": {
        "two_links_picture": {"slot": EVERY},
        "effective_capacity": {"theta": EVERY, "blocklength": [200, 500, 800]},
    },
    "11": {
        "watts_picture": {"power_w": EVERY},
        "turning_picture": {"progress": EVERY},
        "circuit_picture": {"circuit_power_w": EVERY},
        "odisc": {
            "n_rounds": EVERY,
            "circuit_power_w": [0.5, 1.5],
            "rate_bpcu": [0.3, 0.5, 0.6, 0.7],
        },
    },
    "12": {
        "noise_picture": {"noise_w": EVERY},
    },
    "14": {
        "real_packet": {
            "n_antennas": [12, 20, 28, 32, 40, 50, 96, 256],
            "n_pilots": [40, 100],
            "power_w": [0.5, 2],
        },
        "trellis_picture": {"step": EVERY},
    },
    "15": {
        "load_picture": {"slot": EVERY},
        "messages": {
            "message_bits": [128, 256],
            "probability": [0.01, 0.05, 0.1],
            "packet_bits": EVERY,
        },
    },
    "16": {
        "walk_picture": {"slot": EVERY},
        "spell_chart": {"spell_slots": EVERY},
        "slow_fading": {"speed": [0.5, 1, 2, 5, 10, 30], "deadline": [5, 10, 20]},
    },
    "17": {
        "design_picture": {
            "spread_ns": [25, 55, 110],
            "level_db": [0, 10, 20],
            "n_antennas": [18, 20, 22],
        },
    },
}


def check_names(lessons: list[Lesson]) -> None:
    """Every slider figure must have a grid, and every grid a figure."""
    figures = [(lesson.number, name) for lesson in lessons for name in lesson.figures]
    grids = [(number, name) for number in GRIDS for name in GRIDS[number]]
    faults = []
    for number, name in sorted({*figures, *grids}):
        n_shown = figures.count((number, name))
        if n_shown == 0:
            faults.append(f"Lesson {number} has no figure {name!r}. Remove its grid.")
        elif n_shown > 1:
            faults.append(f"Lesson {number} has {n_shown} figures called {name!r}. Rename one.")
        elif (number, name) not in grids:
            faults.append(f"Lesson {number}'s figure {name!r} has no grid. Give it one.")
    if faults:
        raise BuildError("\n".join([*faults, "The grids are in docs/book/grids.py."]))
