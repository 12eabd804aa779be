"""Two steps for nbgrader's pipeline. `exercises/nbgrader_config.py` and `mark` both use them."""

import tempfile
import threading
from pathlib import Path
from typing import Any

import nbformat.v4 as nb
from jupyter_client.kernelspec import KernelSpecManager
from nbclient.exceptions import DeadKernelError
from nbgrader.coursedir import CourseDirectory
from nbgrader.preprocessors import Execute, NbGraderPreprocessor

from ...exercises._building import hidden_tests
from ...exercises._editions import best_matches
from .. import notebooks
from . import processes
from .sheet import answer_names, editions_of, is_check, marks_of, repair

_HIDDEN = "__import__('importlib').import_module('xurllc_edu._tools.marking.hidden')"
_MOST_OUTPUTS = 20
_MEMORY_MB = 1000  # under nbgrader; `mark` has an option
_HOARD_MB = 100


class Repair(NbGraderPreprocessor):  # type: ignore[misc]
    """Put a submission back into its source's shape, before nbgrader looks at its cells."""

    def preprocess(self, notebook: Any, resources: Any) -> tuple[Any, Any]:
        course, names = CourseDirectory(config=self.config), resources["nbgrader"]
        folder = course.format_path(course.source_directory, ".", names["assignment"])
        source = notebooks.read(Path(folder, f"{names['notebook']}.ipynb"))
        edition = best_matches(notebook, editions_of(names["notebook"], source))[-1]
        return repair(notebook, source, edition), resources


class _Stuck(Exception):
    """The kernel died, took too much memory, or ignores interrupts."""


