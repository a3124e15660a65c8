"""A table found among the rows of a file: its header, its columns by meaning, and its data."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile, zip_longest
from statistics import mode
from typing import Any

from blendstaff.io.cells import Row
from blendstaff.io.reading import Reading
from symbolic.errors import InputError, first_few, quoted

_TOTAL = re.compile(
    r"((grand|sub|day|daily|week|weekly) ?)?"
    r"(totals?|totale|totaal|totaux|sum|summe|suma|soma|somme|gesamt\w*|insgesamt|average|avg|mean"
    r"|итого|всего|合計|合计)\b.*|.* totals?"
)
_HEADER_SEARCH = 100
_SUMMABLE = (
    *("calls", "answered", "abandoned", "weight"),
    *("handle_time", "talk", "hold", "wrap", "wait"),
)


def words(cell: Any) -> str:
    """A name without case, accents or punctuation: "callsOffered (n)" gives "calls offered n"."""
    return _words_in(str(cell)[:200])


@lru_cache(maxsize=4096)
def _words_in(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text)
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c))
    return " ".join(re.findall(r"[^\W_]+", bare.casefold()))


def is_value(cell: Any) -> bool:
    """Whether a cell holds a number, a date or a time, as opposed to a name."""
    return not isinstance(cell, str) or bool(re.fullmatch(r"[-+]?\d[\d\s.,:'’/-]*", cell))


def listed(lines: Sequence[int]) -> str:
    """Line numbers for a message."""
    return f"line{'s' if len(lines) > 1 else ''} {first_few(lines)}"


@dataclass
class Sheet:
    """The data rows under a header, all equally wide. Without a header, its names are empty."""

    header: list[str]
    rows: list[Row]
    notes: list[str]

    def column(self, index: int) -> list[Any]:
        """The cells of one column."""
        return [row.cells[index] for row in self.rows]

    @property
    def lines(self) -> list[int]:
        """The line of each row."""
        return [row.line for row in self.rows]

    def name(self, index: int) -> str:
        """A column, for a message."""
        return quoted(self.header[index]) if self.header[index] else f"column {index + 1}"

    def named(self, wanted: str, flag: str) -> int:
        """The column that the user chose by header or by position."""
        found = [i for i, name in enumerate(self.header) if name == wanted]
        found = found or [i for i, name in enumerate(self.header) if words(name) == words(wanted)]
        if not found and str(wanted).isdecimal() and 1 <= int(wanted) <= len(self.header):
            return int(wanted) - 1
        if len(found) != 1:
            names = ", ".join(map(self.name, range(len(self.header))))
            raise InputError(f"{flag}: {quoted(wanted)} is not exactly one of the columns {names}")
        return found[0]

    def all_named(self, wanted: str | None, flag: str, joint: str) -> list[int]:
        """The columns of a list such as "5+6", unless one header is spelt just so."""
        if not wanted:
            return []
        is_one = joint not in str(wanted) or str(wanted) in self.header
        return [
            self.named(part.strip(), flag)
            for part in ([str(wanted)] if is_one else wanted.split(joint))
        ]

    def given(self, reading: Reading, role: str) -> list[int]:
        """The columns that the user chose for a role. Only counts and times can be added up."""
        flag = f"`{role}_column`"
        columns = self.all_named(getattr(reading, f"{role}_column", None), flag, "+")
        if len(columns) > 1 and role not in _SUMMABLE:
            raise InputError(f"{flag} takes one column; only counts and times can be added up")
        ignored = self.all_named(reading.ignore_columns, "`ignore_columns`", ",")
        if both := [i for i in columns if i in ignored]:
            raise InputError(f"{self.name(both[0])} is in both {flag} and `ignore_columns`")
        return columns

    def matching(self, pattern: str) -> list[int]:
        """The columns with a word or phrase in their header that fits `pattern`."""
        return [
            i for i, name in enumerate(self.header) if re.search(rf"\b({pattern})\b", words(name))
        ]

    def mostly(self, index: int, test: Callable[[Any], Any]) -> bool:
        """Whether most of a column's filled cells pass a test."""
        cells = [cell for row in self.rows[:200] if (cell := row.cells[index]) != ""]
        return bool(cells) and sum(bool(test(cell)) for cell in cells) >= len(cells) / 2

    def only(self, candidates: Sequence[int], what: str, flag: str) -> int:
        """The one candidate, or an error that names the flag which settles it."""
        if len(candidates) == 1:
            return candidates[0]
        names = ", ".join(map(self.name, candidates or range(len(self.header))))
        trouble = f"each of {names} could hold" if candidates else f"none of {names} seems to hold"
        raise InputError(f"{trouble} {what}; choose a column with {flag}")

    def set_aside(self, reasons: Sequence[str | None]) -> None:
        """Leave out each row that has a reason, and say so."""
        pairs = list(zip(self.rows, reasons, strict=True))
        for reason in dict.fromkeys(filter(None, reasons)):
            lines = list(dict.fromkeys(row.line for row, why in pairs if why == reason))
            self.notes.append(f"left out {listed(lines)}: {reason}")
        self.rows = [row for row, why in pairs if not why]
        if not self.rows:
            raise InputError("it has no rows of data")


