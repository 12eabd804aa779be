"""Whose each file is, by the names that the learning platforms give to what they export."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import datetime
from pathlib import PurePosixPath
from typing import NamedTuple

Paths = list[PurePosixPath]

_MOODLE = re.compile(r"((.+?)(?:_(\d+))?)_assignsubmission(?:_.*)?")
_BLACKBOARD = re.compile(r"(.+?_.+?)_([^\W\d_]+)_(\d{4}(?:-\d\d){5})(.*)")
_BRIGHTSPACE = re.compile(r"(\d+)-\d+ - (.+?) ?- ((?:(?! - ).)*\b20\d\d\b(?:(?! - ).)*)(?: - .*)?")
_CANVAS = re.compile(r"(\w*?)_(?:LATE_)?([1-9]\d*)_(?:[1-9]\d*_.+|(?:text|link)\.html)")
_CANVAS_ANONYMOUS = re.compile(r"(?:LATE_)?(anon)_([a-zA-Z\d]{5})_(?:\d+_.+|(?:text|link)\.html)")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]


class Owner(NamedTuple):
    student: str  #: tells them from everyone else in the export
    name: str  #: without any ID
    platform_id: str = ""
    folder: str = ""  #: where in the export their part begins
    time: str = ""  #: of this attempt, in ISO form, if the platform says
    doubt: str = ""


Owners = dict[PurePosixPath, Owner]


def _matches(
    pattern: re.Pattern[str], paths: Paths
) -> Iterator[tuple[PurePosixPath, str, re.Match[str]]]:
    """Each path with a name that fits, and the folder of that name. The outermost one counts."""
    for path in paths:
        for depth, part in enumerate(path.parts):
            if found := pattern.fullmatch(part):
                yield path, "/".join(path.parts[:depth]), found
                break


def moodle(paths: Paths) -> Owners:
    """`Ana Ruiz_1001_assignsubmission_file`, as a folder or at the start of a file's name."""
    owners = {}
    for path, folder, found in _matches(_MOODLE, paths):
        name = "" if found[2] == "Participant" else found[2]  # under anonymous marking
        owners[path] = Owner(found[1], name, found[3] or "", folder)
    return owners


def _brightspace_time(text: str) -> str:
    """Nothing, if the month is not in English.

    >>> _brightspace_time("Oct 6, 2026 915 PM"), _brightspace_time("06 October, 2026 0915")
    ('2026-10-06 21:15', '2026-10-06 09:15')
    """
    found = re.fullmatch(r"(.*)(20\d\d),? (\d\d?)\D?(\d\d) ?(?:([ap])\.?m\.?)?", text.lower())
    if not found:
        return ""
    months = [number for number, month in enumerate(_MONTHS, start=1) if month in found[1]]
    hour = int(found[3])
    if found[5]:
        hour = hour % 12 + (12 if found[5] == "p" else 0)
    try:
        day = int(re.sub(r"\D", "", found[1]))
        return f"{datetime(int(found[2]), months[0], day, hour, int(found[4])):%Y-%m-%d %H:%M}"
    except (ValueError, IndexError):
        return ""


def brightspace(paths: Paths) -> Owners:
    """`30001-700 - Ida Voss - Oct 5, 2026 1022 AM`: the user, the assignment, a name and a time."""
    owners = {}
    for path, folder, found in _matches(_BRIGHTSPACE, paths):
        user, name, time = found.groups()
        time = _brightspace_time(" ".join(time.split()))
        owners[path] = Owner(f"{name}_{user}", name, user, folder, time)
    return owners


def is_receipt(path: PurePosixPath) -> bool:
    """Blackboard adds a text file to each attempt."""
    found = _BLACKBOARD.fullmatch(path.name)
    return found is not None and found[4] == ".txt"


def _blackboard_title(
    stem: str, stems: set[str], titles: set[str], sheets: list[str]
) -> tuple[str, bool]:
    """Where `TITLE_USER` divides, and whether that is sure. Both may hold underscores."""
    possible = [stem[:k] for k, letter in enumerate(stem) if letter == "_"]
    if from_receipts := [title for title in possible if title in titles]:
        return from_receipts[-1], True
    alike = [other for other in stems if other.startswith(f"{possible[0]}_")]
    shared = [title for title in possible if all(each.startswith(f"{title}_") for each in alike)]
    if numbered := [title for title in shared if title.endswith((*"0123456789", *sheets))]:
        return numbered[-1], True
    return shared[-1], len(shared) == 1


