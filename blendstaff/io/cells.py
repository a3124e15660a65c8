"""The cells of a CSV file, a workbook or a Python table, with the line of each row."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, fields
from itertools import islice
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from blendstaff.io.files import FilePath, decode, read_bytes
from symbolic.errors import InputError, naming, quoted, unknown

MAX_ROWS = 500_000
MAX_COLUMNS = 200
_MAX_UNPACKED = 256 * 2**20
_SEPARATORS = ("\t", ";", "|", ",")  # a comma is last, as it may be a decimal mark


class _Frame(Protocol):
    @property
    def columns(self) -> object: ...


# A file, a data frame, a dict of columns, or rows.
Table: TypeAlias = FilePath | _Frame | Mapping[str, Iterable[object]] | Iterable[object]


@dataclass(frozen=True)
class Reading:
    """What settles an ambiguous file. None means "infer it".

    Attributes:
        decimal: "point" or "comma".
        date_order: "dmy", "mdy" or "ymd".
        encoding: A codec such as "cp1251".
        sheet: The sheet of a workbook.
        blank_calls: Whether an empty count means "zero" or "closed".
        handle_time_unit: "s", "min" or "h", for a column of bare numbers.
        start_column: The column of the start, by its header or by its position from 1.
        calls_column: The column of the calls.
        scheduled_column: In a record of attendance, the column of those scheduled.
        showed_column: And of those who came.

    >>> Reading(decimal="comma", date_order="dmy").decimal
    'comma'
    """

    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    blank_calls: Literal["zero", "closed"] | None = None
    handle_time_unit: Literal["s", "min", "h"] | None = None
    start_column: str | None = None
    calls_column: str | None = None
    scheduled_column: str | None = None
    showed_column: str | None = None

    def __post_init__(self) -> None:
        for name, choices in (
            ("decimal", ("point", "comma")),
            ("date_order", ("dmy", "mdy", "ymd")),
            ("blank_calls", ("zero", "closed")),
            ("handle_time_unit", ("s", "min", "h")),
        ):
            if getattr(self, name) not in (None, *choices):
                raise unknown(name, getattr(self, name), choices)

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Reading":
        """The entries of `options` that are about reading."""
        return cls(**{field.name: options.get(field.name) for field in fields(cls)})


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
    return "" if cell is None or str(cell) in ("nan", "NaT", "<NA>") else cell


def _rows(numbered: Iterable[tuple[int, Iterable[Any]]]) -> list[Row]:
    rows: list[Row] = []
    for line, raw in numbered:
        if line > MAX_ROWS * 4 or len(rows) > MAX_ROWS:
            raise InputError(f"it has more than {MAX_ROWS:,} rows")
        cells = [_clean(cell) for cell in raw]
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS:
            raise InputError(f"line {line} has more than {MAX_COLUMNS} columns")
        if cells:
            rows.append(Row(line, cells))
    return rows


def _separator(text: str) -> str | None:
    """The first candidate that splits most lines; None if the columns are lined up by spaces."""
    lines = list(islice(filter(str.strip, io.StringIO(text)), 200))
    for separator in _SEPARATORS:
        widths = Counter(
            len(row) > 1 for row in csv.reader(lines, delimiter=separator, skipinitialspace=True)
        )
        if widths[True] >= max(widths[False], 1):
            return separator
    return None if sum("  " in line.strip() for line in lines) > len(lines) / 2 else "\t"


def _text_rows(text: str) -> list[Row]:
    declared = re.match(r'"?sep=(.)"?[^\n]*', text, re.IGNORECASE)
    text = text[declared.end() :] if declared else text
    reader = None
    try:
        separator = declared[1] if declared else _separator(text)
        if separator is None:
            return _rows(
                enumerate((re.split(" {2,}", line.strip()) for line in text.split("\n")), 1)
            )
        reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
        return _rows((reader.line_num, row) for row in reader)
    except (csv.Error, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(
            f"{f'line {reader.line_num}' if reader else 'it'} is not valid CSV: {error}"
        ) from None


def _workbook_sheets(data: bytes) -> dict[str, list[Row]]:
    import openpyxl

    try:
        if (
            sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist())
            > _MAX_UNPACKED
        ):
            raise InputError(f"the workbook unpacks to more than {_MAX_UNPACKED >> 20} MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # some programs record a wrong size
            return {sheet.title: _rows(enumerate(sheet.values, 1)) for sheet in book.worksheets}
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"it is not a readable xlsx workbook ({type(error).__name__})") from None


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
        dated = "datetime" in str(getattr(getattr(table, "index", None), "dtype", ""))
        table = table.reset_index() if dated else table
        table = {name: list(table[name]) for name in table.columns}
    try:
        if isinstance(table, Mapping):
            rows: list[Any] = [list(table), *zip(*table.values(), strict=True)]
        elif (rows := list(table)) and isinstance(rows[0], Mapping):
            names = list(dict.fromkeys(name for row in rows for name in row))
            rows = [names, *([row.get(name) for name in names] for row in rows)]
        elif rows and hasattr(rows[0], "__float__"):
            rows = [["calls"], *([count] for count in rows)]
        return _rows(enumerate(rows, 1))
    except InputError:
        raise
    except (TypeError, ValueError, AttributeError):
        raise InputError("give a path, a list of rows, or a dict of equally long columns") from None


def rows_of(source: Table, reading: Reading, notes: list[str]) -> list[Row]:
    """The rows of a file or a table. What had to be assumed is added to `notes`."""
    if not isinstance(source, str | os.PathLike):
        return _python_rows(source)
    data = read_bytes(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old .xls or a protected workbook; save it as .xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _workbook_rows(data, reading.sheet, notes)
    text, note = decode(data, reading.encoding)
    notes += [f"{note}; `encoding` names another"] if note else []
    return _text_rows(text)


def naming_source(source: Table, otherwise: str) -> AbstractContextManager[None]:
    """Put the file's name in front of any complaint about it."""
    return naming(str(source) if isinstance(source, str | os.PathLike) else otherwise)
