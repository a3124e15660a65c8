"""The cells of each sheet of a workbook: xlsx, xls, xlsb or ods."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from blendstaff.io.extents import Extent, ods_extents, xls_extents, xlsb_extent
from blendstaff.io.files import MAX_COLUMNS, MAX_ROWS, check_rows
from symbolic.errors import InputError

UNSAVED = "=(a formula without a saved value)"
MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAX_UNPACKED = 256 * 2**20
# A sheet is read as a full rectangle. It may have this many cells, empty ones included, which take
# about 100 MB; or more, if at least this share of them is stored in the file.
_MOST_CELLS, _LEAST_SHARE_STORED = 2_000_000, 0.05
_SHEET_PART = re.compile(r"xl/worksheets/[^/]+\.(xml|bin)")
_ROW_WITH_VALUE = re.compile(rb"</(?:(?<!></)v|is)></c>(?:<c [^>]*/>)*</row>")
_ESCAPED_UNDERSCORE = re.compile(r"_x005F_(?=x[0-9A-Fa-f]{4}_)")
_BARE_FORMULA = re.compile(rb"</f>(<v\s*/>|<v></v>)?</c>")

Cells = Iterable[Iterable[Any]]


def _check_extents(extents: list[Extent]) -> None:
    """Refuse sheets that are nearly all empty space, before that space is built."""
    cells = sum(extent.rows * extent.columns for extent in extents)
    stored = sum(extent.stored for extent in extents)
    if cells > _MOST_CELLS and stored < _LEAST_SHARE_STORED * cells:
        largest = max(extents, key=lambda extent: extent.rows * extent.columns)
        raise InputError(
            f"a sheet reaches to row {largest.rows:,} and column {largest.columns:,}, which is too "
            "far; delete the cells that lie outside the table, or save the table as CSV"
        )


def _without_far_blanks(row: Sequence[Any], blank: Any) -> Sequence[Any]:
    """A row up to the limit of columns, if all beyond is `blank`: a format can reach that far."""
    beyond = row[MAX_COLUMNS:]
    return row[:MAX_COLUMNS] if beyond.count(blank) == len(beyond) else row


def _xlsx_values(row: Sequence[Any]) -> list[Any]:
    """A row of openpyxl, which leaves the escapes in text that is stored in the cell itself."""
    if not row:  # as a million may be
        return []
    return [
        _ESCAPED_UNDERSCORE.sub("_", cell) if isinstance(cell, str) else cell
        for cell in _without_far_blanks(row, None)
    ]


def _plain_values(row: list[Any]) -> list[Any]:
    """A row of calamine, with whole numbers as such; a blank row has no cells."""
    if row.count("") == len(row):
        return []
    cells = _without_far_blanks(row, "")
    return [int(cell) if isinstance(cell, float) and cell % 1 == 0 else cell for cell in cells]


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
        yield from ((sheet.title, map(_xlsx_values, sheet.values)) for sheet in sheets(True))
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
        yield saved.title, map(_xlsx_values, rows)


def _other_sheets(data: bytes, extents: list[Extent]) -> Iterator[tuple[str, Cells]]:
    from python_calamine import CalamineWorkbook

    _check_extents(extents)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in book.sheet_names:
        rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        yield name, map(_plain_values, rows)


def sheets_in(data: bytes) -> Iterator[tuple[str, Cells]]:
    """Each sheet's name and rows. Whatever the readers raise for a broken file is passed on."""
    if not data.startswith(MARKS[0]):
        return _other_sheets(data, xls_extents(data))
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > _MAX_UNPACKED:
        raise InputError(f"the workbook unpacks to more than {_MAX_UNPACKED >> 20} MiB")
    names = archive.namelist()
    if "content.xml" in names:
        with archive.open("content.xml") as content:
            return _other_sheets(data, ods_extents(content))
    pages = (archive.read(name) for name in names if _SHEET_PART.fullmatch(name))
    if "xl/workbook.xml" not in names:
        return _other_sheets(data, list(map(xlsb_extent, pages)))
    has_bare_formulas = False
    for page in pages:
        if page.count(b"</row>") > MAX_ROWS:  # openpyxl would take a minute to get that far
            check_rows(sum(1 for _ in _ROW_WITH_VALUE.finditer(page)) - 1)
        has_bare_formulas |= bool(_BARE_FORMULA.search(page))
    return _xlsx_sheets(data, has_bare_formulas)
