"""Entering a run's results into the results folder, beside those of earlier runs."""

from pathlib import Path
from typing import Any

from . import gradebook, pages
from .results import Marked
from .spreadsheet import LOOK
from .updating import enter, other_answers

_NOT_YET = "marking was stopped before this version's turn"


def save(folder: Path, done: list[Marked], not_run: list[Marked], sources: dict[str, Any]) -> None:
    book = gradebook.read(folder)  # only now, since the lecturer may have typed during the run
    before = [*book.table.values(), *book.deleted]
    for marked in done:
        old = book.table.get(marked.key)
        if old and marked.owner.time and marked.owner.time < old.owner.time:
            book.remarks.append(f"Kept the later attempt of {marked.owner.student}.")
        else:
            enter(book.table, marked)
    for marked in not_run:
        old = book.table.get(marked.key)
        if old is None:
            marked.doubts.append(_NOT_YET)
            book.table[marked.key] = marked
        elif other_answers(old, marked) and _NOT_YET not in old.doubts:
            old.doubts.append(_NOT_YET)

    copy = gradebook.write(folder, book)
    pages.write_feedback(folder, book.table.values(), before)
    pages.write_answers(folder, list(book.table.values()), sources)
    for remark in book.remarks:
        print(remark)
    if copy:
        print(f"The table as you left it is kept as {copy}.")
    n_doubts = sum(bool(row[LOOK]) for row in gradebook.rows_of(book.table).values())
    print(
        f"Wrote {folder / 'marks.csv'}, feedback/ and written/. Rows that need a look: {n_doubts}."
    )
