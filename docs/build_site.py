"""Build the static site: `uv run --group site python docs/build_site.py [FOLDER]`."""

import argparse
import shutil
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

ROOT = Path(__file__).resolve().parent.parent
PARTS = {
    "Lessons": "notebooks/*.ipynb",
    "Sheets": "exercises/*.ipynb",
    "Solutions": "exercises/solutions/*.ipynb",
    "Look up": "docs/*.md",
}
MODULES = ["", ".as_printed", ".plotting", ".sliders", ".experiments", ".exercises"]


def gather(folder: Path) -> None:
    """Lay the pages out as in the repository, so that their links hold. The README is the front."""
    for pattern in [*PARTS.values(), "docs/*.png"]:
        for path in ROOT.glob(pattern):
            target = folder / path.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(path, target)
    index = (ROOT / "README.md").read_text(encoding="utf-8")
    for caption, pattern in PARTS.items():
        pages = pattern.split(".")[0] + ("\napi" if caption == "Look up" else "")
        index += f"\n```{{toctree}}\n:hidden:\n:glob:\n:caption: {caption}\n\n{pages}\n```\n"
    (folder / "index.md").write_text(index, encoding="utf-8")
    api = "API reference\n=============\n"
    for module in (f"xurllc_edu{name}" for name in MODULES):
        api += f"\n{module}\n{'-' * len(module)}\n\n.. automodule:: {module}\n   :members:\n"
    (folder / "api.rst").write_text(api, encoding="utf-8")


def build(pages: Path, site: Path) -> int:
    """Every warning fails the build, and a broken link is a warning."""
    options = ["-W", "--keep-going", "-q", "-E", "-c", ROOT / "docs", "-d", pages / ".doctrees"]
    # myst-nb leaves its working files beside the output, so build out of sight and then copy.
    with tempfile.TemporaryDirectory() as work:
        status = build_main([*map(str, options), str(pages), f"{work}/html"])
        if status == 0:
            shutil.copytree(f"{work}/html", site, dirs_exist_ok=True)
    return status


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=ROOT / "site")
    site = parser.parse_args().folder
    with tempfile.TemporaryDirectory() as pages:
        gather(Path(pages))
        status = build(Path(pages), site)
    print("The build failed." if status else f"Open {site / 'index.html'}")
    raise SystemExit(status)
