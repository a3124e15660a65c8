"""How far the sheets of an ods, xlsb or xls workbook reach, found without building them.

The reader of these formats fills the whole rectangle up to the last cell, and cannot be stopped.
One stray cell far from the table would cost it gigabytes.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO
from xml.parsers import expat

# The records that hold a cell's value, in [MS-XLSB] and [MS-XLS].
_XLSB_ROW, _XLSB_VALUES = 0, range(2, 12)
_XLS_VALUES = (0x0006, 0x00D6, 0x00FD, 0x0203, 0x0204, 0x0205, 0x027E)
_XLS_NUMBERS, _XLS_SHEET = 0x00BD, 0x0809  # a run of numbers in one row; the start of a sheet
_XLS_PASSWORD = 0x002F
# A compound file, [MS-CFB], is a small file system. Sector numbers from here up end a chain.
_NO_SECTOR = 0xFFFFFFFA
_ENTRY_BYTES, _MINI_SECTOR_BYTES, _SHORTEST_FULL_STREAM = 128, 64, 4096


@dataclass
class Extent:
    """The last row and the last column with a value, from 1, and the values that are stored."""

    rows: int = 0
    columns: int = 0
    stored: int = 0

    def add(self, row: int, column: int) -> None:
        """Count a value at this place."""
        self.rows = max(self.rows, row)
        self.columns = max(self.columns, column)
        self.stored += 1


def ods_extents(content: IO[bytes]) -> list[Extent]:
    """The extent of each sheet in the `content.xml` of an ods file."""
    extents: list[Extent] = []
    row = column = 0  # the last of each so far, as one element may stand for many

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal row, column
        if tag in ("table:table-cell", "table:covered-table-cell"):
            column += int(attributes.get("table:number-columns-repeated", 1))
            if "office:value-type" in attributes or "table:formula" in attributes:
                extents[-1].add(row, column)
        elif tag == "table:table-row":
            row += int(attributes.get("table:number-rows-repeated", 1))
            column = 0
        elif tag == "table:table":
            extents.append(Extent())
            row = 0

    parser = expat.ParserCreate()
    parser.StartElementHandler = start
    parser.ParseFile(content)
    return extents


def _seven_bit_number(data: bytes, place: int) -> tuple[int, int]:
    """A number of seven bits to a byte, and the place after it."""
    value = shift = 0
    while data[place] & 0x80:
        value |= (data[place] & 0x7F) << shift
        place, shift = place + 1, shift + 7
    return value | data[place] << shift, place + 1


def xlsb_extent(sheet: bytes) -> Extent:
    """The extent of one worksheet part of an xlsb file."""
    extent, row, place = Extent(), 0, 0
    while place < len(sheet):
        kind, place = _seven_bit_number(sheet, place)
        size, place = _seven_bit_number(sheet, place)
        if kind == _XLSB_ROW:
            (row,) = struct.unpack_from("<I", sheet, place)
        elif kind in _XLSB_VALUES:
            (column,) = struct.unpack_from("<I", sheet, place)
            extent.add(row + 1, column + 1)
        place += size
    return extent


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", data)]


def _chain(sectors: bytes, size: int, table: list[int], first: int) -> bytes:
    """A stream's sectors, joined. `table` gives the sector that follows each."""
    parts, sector = list[bytes](), first
    while sector < _NO_SECTOR:
        if len(parts) * size > len(sectors):
            raise ValueError("a chain of sectors is a loop")
        parts.append(sectors[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _workbook_stream(data: bytes) -> bytes:
    """The records of an xls file, out of their compound file; empty if it has none."""
    size = 1 << data[30]
    sectors = data[size:]

    def sector(number: int) -> bytes:
        # Some programs cut the file's last sector short.
        return sectors[number * size : (number + 1) * size].ljust(size, b"\xff")

    directory_start, mini_table_start, next_index, indexes = struct.unpack_from(
        "<I8xI4xII", data, 48
    )
    table_sectors = _numbers(data[76:512])
    for _ in range(min(indexes, len(sectors) // size)):
        *more, next_index = _numbers(sector(next_index))
        table_sectors += more
    table = _numbers(b"".join(sector(number) for number in table_sectors if number < _NO_SECTOR))
    directory = _chain(sectors, size, table, directory_start)
    for place in range(0, len(directory), _ENTRY_BYTES):
        name = directory[place : place + 64].decode("utf-16-le", "replace").partition("\0")[0]
        if name not in ("Workbook", "Book"):
            continue
        first, length = struct.unpack_from("<II", directory, place + 116)
        if length >= _SHORTEST_FULL_STREAM:
            return _chain(sectors, size, table, first)[:length]
        # Short streams are packed into the stream of the directory's first entry.
        (root_start,) = struct.unpack_from("<I", directory, 116)
        mini_sectors = _chain(sectors, size, table, root_start)
        mini_table = _numbers(_chain(sectors, size, table, mini_table_start))
        return _chain(mini_sectors, _MINI_SECTOR_BYTES, mini_table, first)[:length]
    return b""


def _xls_records(stream: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, place)
        yield kind, stream[place + 4 : place + 4 + size]
        place += 4 + size


def xls_extents(data: bytes) -> list[Extent]:
    """The extent of each sheet of an xls file."""
    extents: list[Extent] = []
    for kind, record in _xls_records(_workbook_stream(data)):
        if kind == _XLS_PASSWORD:  # the rest is encrypted, and the reader will say so
            return []
        if kind == _XLS_SHEET:
            extents.append(Extent())
        elif kind in _XLS_VALUES:
            row, column = struct.unpack_from("<HH", record)
            extents[-1].add(row + 1, column + 1)
        elif kind == _XLS_NUMBERS:
            row, first = struct.unpack_from("<HH", record)
            for column in range(first, first + (len(record) - 6) // 6):
                extents[-1].add(row + 1, column + 1)
    return extents
