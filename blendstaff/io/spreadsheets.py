"""Tables out as CSV or xlsx, in which users' text can never become a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from blendstaff.io.files import FilePath
from blendstaff.io.outputs import write_whole
from symbolic.errors import InputError, naming

Rows = Sequence[Sequence[Any]]


def rows_under_names(records: Sequence[Mapping[str, Any]]) -> Rows:
    """A header of the keys, and a row for each record."""
    return [list(records[0]), *(list(record.values()) for record in records)] if records else [[]]


def csv_text(rows: Iterable[Iterable[Any]]) -> str:
    """CSV, with an apostrophe before any text that a spreadsheet would run."""

    def safe(cell: Any) -> Any:
        runs = isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@"))
        return f"'{cell}" if runs else cell

    buffer = io.StringIO()
    csv.writer(buffer, lineterminator="\n").writerows(map(safe, row) for row in rows)
    return buffer.getvalue()


def csv_file(rows: Iterable[Iterable[Any]]) -> bytes:
    """`csv_text` to be saved. Excel needs a byte-order mark to read anything beyond ASCII."""
    text = csv_text(rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace")


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook with a sheet for each table. No file is touched in making it."""
    from blendstaff.io.xlsx_writer import xlsx_bytes

    return xlsx_bytes(sheets)


def save_tables(path: FilePath, tables: Mapping[str, Rows]) -> None:
    """Write the first table as .csv, or all as .xlsx. A failure leaves `path` as it was."""
    suffix = Path(path).suffix.lower()
    with naming(f"cannot write {path}"):
        if suffix == ".csv":
            content = csv_file(next(iter(tables.values())))
        elif suffix == ".xlsx":
            content = workbook_bytes(tables)
        else:
            raise InputError("its name must end in .csv or .xlsx")
    write_whole(path, content)
