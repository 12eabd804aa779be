"""Lays out what Sphinx reads as the repository has it, so that the pages' links hold."""

import shutil
from pathlib import Path

from . import reference
from .contents import ROOT

NOTEBOOKS = ["notebooks/*.ipynb", "exercises/*.ipynb", "exercises/solutions/*.ipynb"]

# Sphinx wants every page in a table of contents. The book's own is in theme/navigation.html.
_INDEX = """# xurllc-edu

```{toctree}
:hidden:
:glob:

**
```
"""


def copy(patterns: list[str], folder: Path) -> None:
    for pattern in patterns:
        for path in ROOT.glob(pattern):
            target = folder / path.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)


def gather(folder: Path) -> None:
    copy([*NOTEBOOKS, "docs/*.md", "docs/*.png"], folder)
    (folder / "reference").mkdir()
    for name, text in (reference.pages() | {"index.md": _INDEX}).items():
        (folder / name).write_text(text, encoding="utf-8")
