"""The lessons' "predict, then move it" questions, as settings that the site's grids must hold."""

import re

from book.contents import figure_name

ANY = ""  # the answer is in the picture, and its description does not put it in words

# For each lesson: the figure, the readouts to move to from the setting before, and what the
# lesson's answer says must then be seen, as a pattern for the picture's description.
ANSWERS = {
    "00": [
        ("dashboard", {"n_antennas": 30}, "^11 of 12"),
        ("dashboard", {"n_antennas": 31}, "^12 of 12"),
        ("dashboard", {"n_antennas": 28, "power_w": "0.33"}, "^11 of 12"),
        ("dashboard", {"power_w": "0.34"}, "^12 of 12"),
        ("dashboard", {"power_w": "0.30", "arrival_bits": 55}, "^10 of 12"),
        ("dashboard", {"arrival_bits": 64}, "^9 of 12"),
        ("dashboard", {"arrival_bits": 68}, "Unstable for 12"),
        ("dashboard", {"arrival_bits": 67}, "^0 of 12"),
        ("dashboard", {"n_pilots": 120}, "^10 of 12"),
    ],
    "01": [
        ("hardening", {"n_antennas": 1}, "70.0 dB; in the shadow, 78.0 dB"),
        ("hardening", {"n_antennas": 128}, "2.2 dB; in the shadow, 10.2 dB"),
        ("mean_gains", {"sigma_db": 0.5}, ANY),
        ("mean_gains", {"sigma_db": 1}, ANY),
    ],
    "02": [
        ("pilots", {"n_pilots": 40, "power_w": "0.50"}, "δ = 0.46"),
        ("pilots", {"n_pilots": 20, "power_w": "1.00"}, "δ = 0.46"),
        ("pilots", {"n_pilots": 12}, "δ = "),
        ("pilots", {"n_pilots": 8}, "^Impossible"),
    ],
    "03": [
        ("sinr_law", {"n_users": 2}, "Gamma law gives 1.1 ×"),
        ("sinr_law", {"n_users": 1}, "Gamma law gives 10⁻⁷"),
        ("sinr_law", {"n_users": 12, "n_antennas": 50}, ANY),
    ],
    "04": [
        ("short_packets", {"n_data": 200, "error": "0.001"}, "60% of capacity"),
        ("short_packets", {"n_data": 800, "error": "10⁻⁵"}, "72% of capacity"),
    ],
    "05": [
        ("queue", {"load": 53}, "^The queue is stable"),
        ("queue", {"load": 54}, "^Unstable"),
        ("queue", {"load": 40, "theta": "0.040"}, "the bound is"),
        ("queue", {"theta": "0.050"}, "diverges"),
    ],
    "06": [
        ("bound_by_theta", {"load": 45}, "diverges"),
        ("bound_by_theta", {"theta": 0.032}, "diverges"),
        ("bound_by_theta", {"theta": 0.03}, "the bound is"),
    ],
    "07": [
        ("adaptive_rate", {"power_w": "0.30", "error": "0.001"}, "× 10⁻²⁸"),
        ("adaptive_rate", {"error": "10⁻⁴"}, "× 10⁻²⁹"),
    ],
    "08": [
        ("detector", {"angle_deg": 0}, "is -1.76 dB"),  # 1 / (1 + 0.5)
        ("detector", {"angle_deg": -45}, "is 0 dB"),  # (1 / 2) / 0.5
        ("detector", {"angle_deg": -34}, r"is (\S+) dB\. The best detector reaches \1 dB"),
        ("detector", {"noise_var": 0.01, "angle_deg": -45}, "is 17 dB"),  # (1 / 2) / 0.01
        ("detector", {"noise_var": 10, "angle_deg": -5}, r"is (\S+) dB\. .* reaches \1 dB"),
    ],
    "09": [
        ("parts_picture", {"theta": 0.35}, ANY),
        ("ifgss", {"step": 12}, "^Done in .*: 107 pilots"),
        ("ifgss", {"n_antennas": 30}, r"^Done in .*: 1[1-9]\d pilots"),
        ("ifgss", {"n_antennas": 50, "rate_bpcu": "0.30"}, r"^Done in .*: 1[1-9]\d pilots"),
    ],
    "10": [
        ("effective_capacity", {"theta": 0.001}, r"loses \d\d%"),
        ("effective_capacity", {"theta": 10}, r"loses \d%"),
    ],
    "11": [
        ("circuit_picture", {"circuit_power_w": 2}, ANY),
        ("odisc", {"n_rounds": 5, "rate_bpcu": 0.5}, "trapped"),
        ("odisc", {"rate_bpcu": 0.6}, "trapped"),
        ("odisc", {"rate_bpcu": 0.7}, ", the optimum"),
    ],
    "12": [
        ("noise_picture", {"noise_w": 0.12}, "107 pilots"),
        ("noise_picture", {"noise_w": 0.025}, "10⁻²³"),
    ],
    "14": [
        ("real_packet", {"n_antennas": 50}, "^0 of 30"),
        ("real_packet", {"n_antennas": 256}, "^0 of 30"),
    ],
    "15": [
        ("messages", {"packet_bits": 96}, "late: [2-9] × 10⁻⁷"),
        ("messages", {"packet_bits": 112}, r"late: [^.]*10⁻[⁸⁹]\."),
        ("messages", {"packet_bits": 208}, r"late: [^.]*10⁻[⁸⁹]\."),
        ("messages", {"packet_bits": 224}, "late: [^.]*10⁻⁶"),
    ],
    "16": [
        ("spell_chart", {"spell_slots": 5}, " 90 slots"),
        ("spell_chart", {"spell_slots": 10}, " 190 slots"),
        ("slow_fading", {"speed": 1, "deadline": 20}, ANY),
        ("slow_fading", {"speed": 10, "deadline": 10}, ANY),
    ],
    "17": [
        ("design_picture", {"spread_ns": 110}, "late: [2-9] × 10⁻⁷"),
        ("design_picture", {"level_db": 20}, "late: [^.]*10⁻⁸"),
        ("design_picture", {"level_db": 10, "n_antennas": 22}, "late: [^.]*10⁻⁹"),
    ],
}

# Numbers that a figure's question names, and that are not values for its sliders.
NOT_SETTINGS = {"noise_picture": {50, 69}}


def numbers_in_question(lesson, name):
    """The numbers, outside formulas, in the bold question that comes last before a figure."""
    prose = ""
    for cell in lesson.notebook.cells:
        if cell.cell_type == "markdown":
            prose = cell.source
        elif figure_name(cell.source) == name:
            break
    bold = re.findall(r"\*\*Predict:\*\*.*|\*\*.+?\*\*", prose)
    questions = re.sub(r"\$.*?\$", "", " ".join(text for text in bold if "?" in text))
    return set(map(float, re.findall(r"(?<![\w.])\d+(?:\.\d+)?", questions)))
