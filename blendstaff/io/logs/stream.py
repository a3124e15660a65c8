"""The rows of a log, one at a time, so that millions need no more memory than thousands."""

import codecs
import csv
import os
from collections.abc import Iterator
from typing import Any

from blendstaff.io import workbooks
from blendstaff.io.cells import Row, Table, numbered_rows, rows_of, separator_of, text_rows
from blendstaff.io.files import decode, unicode_form
from blendstaff.io.reading import Reading
from symbolic.errors import InputError

MAX_BYTES = 2**30
_HEAD_BYTES = 2**16
_HEAD_ROWS = 300

Numbered = Iterator[tuple[int, list[Any]]]


def _streamed(path: str | os.PathLike[str], encoding: str, separator: str) -> Numbered:
    with open(path, encoding=encoding, errors="replace") as file:
        reader = csv.reader(file, delimiter=separator, skipinitialspace=True)
        try:
            yield from numbered_rows(reader, separator)
        except csv.Error as error:
            raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None


def _head(source: Table) -> bytes | None:
    """The start of a text file that is too long to hold; None for any other source."""
    if not isinstance(source, str | os.PathLike) or not os.path.isfile(source):
        return None
    if (size := os.path.getsize(source)) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES >> 30} GiB")
    if size <= 4 * _HEAD_BYTES or not os.access(source, os.R_OK):
        return None
    with open(source, "rb") as file:
        head = file.read(_HEAD_BYTES)
    return None if head.startswith(workbooks.MARKS) else head


def log_rows(source: Table, reading: Reading, notes: list[str]) -> tuple[list[Row], Numbered]:
    """The first rows, to tell the layout by; and all rows with their lines."""
    if (head := _head(source)) is not None:
        encoding = reading.encoding or unicode_form(head)
        decode(b"", encoding)  # refuses an unknown encoding
        if encoding == "utf-8" and "\ufffd" in head.decode(errors="replace")[:-3]:
            encoding = "cp1252"
        text, _ = decode(codecs.decode(head, encoding, "replace").encode())
        text = text.rpartition("\n")[0]
        if separator := text[4] if text.lower().startswith("sep=") else separator_of(text):
            return text_rows(text)[:_HEAD_ROWS], _streamed(source, encoding, separator)  # type: ignore[arg-type]
    rows = rows_of(source, reading, notes)
    return [Row(line, list(cells)) for line, cells in rows[:_HEAD_ROWS]], iter(rows)
