"""Whose each file is, where no platform has named it: a folder or a file for each student."""

import re
from collections import defaultdict
from pathlib import PurePosixPath

from .platforms import Owner, Owners, Paths

# Words that say what a file is, or when it came, and not whose it is.
_COMMON_WORD = re.compile(
    r"(week|late|batch|export|download|submission|submitted|inbox|email|sheet|exercise|ex"
    r"|assignment|homework|hw|task|answer|solution|source|notebook|doc|kept|work|my|course|xurllc"
    r"|edu|main|final|draft|old|new|copy|backup|version|v|untitled|archive)s?"
)


def telling_words(name: str) -> list[str]:
    """The words and numbers in a name that may say whose it is.

    >>> [telling_words(name) for name in ("Ann_Lee final v2", "week 1", "00123", "s7")]
    [['ann', 'lee'], [], ['00123'], ['s', '7']]
    """
    words, previous = [], ""
    for word in re.findall(r"\d+|[^\d\s_.,()-]+", name.casefold()):
        counts_a_common_word = word.isdigit() and len(word) < 3 and _COMMON_WORD.fullmatch(previous)
        if not _COMMON_WORD.fullmatch(word) and not counts_a_common_word:
            words.append(word)
        previous = word
    return words


def _names(path: PurePosixPath, sheets: list[str]) -> list[str]:
    """The parts of a path that may be a student's name, less what sheets and browsers add."""
    stem = re.sub(r"(?i)\.ipynb.*$|\.\w{1,5}$", "", path.name)
    any_sheet = "|".join(sheet.replace("_", "[ _-]?") for sheet in sheets)
    added = rf"(?i)({any_sheet})(-\d\b|-(from-clone-)?[\da-f]{{6,8}}$)?| ?\(\d+\)|[ -]+copy ?\d*$"
    folders = [part for part in path.parts[:-1] if part not in sheets]
    names = [*folders, re.sub(added, "", stem).strip(" _-") if re.search(added, stem) else stem]
    return list(dict.fromkeys(name for name in names if telling_words(name)))


def _holds_a_class(
    below: dict[PurePosixPath, list[str]], sheet_of: dict[PurePosixPath, str]
) -> bool:
    """Whether one sheet lies in a folder under two folders' names, or under three names."""
    names, folders = defaultdict(set), defaultdict(set)
    for path, rest in below.items():
        if rest:
            names[sheet_of[path]].add(rest[0])
            if rest[0] in path.parts[:-1]:
                folders[sheet_of[path]].add(rest[0])
    return any(len(names[sheet]) > 2 or len(folders[sheet]) > 1 for sheet in names)


def _groups(
    names: dict[PurePosixPath, list[str]], sheet_of: dict[PurePosixPath, str]
) -> dict[tuple[str, ...], bool]:
    """The folders that hold several students and not one, each with whether that is sure."""
    inside: dict[str, dict[PurePosixPath, list[str]]] = defaultdict(dict)
    for path, own in names.items():
        if own:
            inside[own[0]][path] = own[1:]
    has_classes = any(_holds_a_class(below, sheet_of) for below in inside.values())
    groups: dict[tuple[str, ...], bool] = {}
    for name, below in inside.items():
        if not all(below.values()):
            continue
        if len(inside) == 1 and len({tuple(rest) for rest in below.values()}) > 1:
            # It wraps the whole export, unless it is one student's, with a name for each sheet.
            is_sure = len({sheet_of[path] for path in below}) < len(below)
        elif has_classes:
            is_sure = False
        else:
            continue
        groups[name,] = is_sure
        groups |= {(name, *inner): sure for inner, sure in _groups(below, sheet_of).items()}
    return groups


def plain_owners(paths: Paths, sheet_of: dict[PurePosixPath, str], sheets: list[str]) -> Owners:
    """A student is the outermost name that is not a group's. Only the sheets decide on groups."""
    names = {path: _names(path, sheets) for path in paths}
    groups = _groups({path: names[path] for path in paths if path in sheet_of}, sheet_of)
    owners, deeper_names = {}, defaultdict(set)
    for path, own in names.items():
        depth, doubt = 0, ""
        while tuple(own[: depth + 1]) in groups and depth < len(own):
            if not groups[tuple(own[: depth + 1])]:
                doubt = f"the folder {own[depth]} was taken to hold several students"
            depth += 1
        if depth < len(own):
            owners[path] = Owner(own[depth], own[depth], folder="/".join(own[:depth]), doubt=doubt)
            if path in sheet_of:
                deeper_names[own[depth]].update(own[depth + 1 : depth + 2])
        elif path in sheet_of:
            doubt = "the file's name does not say whose it is"
            owners[path] = Owner(str(path.with_suffix("")), "", doubt=doubt)
    for path, owner in owners.items():
        if len(deeper_names[owner.student]) > 1:
            first, second, *_ = sorted(deeper_names[owner.student])
            doubt = f"{first} and {second} were taken to be one student's"
            owners[path] = owner._replace(doubt=doubt)
    return owners
