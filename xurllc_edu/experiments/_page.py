"""The look-up page of verdicts, written from the stored survey."""

from pathlib import Path
from typing import Any

from ._experiment import AGREES, DIFFERS, LARGE, SHAPE_ONLY, SMALL, TOOTH, Claim, Experiment
from ._survey import report, stored_rows

FILE = Path(__file__).parents[2] / "docs/verdicts.md"

_OPENING = """\
# Verdicts on the paper's experiments

What the paper says about its Figs. 2 to 9 and, in Section V-D, about the cost of ODISC, and what we
get. [Lesson 12](../notebooks/12_experiments.ipynb) teaches the method and shows the figures, and
the [glossary](notation.md) spells out the abbreviations. We had the manuscript's text and captions,
but not its images or its code.

`python -m xurllc_edu.experiments` computes the verdicts and writes this page, so do not edit it.
With `--page-only` it writes the page from the stored verdicts."""

_RULES = f"""\
## How a claim is judged

**The wordings and the thresholds are ours.** Only what stands in quotation marks was printed in the
paper. Each verdict is computed from the plotted points.

| Verdict | When |
|:--|:--|
| **{AGREES}** | The trend holds, and so does any number or size that the row names. |
| **{SHAPE_ONLY}** | The trend holds, but we miss the number or the size. |
| **{DIFFERS}** | The trend or the statement fails in our cell, or the paper's own settings rule \
its number out. |

| In the paper | Our reading, in every figure |
|:--|:--|
| a number | within {SMALL:.0%} of it |
| an inequality, a range, or “perfectly coincident” | as it stands, with no margin |
| “considerably”, “dramatically”, “drastic”, “noticeably”, “significantly”, “substantial”, \
“tremendous” | a factor of {LARGE} or more, over the range that we plot |
| “hardly”, “insignificant”, “minimal”, “slightly” | a rise of {SMALL:.0%} at most; where the row \
claims a rise, there must be one |
| a rise or a fall | steps of up to {TOOTH:.0%} the other way are allowed, as pilots come in \
whole numbers |

A difference does not prove the paper wrong, since it may come from a setting that we could not
know. Nor does an agreement prove it right.

## What we chose for every figure

- Twelve users stand evenly from 35 m to 95 m.
- The noise is 0.12 W, in place of Table I's noise density. It is the one fitted constant: it brings
  one error of Fig. 3 near the paper's.
- Shadowing of σ is one fixed set of twelve standard normal draws, times σ.
- The methods are the paper's: pilots for the least error (P4), and ODISC for the power. Pilots for
  the most capacity (P5) and a global search are drawn for comparison.
- The formulas are the [mended ones](departures.md). A claim about the pilot search is judged on the
  printed search.

The last two columns of each table count how often the verdict stays the same with **ten other
shadowing draws** and with **three other noises**: 0.025, 0.06 and 0.24 W. Figs. 2 to 5 have no
shadowing, so there the draws add 3 dB of it. The ranges stay as they are. In Figs. 4 and 5 a
harsher cell can make the series diverge along a whole curve, and a quieter one can move the dip out
of our range. Those rows then say more about our settings than about the paper."""


def _share_unchanged(row: dict[str, Any]) -> float:
    others = row["draws"] + row["noises"]
    return float(others.count(row["verdict"]) / len(others))


def _score(rows: dict[str, dict[str, Any]]) -> str:
    lines = [
        "## The score\n",
        f"There are {len(rows)} claims. They differ in weight, and one finding can lie behind "
        "several.\n",
        "| Verdict | Claims | Same in most other settings | Same in all |",
        "|:--" * 4 + "|",
    ]
    for verdict in (AGREES, SHAPE_ONLY, DIFFERS):
        shares = [_share_unchanged(row) for row in rows.values() if row["verdict"] == verdict]
        in_most = sum(share > 0.5 for share in shares)
        lines.append(f"| {verdict} | {len(shares)} | {in_most} | {shares.count(1)} |")
    return "\n".join(lines)


def page(experiments: dict[int, Experiment]) -> str:
    """The whole page, in Markdown."""
    rows = stored_rows()
    blocks = [_OPENING, _score(rows), _RULES]
    for number, experiment in experiments.items():
        claims = [
            Claim(paper, row["ours"], row["verdict"], row["why"])
            for paper, row in rows.items()
            if row["figure"] == number
        ]
        blocks += [f"## Fig. {number}: {experiment.subject}", *report(experiment, claims)]
    return "\n\n".join(blocks) + "\n"
