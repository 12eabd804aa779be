"""Whether each verdict survives other shadowing draws and other noises.

That takes minutes to find out, so `survey.json` holds the answers.
`python -m xurllc_edu.experiments` writes it again.
"""

import json
from pathlib import Path
from typing import Any

from ._experiment import AGREES, Claim, Experiment, Setting

FILE = Path(__file__).with_name("survey.json")
DRAWS = [Setting(seed=seed, sigma_db=3) for seed in range(1, 11)]
# The noise that gives the paper's 70 pilots, and then half and twice our own.
NOISES = [Setting(noise_w=noise_w) for noise_w in (0.025, 0.06, 0.24)]


def verdicts(experiment: Experiment, setting: Setting) -> list[str]:
    return [claim.verdict for claim in experiment.judge(experiment.compute(setting))]


def survey(number: int, experiment: Experiment) -> dict[str, dict[str, Any]]:
    """For each claim, what our own cell gives, and the verdict in each of the other settings."""
    draws = [verdicts(experiment, setting) for setting in DRAWS]
    noises = [verdicts(experiment, setting) for setting in NOISES]
    return {
        claim.paper: {
            "figure": number,
            "ours": claim.ours,
            "verdict": claim.verdict,
            "why": claim.why,
            "draws": [] if k in experiment.unshadowed else [each[k] for each in draws],
            "noises": [each[k] for each in noises],
        }
        for k, claim in enumerate(experiment.judge(experiment.compute(Setting())))
    }


def stored_rows() -> dict[str, dict[str, Any]]:
    return dict(json.loads(FILE.read_text(encoding="utf-8")))


def report(experiment: Experiment, claims: list[Claim]) -> list[str]:
    """A figure's settings, its verdicts and their reasons, as blocks of Markdown."""
    blocks = [
        f"**The paper's settings.** {experiment.caption}\n\n**Our choices.** {experiment.choices}",
        verdict_table(claims),
        "\n".join(f"- *{claim.paper}.* {claim.why}" for claim in claims if claim.why),
    ]
    return [block for block in blocks if block]


def verdict_table(claims: list[Claim]) -> str:
    """The claims in Markdown, each with the number of other settings that give the same verdict."""
    stored = stored_rows()
    lines = [
        "| Claim, in our words | We get | Verdict | Same in other draws | Same at other noises |",
        "|:--" * 5 + "|",
    ]
    for paper, ours, verdict, _ in claims:
        draws, noises = stored[paper]["draws"], stored[paper]["noises"]
        in_draws = f"{draws.count(verdict)} of {len(draws)}" if draws else "no shadowing"
        if verdict != AGREES and AGREES in draws:
            in_draws += f"; agrees in {draws.count(AGREES)}"
        at_noises = f"{noises.count(verdict)} of {len(noises)}"
        turned = [
            f"{setting.noise_w:g}"
            for setting, other in zip(NOISES, noises, strict=True)
            if (other == AGREES) != (verdict == AGREES)
        ]
        if turned:
            at_noises += f"; {'not' if verdict == AGREES else 'agrees'} at {', '.join(turned)} W"
        lines.append(f"| {paper} | {ours} | **{verdict}** | {in_draws} | {at_noises} |")
    return "\n".join(lines)
