"""Numbers and tables as a book prints them."""

from __future__ import annotations

import re
from collections.abc import Iterable
from numbers import Complex, Integral, Real
from typing import Any

import numpy as np
from IPython.display import Markdown

from .. import _checks as check

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MINUS = "\N{MINUS SIGN}"
_TIMES = "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}"


def _readable_size(size: float, digits: int | None) -> str:
    if size == 0:
        return "0"
    if size == np.inf:
        return "∞"
    rounded = float(f"{size:.{digits or 3}g}")
    if 1e-3 <= rounded < 1e6:
        if size >= 10 ** (digits or 3):  # no digit before the point is rounded away
            return _readable_count(round(size))
        return np.format_float_positional(rounded, trim="-")
    mantissa, exponent = np.format_float_scientific(size, (digits or 2) - 1, trim="-").split("e")
    mantissa = mantissa.rstrip(".")
    power = "10" + str(int(exponent)).translate(_RAISED)
    return power if mantissa == "1" else mantissa + _TIMES + power


def _readable_count(count: int) -> str:
    return f"{count:,}" if count >= 10_000 else str(count)


def readable(value: Any, digits: int | None = None) -> str:
    """A number as a book prints it. Text is left as it is.

    Parameters
    ----------
    value
        A number, or a list of them. NaN becomes a dash, and True and False become yes and no.
    digits
        Significant digits. By default there are three, or two before a power of ten.

    Returns
    -------
    The text.

    Examples
    --------
    >>> print(readable(0.52), readable(1.0), readable(1036.9), readable(1e-7))
    0.52 1 1037 10⁻⁷
    >>> readable(3.81e-9).split()
    ['3.8', '×', '10⁻⁹']
    """
    if digits is not None:
        digits = check.integer("digits", digits, 1, 17)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return ", ".join(readable(each, digits) for each in value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, Complex):
        return str(value)
    if value != value:
        return "\N{EN DASH}"
    if not isinstance(value, Real):
        number = complex(value)
        sign = _MINUS if number.imag < 0 else "+"
        return f"{readable(number.real, digits)} {sign} {readable(abs(number.imag), digits)}j"
    sign = _MINUS if value < 0 else ""
    if isinstance(value, Integral):
        return sign + _readable_count(abs(int(value)))
    return sign + _readable_size(abs(float(value)), digits)


def table(
    headings: Iterable[Any], rows: Iterable[Iterable[Any]], *, digits: int | None = None
) -> Markdown:
    """A table, which shows itself as the last line of a notebook's cell.

    Parameters
    ----------
    headings
        One for each column, with its unit.
    rows
        Each row's values. Numbers are formatted by `readable`; text may hold Markdown and
        LaTeX.
    digits
        Significant digits, as for `readable`.

    Returns
    -------
    The table, as Markdown.

    Examples
    --------
    >>> print(table(["pilots", "error"], [[12, 0.5213], [100, 1e-7]]).data)
    |pilots|error|
    |:--|:--|
    |12|0.521|
    |100|10⁻⁷|
    """
    headings = list(headings)
    lines = [headings, [":--"] * len(headings)]
    for row in rows:
        values = list(row) if np.iterable(row) and not isinstance(row, str) else None
        if values is None or len(values) != len(headings):
            raise ValueError(
                f"rows contains {row!r:.60}, but each row must be a list of {len(headings)} "
                "values, one for each heading"
            )
        lines.append(values)

    texts = [[_as_entry(readable(value, digits)) for value in line] for line in lines]
    return Markdown("\n".join("|" + "|".join(line) + "|" for line in texts))


def _as_entry(text: str) -> str:
    """A bar would end the column, and a new line the row. LaTeX has names for its bars."""
    parts = re.split(r"(\$[^$]+\$)", text.replace("\n", " "))
    parts[0::2] = [words.replace("|", r"\|") for words in parts[0::2]]
    parts[1::2] = [
        maths.replace(r"\|", r"\Vert{}").replace("|", r"\vert{}") for maths in parts[1::2]
    ]
    return "".join(parts)
