"""The rows of a log, one at a time, so that millions need no more memory than thousands."""

import codecs
import csv
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from blendstaff.io import workbooks
from blendstaff.io.cells import Row, Table, numbered_rows, rows_of, separator_of, text_rows
from blendstaff.io.files import NOT_UTF_8, FilePath, decode, unicode_form
from blendstaff.io.reading import Reading
from blendstaff.io.unused import note_if_given
from symbolic.errors import InputError

MAX_BYTES = 2**30
_HEAD_BYTES = 2**16
_HEAD_ROWS = 300
_BLOCK_CHARACTERS = 2**20
_QUOTE, _LINE_END = b'"\n'
_NEITHER_DIGIT_NOR_STRUCTURE = bytes(set(range(256)) - set(b'0123456789"\n'))

Numbered = Iterable[tuple[int, list[Any]]]


@dataclass(frozen=True)
class LongText:
    """A text file that is too long to hold. Iterating over it gives its rows with their lines."""

    path: FilePath
    encoding: str
    separator: str

    def __iter__(self) -> Iterator[tuple[int, list[Any]]]:
        with open(self.path, encoding=self.encoding, errors="replace") as file:
            reader = csv.reader(file, delimiter=self.separator, skipinitialspace=True)
            try:
                yield from numbered_rows(reader, self.separator)
            except csv.Error as error:
                raise InputError(f"line {reader.line_num} is not valid CSV: {error}") from None

    def blocks(self, first_line: int = 1) -> Iterator[str]:
        """Its text from a line on, in blocks of whole lines."""
        with open(self.path, encoding=self.encoding, errors="replace") as file:
            for _ in islice(file, first_line - 1):
                pass
            while block := file.read(_BLOCK_CHARACTERS):
                yield f"{block}{file.readline()}\n"

    def rows_with_digits(self, first_line: int) -> Iterator[int]:
        """A running count of the rows that have a digit. It is far quicker than reading them."""
        count, is_quoted = 0, False
        for block in self.blocks(first_line):
            kept = block.encode("ascii", "ignore").translate(None, _NEITHER_DIGIT_NOR_STRUCTURE)
            marks = np.frombuffer(kept, np.uint8)
            quoted = np.logical_xor.accumulate(marks == _QUOTE) ^ is_quoted
            is_quoted = bool(quoted[-1])
            # Once the quotes are gone, all that is not the end of a row counts as a digit.
            ends = ((marks == _LINE_END) & ~quoted)[marks != _QUOTE]
            count += int(np.count_nonzero(ends[1:] & ~ends[:-1]))
            yield count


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
            note_if_given(reading, "sheet", "the file is not a workbook", notes)
            if encoding == "cp1252" and reading.encoding != encoding:
                notes.append(f"{NOT_UTF_8}; `encoding` names another")
            return text_rows(text)[:_HEAD_ROWS], LongText(source, encoding, separator)  # type: ignore[arg-type]
    rows = rows_of(source, reading, notes)
    return [Row(line, list(cells)) for line, cells in rows[:_HEAD_ROWS]], rows