def blackboard(paths: Paths, receipts: dict[PurePosixPath, str], sheets: list[str]) -> Owners:
    """`Sheet 1_a_stone_attempt_2026-10-05-14-03-22_FILE`. A receipt starts `Name: Al (a_stone)`."""
    attempt_words, titles = {"attempt"}, set()
    for path, _, found in _matches(_BLACKBOARD, list(receipts)):
        attempt_words.add(found[2])  # in the language of the site
        named = re.match(r".*\(([^()]+)\)\s*$", receipts[path], re.MULTILINE)
        if named and found[1].endswith(f"_{named[1]}"):
            titles.add(found[1].removesuffix(f"_{named[1]}"))
    attempts = [each for each in _matches(_BLACKBOARD, paths) if each[2][2] in attempt_words]
    stems = {found[1] for _, _, found in attempts}
    owners = {}
    for path, folder, found in attempts:
        title, is_sure = _blackboard_title(found[1], stems, titles, sheets)
        user = found[1].removeprefix(f"{title}_")
        time = "{}-{}-{} {}:{}:{}".format(*found[3].split("-"))
        doubt = "" if is_sure else f"no receipt says where the user name in {found[1]} begins"
        owners[path] = Owner(user, user, user, folder, time, doubt)
    return owners


def canvas(paths: Paths, notebooks: Paths) -> Owners:
    """`ruizana_LATE_1001_52077_FILE`: a name, the user's ID and the file's.

    A student's own `work_2026_10_05.ipynb` looks the same, so the whole export must fit.
    """
    owners = {}
    for pattern in (_CANVAS, _CANVAS_ANONYMOUS):
        for path, folder, found in _matches(pattern, paths):
            name, user = found.groups()
            is_dated = re.match(r"\w*?_20\d\d_[01]?\d_[0-3]?\d(?!\d)", found[0])
            if name == name.lower() and not is_dated:
                owners[path] = Owner(f"{name}_{user}", name.removesuffix("anon"), user, folder)
    fitting = {owners[path] for path in notebooks if path in owners}
    per_folder = Counter(owner.folder for owner in fitting)
    if max(per_folder.values(), default=0) > 1:  # several students lie side by side
        return owners if 2 * len(owners.keys() & notebooks) > len(notebooks) else {}
    has_long_ids = all(len(owner.platform_id) > 2 for owner in fitting)
    is_each_once = len({owner.student for owner in fitting}) == len(fitting)
    is_likely = len(per_folder) <= 1 or (has_long_ids and is_each_once)
    return owners if is_likely and set(notebooks) <= set(owners) else {}


def github_classroom(paths: Paths, export_name: str) -> Owners:
    """`sheet-1-submissions/sheet-1-USER`: a repository for each student, named after the task."""
    owners = {}
    for path in paths:
        parts = (export_name, *path.parts)
        for depth, repository in enumerate(path.parts[:-1]):
            prefix = parts[depth].removesuffix("submissions")
            if parts[depth].endswith("-submissions") and repository.startswith(prefix):
                user, folder = repository.removeprefix(prefix), "/".join(path.parts[:depth])
                owners[path] = Owner(repository, user, user, folder)
                break
    return owners or _renamed_classroom(paths)


def _renamed_classroom(paths: Paths) -> Owners:
    """Without the outer folder's name, the repositories' common start must tell."""
    marked = {path.parent for path in paths if path.name in (".git", ".github", "README.md")}
    common = Counter(each.parent for each in marked if each.name).most_common(1)
    if not common:
        return {}
    ((folder, _),) = common
    names = [each.name for each in marked if each.name and each.parent == folder]
    starts = [names[0][: dash.end()] for dash in re.finditer("-", names[0])]
    shared = [start for start in starts if all(name.startswith(start) for name in names)]
    if len(names) < 2 or not shared:
        return {}
    prefix = shared[-1]
    owners = {}
    for path in paths:
        inside = path.relative_to(folder).parts if path.is_relative_to(folder) else ()
        if len(inside) > 1 and inside[0].startswith(prefix):
            user = inside[0].removeprefix(prefix)
            owners[path] = Owner(inside[0], user, user, "/".join(folder.parts))
    return owners
