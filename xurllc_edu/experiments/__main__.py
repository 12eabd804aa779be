"""Judge every claim in the other settings, and write `survey.json` and `docs/verdicts.md`."""

import argparse
import json

from . import EXPERIMENTS, _page, _survey


def write_survey() -> None:
    rows: dict[str, object] = {}
    for number, experiment in EXPERIMENTS.items():
        print(f"Fig. {number}", flush=True)
        rows |= _survey.survey(number, experiment)
    lines = [json.dumps({paper: row}, ensure_ascii=False)[1:-1] for paper, row in rows.items()]
    _survey.FILE.write_bytes(("{\n" + ",\n".join(lines) + "\n}\n").encode())


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m xurllc_edu.experiments", description=__doc__)
    parser.add_argument(
        "--page-only", action="store_true", help="keep the survey, which takes minutes to compute"
    )
    if not parser.parse_args(arguments).page_only:
        write_survey()
    if _page.FILE.parent.is_dir():  # an installed package has no docs folder beside it
        _page.FILE.write_bytes(_page.page(EXPERIMENTS).encode())


if __name__ == "__main__":
    main()
