"""The start of each interval, from one column or from a date column and a time column."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta, timezone
from typing import Any

from blendstaff.io.dates import UNDATED, dates_in, readings
from symbolic.errors import InputError, quoted

_HALF = r"\s*(?P<half>[ap])\.?m\b\.?"
_CLOCKS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?<![\d:+])T?(?P<h>\d{{1,2}})[:h](?P<m>\d\d)(?::(?P<s>\d\d(?:[.,]\d+)?))?(?:{_HALF})?",
        rf"(?<![\d./-])(?P<h>\d{{1,2}})(?:\.(?P<m>\d\d))?(?P<s>){_HALF}",
        r"(?:^|(?<=\s))(?P<h>\d{1,2})\.(?P<m>\d\d)(?P<s>)(?P<half>)(?![\d.])",
        r"(?:(?<=\d{8})|(?<=\d{8}[T ]))(?P<h>\d\d)(?P<m>\d\d)(?P<s>\d\d)?(?P<half>)(?!\d)",
    )
]
_AFTER_CLOCK = re.compile(
    r"\s*(?:(?P<utc>Z|UTC|GMT)|(?P<sign>[-+])(?P<h>\d\d):?(?P<m>\d\d)?|uhr|h|hrs"
    r"|(?:[-–—]|to)\s*\d{1,2}[:.h]\d\d(?::\d\d)?\s*(?:[ap]\.?m\.?)?)?\s*",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH, _UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)
# The text of the date, the time of day, and the time zone; each may be missing.
Parts = tuple[str, timedelta | None, timezone | None]


def _from_number(value: float) -> datetime | time | None:
    """A spreadsheet's serial date or time, or seconds since 1970."""
    if 0 < value < 1:
        return (datetime.min + timedelta(seconds=round(value * 86_400))).time()
    if 20_000 < value < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(minutes=round(value * 1440))
    return _UNIX_EPOCH + timedelta(seconds=value) if 5e8 < value < 5e9 else None


def _as_text(cell: Any) -> str:
    if isinstance(cell, int | float) or re.fullmatch(
        r"\d{5}([.,]\d+)?|0[.,]\d{3,}|\d{10}", str(cell)
    ):
        cell = _from_number(float(str(cell).replace(",", "."))) or cell
    if isinstance(cell, timedelta):
        cell = (datetime.min + abs(cell)).time()
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)[:200]


def _split(cell: Any) -> Parts | None:
    text = _as_text(cell)
    clock = next((match for pattern in _CLOCKS if (match := pattern.search(text))), None)
    if clock is None:
        return text, None, None
    hour, minute = int(clock["h"]), int(clock["m"] or 0)
    second = round(float((clock["s"] or "0").replace(",", ".")))
    if minute > 59 or second > 60 or hour > (12 if clock["half"] else 24):
        return None
    hour = hour % 12 + 12 * (clock["half"].lower() == "p") if clock["half"] else hour
    before, after, zone = text[: clock.start()], text[clock.end() :], None
    if suffix := _AFTER_CLOCK.fullmatch(after):
        after = ""
        # Without seconds, 07:00-07:30 is a range and not an offset.
        if (
            suffix["utc"]
            or suffix["sign"] == "+"
            or (suffix["sign"] and (clock["s"] or "T" in clock[0]))
        ):
            offset = timedelta(hours=int(suffix["h"] or 0) % 24, minutes=int(suffix["m"] or 0) % 60)
            zone = timezone(-offset if suffix["sign"] == "-" else offset)
    day = re.sub(r"(\bat|(?<=\d)T)$", "", f"{before} {after}".strip(" ,-_@")).strip(" ,")
    return day, timedelta(hours=hour, minutes=minute, seconds=second), zone


def has_date(cell: Any) -> bool:
    """Whether a cell names a day."""
    return bool((parts := _split(cell)) and readings(parts[0]))


def has_time(cell: Any) -> bool:
    """Whether a cell names a time of day, with or without a day."""
    return bool(
        (parts := _split(cell)) and parts[1] is not None and (not parts[0] or has_date(cell))
    )


def as_clock(cells: Sequence[Any]) -> list[Any]:
    """A column that is known to hold times, with bare hours (7) or clock digits (730) spelt out."""
    if not all(re.fullmatch(r"\d{1,4}", str(cell)) for cell in cells):
        return ["00:00" if cell in (0, "0") else cell for cell in cells]
    hours = max(map(int, cells)) <= 24
    return [f"{cell}:00" if hours else f"{int(cell) // 100}:{int(cell) % 100:02}" for cell in cells]


def moments_in(
    cells: Sequence[Any],
    days: Sequence[Any] | None,
    lines: Sequence[int],
    order: str | None,
    notes: list[str],
) -> list[datetime]:
    """The moment of each row. Where `days` is a column of its own, `cells` give the times."""
    parts: list[Parts] = []
    for i, (cell, line) in enumerate(zip(cells, lines, strict=True)):
        split, day = _split(cell), _split(days[i]) if days else None
        if cell == "" or split is None or (days and (split[1] is None or day is None)):
            raise InputError(f"line {line}: {quoted(cell)} is not a time")
        parts.append((day[0], *split[1:]) if day else split)
    texts: dict[str, int] = {}
    for (text, _, zone), line in zip(parts, lines, strict=True):
        if (zone is None) != (parts[0][2] is None):
            raise InputError(f"line {line}: give every start a time zone, or none")
        if text:
            texts.setdefault(text, line)
    if texts and not parts[0][0]:
        raise InputError(f"line {lines[0]} has no date, though later lines do")
    dates = dates_in(texts, order, notes)
    moments: list[datetime] = []
    today, carried, wrapped = UNDATED, False, False
    for text, clock, zone in parts:
        today, carried = dates.get(text, today), carried or bool(texts and not text)
        moment = datetime.combine(today, time(), zone) + (clock or timedelta())
        if not text and moments and moment < moments[-1]:
            today, moment, wrapped = today + timedelta(1), moment + timedelta(1), True
        moments.append(moment)
    if carried:
        notes.append("rows without a date take the one above")
    if wrapped:
        notes.append("a time earlier than the one above starts a new day")
    return moments
