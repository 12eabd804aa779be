"""Runs inside the learner's kernel: the hidden tests, in a namespace that is not theirs."""

import contextlib
import io
import os
import re
import unicodedata
from typing import Any

from ...exercises._editions import BEING_MARKED, Edition

_shell: list[Any] = []
_ours: dict[str, Any] = {}
_versions: dict[str, list[Any]] = {}
_stuck: list[Any] = []
_edition: list[Edition] = []


def start(shell: Any, imports: str, answer_names: list[str], edition: dict[str, Any]) -> None:
    """Remember every version of each answer. A pasted cell may redefine one that was right."""
    _shell.append(shell)
    _edition.append(Edition(**edition))
    os.environ.pop("NBGRADER_EXECUTION", None)  # we choose the capstone's ID, in `choose_id`
    exec(imports, _ours)
    _versions.update({name: [] for name in answer_names})

    def remember(_: object) -> None:
        for name, versions in _versions.items():
            if name in shell.user_ns and not (versions and versions[-1] is shell.user_ns[name]):
                versions.append(shell.user_ns[name])

    shell.events.register("post_run_cell", remember)


def _words(name: str) -> list[str]:
    text = unicodedata.normalize("NFC", name.casefold())
    return [word.lstrip("0") for word in re.findall(r"[^\W_]+", text)]


def choose_id(filed: str, trust_typed: bool) -> None:
    """The typed ID counts if it spells the filed one, or a part of it. Print any doubt."""
    typed = str(_shell[0].user_ns.get("student_id", "")).strip()
    matches = f" {' '.join(_words(typed))} " in f" {' '.join(_words(filed))} "
    _ours["student_id"] = typed if _words(typed) and (matches or trust_typed) else filed
    if typed.casefold() != filed.casefold() and not trust_typed:
        print(
            f"typed the ID {typed!r} but is filed under {filed!r}; "
            f"marked on the cell of {_ours['student_id']!r}"
        )


def test(code: str, names: list[str]) -> None:
    """Pass if any version of the answer does, and otherwise fail as the last one does."""
    BEING_MARKED.set(_edition[0])
    failure: BaseException | None = None
    for name in names:
        if not _versions[name]:
            raise AssertionError(
                f"`{name}` was never defined. Did its cell fail, or was it renamed?"
            )
    for answer in _versions[names[0]][::-1] if names else [None]:
        if any(answer is each for each in _stuck):
            failure = failure or TimeoutError("it did not finish")
            continue
        _ours.update(dict.fromkeys(names, answer))
        try:
            # What they print or log is theirs, and nbgrader would count stderr as a failure.
            with (
                contextlib.redirect_stdout(io.StringIO()),
                contextlib.redirect_stderr(io.StringIO()),
            ):
                exec(code, _ours)
            return
        except KeyboardInterrupt:
            if names:
                _stuck.append(answer)
            raise
        except (Exception, SystemExit) as error:
            failure = failure or error
    raise AssertionError(
        str(failure) if isinstance(failure, AssertionError) else repr(failure)
    ) from None