def _filled(row: Row) -> list[Any]:
    return [cell for cell in row.cells if cell != ""]


def _is_comment(row: Row) -> bool:
    """Not "#N/A" or "#1" in a full row, which must be read or refused."""
    return str(row.cells[0]).startswith(("#" if len(_filled(row)) == 1 else "# ", "//"))


def _header_row(rows: list[Row], known: str) -> int | None:
    """The row of names with the most `known` ones; failing that, the one just above the values."""
    top = rows[:_HEADER_SEARCH]
    widths = sorted(len(_filled(row)) for row in top if any(map(is_value, row.cells)))
    least = min(widths[len(widths) // 2], 2) if widths else 1
    names = [
        i
        for i, row in enumerate(top)
        if len(_filled(row)) >= least and not any(map(is_value, row.cells))
    ]
    scores = {
        i: sum(bool(re.search(rf"\b({known})\b", words(c))) for c in top[i].cells) for i in names
    }
    # Below the first rows, names belong to a second table or to a repeated header.
    early = [
        i
        for i in names
        if sum(is_value(row.cells[-1]) for row in top[:i] if len(row.cells) > 1) <= len(top) / 2
    ]
    if any(scores[i] for i in early):
        return max(early, key=scores.__getitem__)
    return next((i for i in early if i + 1 not in names), None)


def _holds_units(row: Row) -> bool:
    """Whether the row under a header is its second line, such as "hh:mm, calls, s"."""
    spelt = all(isinstance(cell, str) and not re.search(r"\d", cell) for cell in row.cells)
    return (
        spelt and (len(_filled(row)) > 1 or row.cells[0] == "") and "closed" not in words(row.cells)
    )


def _reason_to_skip(row: Row, header: list[str], is_after_data: bool) -> str | None:
    filled = _filled(row)
    texts = [words(cell) for cell in filled[:2] if isinstance(cell, str) and cell[0] not in "=@"]
    dated = any(
        not isinstance(c, str | int | float) or re.search(r"\d:\d\d", str(c)) for c in filled[:2]
    )
    if _is_comment(row):
        return "a comment"
    if any(header) and [words(cell) for cell in filled] == [words(name) for name in header if name]:
        return "the header again"
    if any(_TOTAL.fullmatch(text) for text in texts[: 1 if dated else 2]):
        return "a total"
    if len(filled) == 1 < len(header) and isinstance(filled[0], str):
        if not re.search(r"\w", filled[0]):
            return "a rule"
        if (
            is_after_data
            and re.match(r"[^\W\d]{2}|\W", filled[0])
            and not re.search(r"\d:\d\d$", filled[0])
        ):
            return "a note below the table"
    return None


def find_sheet(rows: list[Row], known: str, notes: list[str]) -> Sheet:
    """The table in `rows`. `known` is a pattern for names that mark its header."""
    top = _header_row(rows, known)
    if top is None:
        header, above = [], list(takewhile(lambda row: not any(map(is_value, row.cells)), rows))
        data = rows[len(above) :]
    else:
        header, above, data = list(map(str, rows[top].cells)), rows[:top], rows[top + 1 :]
        if data and _holds_units(data[0]):
            pairs = zip_longest(header, data[0].cells, fillvalue="")
            header = [f"{name} {unit}".strip() for name, unit in pairs]
            notes.append(f"took line {data.pop(0).line} for the second line of the header")
    if not data:
        raise InputError("it has no rows of data")
    width = len(header) or mode(len(row.cells) for row in data[:_HEADER_SEARCH])
    header += [""] * (width - len(header))
    last = max((row.line for row in data if len(_filled(row)) > 1), default=data[-1].line)
    if header and header[0].startswith("#") and ":" in header[0]:  # as in "#fields:date"
        header[0] = header[0].partition(":")[2]
    sheet = Sheet(header, [*above, *data], notes)
    reasons = [_reason_to_skip(row, header, row.line > last) for row in data]
    sheet.set_aside([*("above the table" for _ in above), *reasons])
    if beside := [row.line for row in sheet.rows if len(row.cells) > width]:
        notes.append(f"left out the cells beside the table on {listed(beside)}")
    for row in sheet.rows:
        # In a text file, a cell too many may be a number that came apart at its separator.
        is_text = all(isinstance(cell, str) for cell in row.cells)
        if is_text and any(
            cell[:1].isdigit() or row.cells[width - 1][:1].isdigit()
            for cell in row.cells[width : width + 1]
            if cell
        ):
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, but the table has {width} columns; "
                "a number with the separator in it needs quotes"
            )
        del row.cells[width:]
        row.cells.extend([""] * (width - len(row.cells)))
    return sheet
