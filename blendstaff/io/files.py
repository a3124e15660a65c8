"""Text in, whatever its encoding."""

import codecs
import os
import re

from symbolic.errors import InputError

MAX_BYTES = 64 * 2**20
MAX_ROWS = 500_000
MAX_COLUMNS = 200
NOT_UTF_8 = "the file is not UTF-8, so its letters were read as Windows-1252"
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0a-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")

FilePath = str | os.PathLike[str]


def read_bytes(path: FilePath) -> bytes:
    """The content of a file of at most 64 MiB."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_BYTES + 1)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read it: {getattr(error, 'strerror', error)}") from None
    if len(data) > MAX_BYTES:
        raise InputError(f"it is larger than the limit of {MAX_BYTES >> 20} MiB")
    return data


def check_rows(count: int) -> None:
    """Refuse a table beyond the limit."""
    if count > MAX_ROWS:
        raise InputError(f"it has more than {MAX_ROWS:,} rows")


def unicode_form(data: bytes) -> str:
    """UTF-8, unless a mark or zero bytes show another."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, the zero bytes of plain letters give UTF-16 away.
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with plain line ends, and a note if its encoding had to be assumed."""
    note, chosen = None, encoding or unicode_form(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError:
        if encoding or chosen != "utf-8":
            raise InputError(f"the file is not valid {chosen} text") from None
        text = data.decode("cp1252", errors="replace")
        note = NOT_UTF_8
    if "\0" in text:
        raise InputError("the file is not text")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n"), note


def printable(text: str) -> str:
    """Users' text without the characters that would steer a terminal, or that XML forbids."""
    return _UNPRINTABLE.sub(lambda match: repr(match[0])[1:-1], text)
