"""Tests that look at a lesson's own variables and pictures, in its kernel, after its last cell.

Each `test_...(lesson)` in `tests/lessons/inside/lesson_NN.py` becomes one more item of that
notebook, so that no lesson has to be run twice.
"""

import re
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "lessons/inside"
_RUN = """
import runpy, sys, types
if {tests!r} not in sys.path:
    sys.path.append({tests!r})
runpy.run_path({file!r})[{name!r}](types.SimpleNamespace(**lesson))
"""


class InsideLesson(pytest.Item):
    def runtest(self):
        code = _RUN.format(tests=str(Path(__file__).parent), file=str(self.file), name=self.name)
        kernel = self.parent.kernel
        request = kernel.execute_cell_input(f"exec({code!r}, {{'lesson': globals()}})")
        while True:
            reply = kernel.get_message("shell", timeout=300)
            if reply["parent_header"].get("msg_id") == request:
                break
        if reply["content"]["status"] != "ok":
            traceback = "\n".join(reply["content"].get("traceback", []))
            pytest.fail(re.sub(r"\x1b\[[\d;]*m", "", traceback), pytrace=False)

    def reportinfo(self):
        return self.file, None, self.name


def items_for(notebook):
    file = FOLDER / f"lesson_{notebook.path.name[:2]}.py"
    if notebook.path.parent.name != "notebooks" or not file.exists():
        return
    for name in re.findall(r"^def (test_\w+)", file.read_text(encoding="utf-8"), re.MULTILINE):
        item = InsideLesson.from_parent(notebook, name=name)
        item.file = file
        yield item
