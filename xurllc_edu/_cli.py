"""The `xurllc-edu` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from ._files import writable_folder

_CHECKOUT = Path(__file__).resolve().parent.parent
_TOUR = "notebooks/00_tour.ipynb"


def _lab(args: argparse.Namespace) -> None:
    from jupyterlab.labapp import LabApp

    if not (_CHECKOUT / _TOUR).exists():
        raise ValueError("the lessons are not beside the package; run this in a clone")
    options = [
        "--ip=127.0.0.1",
        f"--ServerApp.root_dir={_CHECKOUT}",
        f"--LabApp.default_url=/lab/tree/{_TOUR}",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.append("--allow-root")
    if args.port is not None:
        options.append(f"--port={args.port}")
    if args.no_browser:
        options.append("--no-browser")
    LabApp.launch_instance(options)


def _refresh(args: argparse.Namespace) -> None:
    from nbclient.exceptions import CellExecutionError

    from ._notebooks import refresh

    for path in args.notebooks or sorted((_CHECKOUT / "notebooks").glob("*.ipynb")):
        try:
            print(f"{path.name}: {'updated' if refresh(path) else 'unchanged'}", flush=True)
        except CellExecutionError as error:
            raise ValueError(f"{path} failed, and was left as it was.\n{error}") from None


def _figures(args: argparse.Namespace) -> None:
    from . import experiments

    folder = writable_folder(args.folder)
    numbers = args.only or list(experiments._EXPERIMENTS)
    for count, number in enumerate(numbers, start=1):
        print(f"[{count}/{len(numbers)}] Fig. {number}:", end="", flush=True)
        for name, panel in experiments.run_figure(number).panels.items():
            experiments._save(name, panel, folder)
            print(f" fig_{name}", end="", flush=True)
        print()
    print(f"Wrote PNG, PDF and CSV files to {folder}")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="xurllc-edu", description="A course on delay guarantees.")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    lab = commands.add_parser("lab", help="open the course in JupyterLab")
    lab.add_argument("--port", type=int, help="the first port to try")
    lab.add_argument("--no-browser", action="store_true", help="only print the address")
    lab.set_defaults(run=_lab)

    figures = commands.add_parser("figures", help="write the paper's figures as PNG, PDF and CSV")
    figures.add_argument("folder", nargs="?", type=Path, default="figures", help="default: figures")
    figures.add_argument(
        "--only",
        type=int,
        action="append",
        choices=range(2, 10),
        help="one figure; may be repeated",
    )
    figures.set_defaults(run=_figures)

    refresh = commands.add_parser(
        "refresh", help="re-execute notebooks and clean them for a commit"
    )
    refresh.add_argument("notebooks", nargs="*", type=Path, help="default: all of the course's")
    refresh.set_defaults(run=_refresh)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    args = _parser().parse_args(argv)
    try:
        args.run(args)
    except (ValueError, OSError) as error:
        print(f"xurllc-edu: {error}", file=sys.stderr)
        return 1
    return 0
