"""Seeing which functions an answer runs, through the hook that Python offers to profilers.

No plainer way works. Reading the answer's text misses its helpers, and takes a learner's own
`path_loss` for ours. Replacing our functions for a moment misses those already imported by name.
"""

import contextlib
import sys
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any


@contextlib.contextmanager
def watching(see: Callable[[FrameType, str, Any], None]) -> Iterator[None]:
    """Call `see(frame, event, value)` whenever a function starts or returns."""
    before: Any = sys.getprofile()
    sys.setprofile(see)
    try:
        yield
    finally:
        sys.setprofile(before if callable(before) else None)
        if hasattr(before, "enable"):  # cProfile was running, as under %prun
            before.enable()


def module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def name_of(frame: FrameType) -> str:
    """The function, or for a method its class."""
    return frame.f_code.co_qualname.partition(".")[0]


def is_the_packages(frame: FrameType) -> bool:
    """Whether the code is the package's, other than the checker's own."""
    module = module_of(frame)
    return module.startswith("xurllc_edu.") and not module.startswith("xurllc_edu.exercises")


def name_as_called(frame: FrameType) -> str:
    """The name in the learner's own code that led here."""
    name = name_of(frame)
    caller = frame.f_back
    while caller is not None and is_the_packages(caller):
        if not name_of(caller).startswith("_"):
            name = name_of(caller)
        caller = caller.f_back
    return name
