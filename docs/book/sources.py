"""Lays out what Sphinx reads as the repository has it, so that the pages' links hold."""

import shutil
from pathlib import Path

from . import reference
from .contents import NOTEBOOKS, ROOT

# Sphinx wants every page in a table of contents. The book's own is in theme/navigation.html.
_INDEX = """# xurllc-edu

```{toctree}
:hidden:
:glob:

**
```
"""


def gather(folder: Path) -> None:
    for pattern in [*NOTEBOOKS, "docs/*.md", "docs/*.png"]:
        for path in ROOT.glob(pattern):
            target = folder / path.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
    (folder / "reference").mkdir()
    for name, text in (reference.pages() | {"index.md": _INDEX}).items():
        (folder / name).write_text(text, encoding="utf-8")
