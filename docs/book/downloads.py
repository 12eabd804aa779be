"""The notebooks to download, each inside a script that hands it to theme/static/book.js.

A plain link would not do: on a page that is opened from a file, the browser shows a notebook's JSON
instead of saving it.
"""

import json
from pathlib import Path

from .contents import NOTEBOOKS, ROOT


def write_downloads(site: Path) -> None:
    for pattern in NOTEBOOKS:
        for path in ROOT.glob(pattern):
            # A solution is renamed, so that it cannot replace the sheet in a student's folder.
            name = f"{path.stem}_solutions.ipynb" if path.parent.name == "solutions" else path.name
            text = path.read_text(encoding="utf-8")
            script = f"saveNotebook({json.dumps(name)}, {json.dumps(text)});\n"
            (site / f"{path.relative_to(ROOT)}.js").write_text(script, encoding="utf-8")
