"""Tables as an xlsx workbook, built in memory. Importing this module loads openpyxl."""

import io
import re
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import closing
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter

from blendstaff.io.files import printable
from symbolic.errors import InputError, quoted

_COLUMN_WIDTH = 20  # characters: enough for a date with its time
_LONGEST_TEXT = 32_767  # characters in a cell of Excel; openpyxl would cut off the rest
# In xlsx, _x0041_ stands for "A", unless its first underscore is itself written as _x005F_.
_START_OF_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


class _InMemoryWriter(ExcelWriter):
    """openpyxl's writer, for sheets that are held in memory and not in temporary files."""

    def write_worksheet(self, sheet: Any) -> None:
        self._archive.writestr(sheet.path.lstrip("/"), sheet._writer.read())
        self.manifest.append(sheet)


def _text_cell(sheet: Any, text: str) -> Any:
    """A cell that shows `text`, even if it looks like a formula, an error or an escape."""
    escaped = _START_OF_ESCAPE.sub("_x005F_", printable(text))
    if len(escaped) > _LONGEST_TEXT:
        raise InputError(f"{quoted(text)} is too long for a cell of {_LONGEST_TEXT:,} characters")
    cell = WriteOnlyCell(sheet, escaped)
    cell.data_type = "s"
    return cell


def _add_sheet(book: Any, title: str, rows: Sequence[Sequence[Any]]) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column in range(max(map(len, rows), default=0)):
        sheet.column_dimensions[get_column_letter(column + 1)].width = _COLUMN_WIDTH
    sheet._writer = WorksheetWriter(sheet, io.BytesIO())
    sheet._writer.write_top()
    with closing(sheet):  # or openpyxl complains on exit, after a refusal or Ctrl-C
        for row in rows:
            sheet.append([_text_cell(sheet, c) if isinstance(c, str) else c for c in row])


def xlsx_bytes(sheets: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """A workbook with a sheet for each table, whose first row stays in view."""
    book = Workbook(write_only=True)
    for title, rows in sheets.items():
        _add_sheet(book, title, rows)
    buffer = io.BytesIO()
    _InMemoryWriter(book, zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED)).save()
    return buffer.getvalue()
