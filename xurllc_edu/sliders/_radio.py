"""Slider figures for the radio link: lessons 01 to 04 and 08."""

import numpy as np

import xurllc_edu as xu

from ..plotting import TARGET, Curve, Panel, guide, readable
from ._live import Frame, Slider, with_sliders


@with_sliders(
    n_antennas=Slider("antennas", [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 50, 64, 100, 128], 4),
    sigma_db=Slider("shadowing σ (dB)", np.arange(0, 10.5, 0.5), 4),
)
def hardening(n_antennas: int, sigma_db: float) -> Frame:
    fading = xu.complex_normal((128, 80), rng=0)[:n_antennas]
    fading_db = xu.to_db(np.mean(abs(fading) ** 2, axis=0))
    law, levels_db = xu.GammaLaw(n_antennas, 1 / n_antennas), np.linspace(-80, 10, 451)
    cdf = np.asarray(law.cdf(xu.from_db(levels_db)))
    users = {"no shadow": 0, "shadow of 2σ": -2 * sigma_db}
    traces = [Curve(name, np.arange(80), fading_db + shift) for name, shift in users.items()]
    tails = [Curve(name, levels_db + shift, cdf) for name, shift in users.items()]
    margin_db = -np.interp(np.log(1e-7), law.logcdf(xu.from_db(levels_db)), levels_db)
    return Frame(
        [
            Panel(traces, x="slot", y="gain per antenna (dB)", xlim=(0, 79), ylim=(-45, 10)),
            Panel(
                [*tails, TARGET],
                x="level (dB)",
                y="P(gain below the level)",
                log="y",
                xlim=(-80, 10),
                ylim=(1e-9, 3),
            ),
        ],
        f"Margin for one fade in ten million: {margin_db:.1f} dB; "
        f"in the shadow, {margin_db + 2 * sigma_db:.1f} dB.",
    )


@with_sliders(
    n_pilots=Slider("pilots", range(4, 500, 4), 40),
    power_w=Slider("power (W)", np.arange(1, 41) / 20, 0.5, ".2f"),
)
def pilots(n_pilots: int, power_w: float) -> Frame:
    cell, line = xu.Scenario(power_w=power_w), np.array([-4, 4])
    estimates, truths, delta, kept = np.empty(0), np.empty(0), np.nan, np.full(12, np.nan)
    note = f"Impossible: 12 orthogonal sequences need at least 12 pilots, not {n_pilots}."
    if n_pilots >= cell.n_users:
        statistics = xu.estimate_statistics(cell, n_pilots)
        kept, delta = statistics.delta, statistics.delta[-1]
        truths, noise = xu.complex_normal((2, 150), rng=0).real
        estimates = truths + noise * np.sqrt(1 / delta - 1)
        note = f"Farthest user: δ = {delta:.2f}. Channel uses left for data: {500 - n_pilots}."
    scatter = [
        Curve("one antenna each", estimates, truths, "cloud", 4),
        Curve("slope δ", line, delta * line, style=0),
        Curve("slope 1", line, line, "guide"),
    ]
    return Frame(
        [
            Panel(
                scatter,
                x="least-squares estimate (real part)",
                y="true fading (real part)",
                xlim=(-4, 4),
                ylim=(-3, 3),
            ),
            Panel(
                [Curve("", cell.distances_m, kept, "linked")],
                x="user's distance (m)",
                y="share of the channel known, δ",
                xlim=(30, 100),
                ylim=(0, 1.05),
            ),
        ],
        note,
        warning=n_pilots < cell.n_users,
    )


@with_sliders(
    n_antennas=Slider("antennas", range(2, 65), 14), n_users=Slider("users", range(1, 25), 12)
)
def sinr_law(n_antennas: int, n_users: int) -> Frame:
    levels_db = np.linspace(-30, 15, 226)
    levels = np.asarray(xu.from_db(levels_db))
    pdfs, cdfs = np.full((2, 2, len(levels)), np.nan)
    note = f"Impossible in this model: {n_users} users need at least {n_users} antennas."
    if n_antennas >= n_users:
        cell = xu.Scenario(
            n_antennas=n_antennas, distances_m=np.linspace(95, 35, n_users), power_w=2
        )
        laws = [xu.sinr_law(cell, 40, 0, model) for model in ("exact", "gamma")]
        pdfs = np.array([law.pdf(levels) for law in laws]) * levels * np.log(10) / 10
        log_cdfs = np.array([law.logcdf(levels) for law in laws])
        cdfs = np.exp(log_cdfs)
        gamma_says = np.exp(np.interp(np.log(1e-7), *log_cdfs))
        note = f"Where the exact law gives 10⁻⁷, the Gamma law gives {readable(gamma_says)}."
        if cdfs[0, 0] > 1e-7:
            note = "With so few antennas the curves reach the target to the left of this picture."
    densities, tails = (
        [Curve("exact", levels_db, y[0]), Curve("Gamma", levels_db, y[1])] for y in (pdfs, cdfs)
    )
    return Frame(
        [
            Panel(
                densities,
                x="farthest user's SINR (dB)",
                y="density (per dB)",
                xlim=(-20, 15),
                ylim=(0, 0.8),
            ),
            Panel(
                [*tails, TARGET],
                x="SINR level (dB)",
                y="P(SINR below the level)",
                log="y",
                xlim=(-30, 10),
                ylim=(1e-9, 3),
            ),
        ],
        note,
        warning=n_antennas < n_users,
    )


