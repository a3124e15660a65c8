"""The cells of a CSV file, a workbook or a Python table, with the line of each row."""

import csv
import io
import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from itertools import islice
from typing import Any, NamedTuple, Protocol, TypeAlias

from blendstaff.io import workbooks
from blendstaff.io.files import MAX_COLUMNS, MAX_ROWS, FilePath, check_rows, decode, read_bytes
from blendstaff.io.reading import Reading
from blendstaff.io.unused import note_if_given
from symbolic.errors import InputError, naming, quoted, unknown

_LINES_FOR_EACH_ROW = 4  # at the limit of rows, blank lines included
_SEPARATORS = ("\t", ";", "|", ",")  # a comma is last, as it may be a decimal mark


class _Frame(Protocol):
    @property
    def columns(self) -> object: ...


# A file, a data frame, a dict of columns, or rows.
Table: TypeAlias = FilePath | _Frame | Mapping[str, Iterable[object]] | Iterable[object]


class Row(NamedTuple):
    """A row that is not blank. An empty cell is ""; others are text, numbers, dates or times."""

    line: int
    cells: list[Any]


def _clean(cell: Any) -> Any:
    if isinstance(cell, str):
        text = re.sub("[\u200b\u200e\u200f\ufeff]", "", cell).strip()
        # Spreadsheets mark a number that is to stay text with ' in front, or as ="…".
        marked = re.fullmatch(r"""'([\d.,:/ -]+)'?|="([^"]*)\"""", text)
        return (marked[1] or marked[2]) if marked else text
    cell = getattr(cell, "start_time", cell)  # of a pandas period
    return "" if cell is None or str(cell) in ("nan", "NaT", "<NA>") else cell


def _rows(numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows: list[Row] = []
    for line, raw in numbered:
        check_rows(max(len(rows), line // _LINES_FOR_EACH_ROW))
        cells = [_clean(cell) for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"line {line} has more than {MAX_COLUMNS} columns")
        if cells:
            rows.append(Row(line, cells))
    return rows


def separator_of(text: str) -> str | None:
    """The first candidate that splits most lines; None if the columns are lined up by spaces."""
    lines = list(islice(filter(str.strip, io.StringIO(text)), 200))
    for separator in _SEPARATORS:
        widths = Counter(
            len(row) > 1 for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)
        )
        if widths[True] >= max(widths[False], 1):
            return separator
    return None if sum("  " in line.strip() for line in lines) > len(lines) / 2 else "\t"


def numbered_rows(reader: Any, separator: str) -> Iterator[tuple[int, list[str]]]:
    """The rows of a CSV reader with their lines. A quote that swallows rows is refused."""
    line = 0
    for row in reader:
        if reader.line_num > line + 1:
            inner = [part for cell in row for part in cell.split("\n")[1:]]
            if any(separator in part and re.match(r"\W?\w*\W?\d", part) for part in inner):
                raise InputError(f"line {line + 1} opens a quote that takes in the rows below it")
        line = reader.line_num
        yield line, row


def _check_length(text: str, separator: str | None) -> None:
    """Refuse too many rows before any cell is cleaned, which takes far longer than counting."""
    if text.count("\n") > MAX_ROWS:
        rows = csv.reader(io.StringIO(text), delimiter=separator or "\t", skipinitialspace=True)
        filled = islice(filter(any, rows), MAX_ROWS + 2)
        check_rows(sum(1 for _ in filled) - 1)  # the header does not count


def text_rows(text: str) -> list[Row]:
    """The rows of CSV in any dialect, or of columns that are lined up by spaces."""
    declared = re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    reader = None
    try:
        separator = declared[1] if declared else separator_of(text)
        _check_length(text, separator)
        if separator is None:
            return _rows(
                enumerate((re.split(" {2,}", line.strip()) for line in text.split("\n")), 1)
            )
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        return _rows(numbered_rows(reader, separator))
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{f'line {reader.line_num}' if reader else 'it'} is not valid CSV: {error}"
        ) from None


def _workbook_sheets(data: bytes) -> dict[str, list[Row]]:
    try:
        return {
            name: _rows((line, row) for line, row in enumerate(rows, 1) if row)
            for name, rows in workbooks.sheets_in(data)
        }
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # whatever the zip and XML readers raise, or a panic in Rust
        raise InputError(
            f"it is not a readable xlsx, xls or ods workbook, or it has a password "
            f"({type(error).__name__})"
        ) from None


def _workbook_rows(data: bytes, wanted: str | None, notes: list[str]) -> list[Row]:
    sheets = _workbook_sheets(data)
    if wanted is not None:
        if wanted not in sheets:
            raise unknown("sheet", wanted, sheets)
        return sheets[wanted]
    tables = [name for name, rows in sheets.items() if sum(len(row.cells) > 1 for row in rows) > 1]
    if len(tables) > 1:
        raise InputError(f"the sheets {quoted(tables)} all hold tables; choose one with `sheet`")
    name = tables[0] if tables else next(iter(sheets), "")
    if len(sheets) > 1:
        notes.append(f"read the sheet {quoted(name)}")
    return sheets.get(name, [])


def _python_rows(table: Any) -> list[Row]:
    table = table.to_frame() if hasattr(table, "to_frame") else table
    if hasattr(table, "columns") and hasattr(table, "to_dict"):  # a data frame
        index = getattr(table, "index", None)
        # An index of plain row numbers says nothing; any other holds the starts.
        if index is not None and (any(index.names) or str(index.dtype).lower()[:3] != "int"):
            table = table.reset_index(allow_duplicates=True).rename(columns={"index": "start"})
            table = table.loc[:, ~table.columns.duplicated()]
        table = {name: list(table[name]) for name in table.columns}
    try:
        if isinstance(table, Mapping):
            rows: list[Any] = [list(table), *zip(*table.values(), strict=True)]
        elif (rows := list(table)) and isinstance(rows[0], Mapping):
            names = list(dict.fromkeys(name for row in rows for name in row))
            rows = [names, *([row.get(name) for name in names] for row in rows)]
        elif rows and hasattr(rows[0], "__float__"):
            rows = [["calls"], *([count] for count in rows)]
        check_rows(len(rows) - 1)
        return _rows(enumerate(rows, 1))
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError):
        raise InputError("give a path, a list of rows, or a dict of equally long columns") from None


def rows_of(source: Table, reading: Reading, notes: list[str]) -> list[Row]:
    """The rows of a file or a table. What had to be assumed is added to `notes`."""
    if not isinstance(source, str | os.PathLike):
        note_if_given(reading, "sheet encoding", "it is a table in Python", notes)
        return _python_rows(source)
    data = read_bytes(source)
    if data.startswith(workbooks.MARKS):
        note_if_given(reading, "encoding", "it is a workbook", notes)
        return _workbook_rows(data, reading.sheet, notes)
    note_if_given(reading, "sheet", "the file is not a workbook", notes)
    text, note = decode(data, reading.encoding)
    notes += [f"{note}; `encoding` names another"] if note else []
    return text_rows(text)


def naming_source(source: Table, otherwise: str) -> AbstractContextManager[None]:
    """Put the file's name in front of any complaint about it."""
    return naming(str(source) if isinstance(source, str | os.PathLike) else otherwise)