class Run(Execute):  # type: ignore[misc]
    """Run a repaired sheet. Each check cell ends with its verdict as its only output.

    What needs a person's look is listed in `resources["doubts"]`.
    """

    def preprocess(self, notebook: Any, resources: Any) -> tuple[Any, Any]:
        self._sheet, self._about = notebook, resources["nbgrader"]
        self._is_capstone = self._about["assignment"] == "capstone"
        self._memory_mb = self._about.get("memory_mb", _MEMORY_MB)
        self._fatal: dict[str, str] = {}  # by the cell's ID, what it did
        while True:  # after a fatal cell, start again without it
            self._doubts: list[str] = []
            self._grown_mb: dict[str, float] = {}
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
                # One scratch cell runs everything, so that a check can be tried twice.
                self.nb = nb.new_notebook(cells=[nb.new_code_cell()])
                self.km = None
                self.kernel_name, self.shutdown_kernel = "python3", "immediate"
                self.extra_arguments = [
                    f"--ipython-dir={empty}",
                    "--IPKernelApp.log_level=CRITICAL",
                    "--HistoryManager.hist_file=:memory:",
                ]
                manager = self.create_kernel_manager()
                manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
                self.reset_execution_trackers()
                folder = resources.get("metadata", {}).get("path") or empty
                try:
                    with self.setup_kernel(cwd=folder, cleanup_kc=True):
                        self._pid = manager.provisioner.pid
                        self._run_all()
                    break
                except _Stuck:
                    continue
        resources["doubts"] = list(dict.fromkeys(self._doubts))
        for doubt in resources["doubts"]:
            self.log.warning("%s: %s", self._about["student"], doubt)
        return notebook, resources

    def _run_all(self) -> None:
        cells = [cell for cell in self._sheet.cells if cell.cell_type == "code"]
        names = [name for cell in filter(is_check, cells) for name in answer_names(cell)]
        edition = self._sheet.metadata["edition"]
        start = f"start(get_ipython(), {cells[0].source!r}, {names}, {edition})"
        if error := _error(self._execute(f"{_HIDDEN}.{start}", 300)):
            raise RuntimeError(f"the kernel could not load the course: {error.evalue}")
        with processes.memory_limit(self._pid, self._memory_mb) as exceeded:
            self._exceeded: threading.Event = exceeded
            for count, cell in enumerate(cells, start=1):
                cell.execution_count = count
                if is_check(cell):
                    self._check(cell)
                else:
                    cell.outputs = self._guarded(cell, cell.source, 4 if self._is_capstone else 1)
            for cell in filter(is_check, cells):  # they may have answered further down
                if _error(cell.outputs):
                    self._check(cell)

    def _check(self, cell: Any) -> None:
        said = ""
        if self._is_capstone:
            filed, trust = self._about["student"], bool(self._about.get("typed_ids"))
            printed = self._execute(f"{_HIDDEN}.choose_id({filed!r}, {trust})", self.timeout)
            said = "".join(output.get("text", "") for output in printed)
            self._doubts += said.splitlines()
        code = f"{_HIDDEN}.test({hidden_tests(cell)!r}, {answer_names(cell)})"
        patience = 10 if self._is_capstone else 1  # its hidden test searches for the optimum
        error = _error(self._guarded(cell, code, patience))
        cell.outputs = [nb.new_output("stream", text=said + ("" if error else "Correct.\n"))]
        if error:
            reason = {"ename": error.ename, "evalue": error.evalue, "traceback": [error.evalue]}
            cell.outputs.append(nb.new_output("error", **reason))

    def _guarded(self, cell: Any, code: str, patience: int) -> list[Any]:
        """Run code that may never end, or may take the kernel with it."""
        if cell.id in self._fatal:
            self._doubts.append(f"{_name(cell)} {self._fatal[cell.id]}, and was left out")
            return [nb.new_output("error", ename="Stopped", evalue=f"It {self._fatal[cell.id]}.")]
        seconds, before_mb = patience * self.timeout, processes.used_mb(self._pid)
        try:
            outputs = self._execute(code, seconds)
            # Is anyone still there? `exit()` takes a moment to act.
            is_alive = not _error(self._execute("assert not get_ipython().exit_now", self.timeout))
        except (DeadKernelError, TimeoutError):
            outputs, is_alive = [], False

        after_mb = self._memory_mb if self._exceeded.is_set() else processes.used_mb(self._pid)
        self._grown_mb[cell.id] = self._grown_mb.get(cell.id, 0) + after_mb - before_mb
        # The cell that crosses the limit may be innocent. The one that took most is not.
        greediest = max(self._grown_mb, key=lambda each: self._grown_mb[each])
        error = _error(outputs)
        was_refused = error is not None and "MemoryError" in error.ename + error.evalue
        if self._exceeded.is_set():
            self._fatal[greediest] = f"took the sheet over its {self._memory_mb} MB of memory"
        elif was_refused and self._grown_mb[greediest] > _HOARD_MB:
            self._fatal[greediest] = "took all the memory that the system allows"
        elif not is_alive:
            self._fatal[cell.id] = "stopped Python or would not end"
        elif any(o.get("ename") in ("CellTimeoutError", "KeyboardInterrupt") for o in outputs):
            self._doubts.append(f"{_name(cell)} was stopped after {seconds} s")
            reason = f"It was stopped after {seconds} s."
            return [nb.new_output("error", ename="Timeout", evalue=reason)]
        else:
            return outputs
        raise _Stuck

    def _execute(self, code: str, seconds: int) -> list[Any]:
        self.timeout_func = lambda _: seconds
        return list(self.execute_cell(nb.new_code_cell(code), 0, store_history=False).outputs)

    def output(self, outs: list[Any], msg: Any, display_id: Any, cell_index: int) -> Any:
        """Keep errors and the first few outputs: a loop that prints must not fill the memory."""
        if "text" in msg["content"]:
            msg["content"]["text"] = msg["content"]["text"][:10_000]
        keep = len(outs) < _MOST_OUTPUTS or msg["msg_type"] == "error"
        return super().output(outs, msg, None, cell_index) if keep else None


def _error(outputs: list[Any]) -> Any:
    return next((output for output in outputs if output.output_type == "error"), None)


def _name(cell: Any) -> str:
    if is_check(cell):
        return f"task {marks_of(cell)['grade_id']}"
    return f"the cell that starts {cell.source.strip().splitlines()[0][:40]!r}"
