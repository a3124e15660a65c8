"""A column of numbers, in whichever convention all of it is written."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from blendstaff.io.unused import note_unused
from blendstaff.io.workbooks import UNSAVED
from symbolic.errors import InputError, number, quoted

BLANK = ("", "-", "–", "—")
_SPACES = "[ '’_]"


def _read(text: str, decimal: str) -> float | None:
    """The number under one convention. Thousands must come in threes (or as lakhs)."""
    mark, group = (r"\.", ",") if decimal == "point" else (",", r"\.")
    grouped = (
        rf"[1-9]\d{{0,2}}(?:(?:{group}|{_SPACES})\d{{3}})+|[1-9]\d?(?:{group}\d\d)+{group}\d{{3}}"
    )
    match = re.fullmatch(
        rf"([-+]?)({grouped}|\d*)(?:{mark}(\d*))?([eE][-+]?\d+)?",
        unicodedata.normalize("NFKC", text).replace("−", "-"),
    )
    if not match or not (match[2] or match[3]):
        return None
    return float(
        f"{match[1]}0{''.join(filter(str.isdecimal, match[2]))}.{match[3] or 0}{match[4] or ''}"
    )


def is_number(cell: Any) -> bool:
    """Whether a cell is a number in some convention."""
    if isinstance(cell, str):
        return _read(cell, "point") is not None or _read(cell, "comma") is not None
    return hasattr(cell, "__float__") and not isinstance(cell, bool)


def note_unused_decimal(decimal: str | None, cells: Iterable[Any], notes: list[str]) -> None:
    """Say so, if the user named a decimal mark and none of the `cells` that were read has one."""
    marked = (cell for cell in cells if isinstance(cell, str) and ("." in cell or "," in cell))
    if decimal and not any(is_number(cell.strip("% ")) for cell in marked):
        note_unused("decimal", "no number is text with a point or a comma", notes)


def number_in(cell: Any, decimal: str | None) -> float | None:
    """One cell alone, with a decimal point unless only a comma fits; None for no number."""
    if not isinstance(cell, str):
        return float(cell) if is_number(cell) else None
    value = _read(cell, decimal or "point")
    return _read(cell, "comma") if value is None and not decimal else value


def _convention(texts: dict[str, int], name: str, notes: list[str]) -> str:
    point, comma = ({text: _read(text, mark) for text in texts} for mark in ("point", "comma"))
    only_point = [text for text in texts if comma[text] is None]
    only_comma = [text for text in texts if point[text] is None]
    if only_point and only_comma:
        first, second = only_point[0], only_comma[0]
        raise InputError(
            f"{name} has {quoted(first)} on line {texts[first]} and {quoted(second)} on line "
            f"{texts[second]}; use one decimal mark throughout"
        )
    doubtful = [text for text in texts if point[text] != comma[text]]
    if only_comma:
        notes.append(f"read the comma in {name} as a decimal mark")
    if only_point or only_comma or not doubtful:
        return "comma" if only_comma else "point"
    # Beside 980, the only sensible reading of 1,050 or 1.050 is a thousand and fifty.
    plain = max((point[text] or 0 for text in texts if text not in doubtful), default=0)
    marks = {"point" if "," in text else "comma" for text in doubtful}
    if len(marks) == 1 and 100 <= plain < 1000 and all(len(text) == 5 for text in doubtful):
        notes.append(f"read {doubtful[0]} in {name} as {re.sub('[.,]', '', doubtful[0])}")
        return marks.pop()
    raise InputError(
        f"line {texts[doubtful[0]]}: the mark in {quoted(doubtful[0])} could set off decimals or "
        "thousands; name the decimal mark with `decimal='point'` or `decimal='comma'`"
    )


def numbers_in(
    cells: Sequence[Any],
    lines: Sequence[int],
    name: str,
    decimal: str | None,
    notes: list[str],
    signed: bool = False,
) -> list[float]:
    """Each cell as a number, from 0 up unless they are `signed`."""
    texts: dict[str, int] = {}
    for cell, line in zip(cells, lines, strict=True):
        if cell == UNSAVED:
            raise InputError(
                f"line {line}: the formulas of {name} have no saved values; open the workbook in a "
                "spreadsheet program, and save it again"
            )
        if cell not in texts and not is_number(cell):
            raise InputError(
                f"line {line}: {name} is {quoted(cell) if cell != '' else 'empty'}, not a number"
            )
        if isinstance(cell, str):
            texts.setdefault(cell, line)
    decimal = decimal or _convention(texts, name, notes)
    values = {text: _read(text, decimal) for text in texts}
    for text, value in values.items():
        if value is None:
            raise InputError(
                f"line {texts[text]}: {quoted(text)} is no number with `decimal='{decimal}'`"
            )
    found: list[Any] = [values[cell] if isinstance(cell, str) else cell for cell in cells]
    return [
        -number(f"line {line}: {name}", -value, most=1e10)
        if signed and value < 0
        else number(f"line {line}: {name}", value, most=1e10)
        for value, line in zip(found, lines, strict=True)
    ]
