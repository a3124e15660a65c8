"""The cells of each sheet of a workbook: xlsx, xls, xlsb or ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any

from symbolic.errors import InputError

UNSAVED = "=(a formula without a saved value)"
MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_UNPACKED = 256 * 2**20
_BARE_FORMULA = re.compile(rb"</f>(<v\s*/>|<v></v>)?</c>")

Cells = Iterable[Iterable[Any]]


def _xlsx_sheets(data: bytes, has_bare_formulas: bool) -> Iterator[tuple[str, Cells]]:
    import openpyxl

    def sheets(values: bool) -> list[Any]:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs record a wrong size
        return list(book.worksheets)

    if not has_bare_formulas:
        yield from ((sheet.title, sheet.values) for sheet in sheets(True))
        return
    for saved, typed in zip(sheets(True), sheets(False), strict=True):
        # A formula whose value is an empty text is saved as such, and has the type of a text.
        rows = (
            [
                UNSAVED if cell.value is None and cell.data_type == "n" and formula else cell.value
                for cell, formula in zip(cells, formulas, strict=True)
            ]
            for cells, formulas in zip(saved.iter_rows(), typed.values, strict=True)
        )
        yield saved.title, rows


def _other_sheets(data: bytes) -> Iterator[tuple[str, Cells]]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        yield (
            name,
            ([int(c) if isinstance(c, float) and c % 1 == 0 else c for c in row] for row in rows),
        )


def sheets_in(data: bytes) -> Iterator[tuple[str, Cells]]:
    """Each sheet's name and rows. Whatever the readers raise for a broken file is passed on."""
    if not data.startswith(MARKS[0]):
        return _other_sheets(data)
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
        raise InputError(f"the workbook unpacks to more than {_MAX_UNPACKED >> 20} MiB")
    if "xl/workbook.xml" not in archive.namelist():
        return _other_sheets(data)
    pages = (name for name in archive.namelist() if name.startswith("xl/worksheets/sheet"))
    return _xlsx_sheets(data, any(_BARE_FORMULA.search(archive.read(name)) for name in pages))
