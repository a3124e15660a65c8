"""Synthetic workbooks of one sheet in each format, from cells by (row, column), counted from 1."""

import io
import struct
import zipfile
from itertools import groupby

import openpyxl
import xlwt


def _zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def _by_row(cells):
    for row, places in groupby(sorted(cells), key=lambda place: place[0]):
        yield row, [(column, cells[row, column]) for _, column in places]


def xlsx(cells):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for (row, column), value in cells.items():
        book.active.cell(row, column, value)
    book.save(buffer)
    return buffer.getvalue()


def _xls_book(cells):
    book = xlwt.Workbook()
    sheet = book.add_sheet("week")
    for (row, column), value in cells.items():
        sheet.write(row - 1, column - 1, value)
    return book


def xls(cells):
    _xls_book(cells).save(buffer := io.BytesIO())
    return buffer.getvalue()


def short_xls(cells):
    """As LibreOffice saves a small workbook: in the compound file's stream of short sectors."""
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    records = _xls_book(cells).get_biff_data()
    stream = records.ljust(4096, b"\0")
    assert len(records) < 4096

    def table(*numbers):
        return struct.pack(f"<{len(numbers)}I", *numbers).ljust(512, b"\xff")

    def entry(name, kind, child, first, size):
        text = f"{name}\0".encode("utf-16-le")
        links = struct.pack("<HBB3I", len(text), kind, 1, free, free, child)
        return text.ljust(64, b"\0") + links + bytes(36) + struct.pack("<IQ", first, size)

    # Sector 0 is the table of sectors, 1 the directory, 2 the table of short ones, 3-10 the stream.
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(16)
    header += struct.pack("<5H6x9I", 0x3E, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, 2, 1, end, 0)
    directory = entry("Root Entry", 5, 1, 3, 4096) + entry("Workbook", 2, free, 0, len(records))
    return b"".join(
        [
            (header + table(0))[:512],
            table(0xFFFFFFFD, end, end, *range(4, 11), end),
            directory.ljust(512, b"\0"),
            table(*range(1, -(-len(records) // 64)), end),
            stream,
        ]
    )


def ods(cells):
    """With the empty rows up to the sheet's end that LibreOffice writes."""
    empty_cells = '<table:table-cell table:number-columns-repeated="{}"/>'
    empty_rows = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    parts, last_row = [], 0
    for row, values in _by_row(cells):
        if row > last_row + 1:
            parts.append(empty_rows.format(row - last_row - 1, empty_cells.format(1024)))
        parts.append("<table:table-row>")
        last_row, last_column = row, 0
        for column, value in values:
            if column > last_column + 1:
                parts.append(empty_cells.format(column - last_column - 1))
            kind = '"string"' if isinstance(value, str) else f'"float" office:value="{value}"'
            parts.append(
                f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p>"
                "</table:table-cell>"
            )
            last_column = column
        parts.append("</table:table-row>")
    if last_row < 2**20:
        parts.append(empty_rows.format(2**20 - last_row, empty_cells.format(1024)))
    table = f'<table:table table:name="week">{"".join(parts)}</table:table>'
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest/>",
            "content.xml": f"<office:body>{table}</office:body>",
        }
    )


def xlsb(cells):
    def seven_bits(number):
        return bytes([number]) if number < 128 else bytes([number % 128 + 128, number // 128])

    def record(kind, body=b""):
        return seven_bits(kind) + seven_bits(len(body)) + body

    def text(value):
        return struct.pack("<I", len(value)) + value.encode("utf-16-le")

    rows = b""
    for row, values in _by_row(cells):
        rows += record(0, struct.pack("<I", row - 1) + bytes(21))
        for column, value in values:
            place = struct.pack("<II", column - 1, 0)
            is_text = isinstance(value, str)
            rows += record(6, place + text(value)) if is_text else b""
            rows += b"" if is_text else record(5, place + struct.pack("<d", value))
    sheet = record(0x81) + record(0x94, bytes(16)) + record(0x91) + rows + record(0x92)
    listing = record(0x9C, struct.pack("<II", 0, 1) + text("rId1") + text("week"))
    return _zipped(
        {
            "_rels/.rels": '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" Type='
            '"http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"'
            "/></Relationships>",
            "xl/workbook.bin": record(0x83) + listing + record(0x90) + record(0x84),
            "xl/_rels/workbook.bin.rels": '<Relationships><Relationship Id="rId1" Type='
            '"http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet" '
            'Target="worksheets/sheet1.bin"/></Relationships>',
            "xl/worksheets/sheet1.bin": sheet + record(0x82),
        }
    )
