"""Bringing a row up to date, with what the lecturer has typed or with a new result."""

from .first_format import written_version
from .results import Marked, same_value
from .spreadsheet import Row

OUR_COLUMNS = ("student", "sheet", "needs a look", "file", "key")


def take_typed(marked: Marked, row: Row) -> None:
    """Keep each cell that differs from what we last wrote. An emptied one goes back to ours."""
    written = marked.cells()
    for name in sorted(row, key=lambda name: name == "total"):  # the total depends on the others
        text = row[name]
        is_ours = name in OUR_COLUMNS or (name == "id" and marked.owner.platform_id)
        if is_ours or same_value(text, written.get(name, "")):
            continue
        marked.typed.pop(name, None)
        marked.outdated = [each for each in marked.outdated if each != name]
        if text and not same_value(text, marked.our_cells().get(name, "")):
            marked.typed[name] = text
            # A spreadsheet that was left open may have saved the marks of the version before.
            if name in marked.earlier and same_value(text, f"{marked.earlier[name]:g}"):
                marked.outdated.append(name)


def other_answers(old: Marked, new: Marked) -> list[str]:
    """The tasks whose answer is known to have changed."""
    return [
        name
        for name, task in old.tasks.items()
        if name not in new.tasks
        or task.version not in ("", new.tasks[name].version, written_version(new))
    ]


def succeed(old: Marked, new: Marked) -> None:
    """Hand all that was typed on to a new result, and note what it may no longer fit."""
    changed = set(other_answers(old, new))
    before, now = old.automatic(), new.automatic()
    changed |= {name for name in before if before[name] != now.get(name)}
    if changed:
        changed |= {"total", "comment"}
        new.earlier = before or old.earlier
    else:
        new.earlier, new.accepted = old.earlier, old.accepted
    for name, text in old.typed.items():
        if name in now and same_value(text, f"{now[name]:g}"):
            continue  # we now give that mark ourselves
        new.typed[name] = text
        if name in changed or name in old.outdated:
            new.outdated.append(name)


def _earlier_self(table: dict[str, Marked], new: Marked) -> str | None:
    """The row of the same file and sheet, if a release with other rules for names wrote it."""
    for key, old in table.items():
        if not old.export and old.sheet == new.sheet and new.files[0] in old.files:
            return key
    return None


def enter(table: dict[str, Marked], new: Marked) -> None:
    """Put a new result into the table, in the place of its earlier version."""
    key = new.key if new.key in table else _earlier_self(table, new)
    if key is not None:
        succeed(table[key], new)
        if key != new.key and len(table.pop(key).files) > 1:
            new.outdated = list(new.typed)  # that row may have been several people's
    table[new.key] = new
    # The row for files that were no sheet has had its day, once a sheet has come.
    for key, old in list(table.items()):
        is_replaced = old.owner.student == new.owner.student and new.sheet and not old.sheet
        if is_replaced and not old.typed:
            del table[key]