@with_sliders(
    n_data=Slider(
        "data channel uses", [20, 30, 50, 70, 100, 150, 200, 300, 400, 800, 1000, 3000, 10_000], 200
    ),
    error=Slider("error probability", np.logspace(-9, -1, 9), 1e-5, "book"),
)
def short_packets(n_data: int, error: float) -> Frame:
    sinr_db = np.linspace(-20, 5, 301)
    sinr = xu.from_db(sinr_db)
    rate = float(xu.achievable_rate(0.5, n_data, error))
    rates = [
        Curve("capacity", sinr_db, xu.capacity(sinr)),
        Curve("rate, eq. (16)", sinr_db, xu.achievable_rate(sinr, n_data, error)),
        Curve("threshold", xu.to_db(xu.threshold_sinr(n_data, error)), 0, "star"),
    ]
    errors = [
        Curve("error at 0.2 bpcu", sinr_db, xu.error_probability(sinr, n_data, 0.2)),
        guide("chosen error", y=error),
        guide("capacity = 0.2 bpcu", x=float(xu.to_db(2**0.2 - 1))),
    ]
    share = rate / float(xu.capacity(0.5))
    return Frame(
        [
            Panel(
                rates, x="SINR (dB)", y="rate (bits per channel use)", xlim=(-20, 5), ylim=(-0.1, 2)
            ),
            Panel(
                errors,
                x="SINR (dB)",
                y="error probability",
                log="y",
                xlim=(-20, 5),
                ylim=(1e-10, 3),
            ),
        ],
        f"At an SINR of 0.5 ({readable(-3)} dB) eq. (16) gives {n_data * rate:.0f} bits, "
        f"{share:.0%} of capacity."
        if rate
        else f"Impossible by eq. (16): an SINR of 0.5 ({readable(-3)} dB) is below its threshold.",
        warning=rate == 0,
    )


@with_sliders(
    angle_deg=Slider("your angle (degrees)", range(-90, 90), 20),
    noise_var=Slider("noise, 1/ω", [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10], 0.5),
)
def detector(angle_deg: int, noise_var: float) -> Frame:
    estimate = np.array([[1.0, 1.0], [0.0, 1.0]])

    def sinr_db(degrees: np.ndarray) -> np.ndarray:
        row = np.stack([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))], axis=-1)
        sinr = xu.detector_sinr(np.stack([row, row], axis=-2), estimate, noise_var)[..., 0]
        return np.asarray(xu.to_db(np.maximum(sinr, 1e-9)))

    best_row = xu.min_error_detector(estimate, noise_var)[0].real
    marks = np.array([angle_deg, 0, -45, np.degrees(np.arctan2(best_row[1], best_row[0]))])
    heights, angles = sinr_db(marks), np.linspace(-90, 90, 361)
    turn = np.radians(angle_deg)
    arrows = [
        Curve("wanted user; max. ratio", [0, 1], [0, 0], "linked", 2),
        Curve("interferer", [0, 1], [0, 1], "linked", 3),
        Curve("zero forcing", [0, 0.9], [0, -0.9], "linked", 1),
        Curve("your detector", [0, 1.3 * np.cos(turn)], [0, 1.3 * np.sin(turn)], "linked", 4),
    ]
    scores = [
        Curve("", angles, sinr_db(angles), style=6),
        Curve("yours", marks[0], heights[0], "star", 4),
        Curve("maximum ratio", marks[1], heights[1], "dots", 2),
        Curve("zero forcing", marks[2], heights[2], "dots", 1),
        Curve("MMSE", marks[3], heights[3], "dots", 0),
    ]
    return Frame(
        [
            Panel(
                arrows, x="antenna 0", y="antenna 1", xlim=(-1.4, 2), ylim=(-1.4, 1.4), square=True
            ),
            Panel(
                scores,
                x="detector's angle (degrees)",
                y="SINR (dB)",
                xlim=(-90, 90),
                ylim=(-25, 20),
            ),
        ],
        f"Your SINR is {readable(heights[0].round(2))} dB. "
        f"The best detector reaches {readable(heights[3].round(2))} dB.",
    )
