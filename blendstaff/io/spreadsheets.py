"""Tables out as CSV or xlsx, in which users' text can never become a formula."""

import csv
import io
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from blendstaff.io.files import printable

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
    """A workbook with a sheet for each table, whose first row stays in view."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for i in range(max(map(len, rows))):
            sheet.column_dimensions[get_column_letter(i + 1)].width = 20
        for row in rows:
            cells = list(row)
            for i, value in enumerate(cells):
                if isinstance(value, str):
                    cells[i] = WriteOnlyCell(sheet, printable(value))
                    cells[i].data_type = "s"
            sheet.append(cells)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()
