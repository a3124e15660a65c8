"""The start of each interval, from one column or from a date column and a time column."""

import re
from collections.abc import Sequence
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from blendstaff.io.dates import UNDATED, dates_in, readings
from blendstaff.io.units import DAY, HOUR, clock_text
from numeric._numerics.arrays import Array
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
    r"\s*(?:(?P<utc>Z|UTC|GMT)|(?P<offset>[-+]\d\d:?(?:\d\d)?)|uhr|h|hrs"
    r"|(?:[-–—]|to|bis|a|à)\s*(?P<end>\d{1,2}(?:[:.h]\d\d(?::\d\d)?\s*(?:[ap]\.?m\.?)?|\s*[ap]\.?m\.?)))?\s*",
    re.IGNORECASE,
)
_SPREADSHEET_EPOCH, _UNIX_EPOCH = datetime(1899, 12, 30), datetime(1970, 1, 1)
_NOON = DAY // 2
_AFTERNOON = "took the times that follow noon, such as 1:00, for the afternoon"


class Parts(NamedTuple):
    """What a cell says. Times are seconds from midnight, and an offset is seconds east."""

    day: str = ""
    clock: int | None = None
    has_half: bool = False  # AM or PM
    offset: int | None = None
    end: "Parts | None" = None  # in 07:00-07:30, both this and the offset are set


class Moments(NamedTuple):
    """Each row's start and, if ends are given, its seconds; and whether times began again."""

    starts: list[datetime]
    lengths: Array | None
    wrapped: bool


def _from_number(value: float) -> datetime | timedelta | None:
    """A spreadsheet's serial date or time, or seconds since 1970."""
    if 0 < value < 2 and value != 1:
        return timedelta(days=value)
    if 20_000 < value < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(minutes=round(value * 1440))
    value = value / 1000 if value > 5e11 else value
    return _UNIX_EPOCH + timedelta(seconds=value) if 5e8 < value < 5e9 else None


def _as_text(cell: Any) -> str:
    if isinstance(cell, int | float) or re.fullmatch(
        r"\d{5}([.,]\d+)?|0[.,]\d{3,}|\d{10}(\.\d+)?|1\d{12}", str(cell)
    ):
        cell = _from_number(float(str(cell).replace(",", "."))) or cell
    if isinstance(cell, datetime) and cell.year == 1900:  # a workbook's way with 24:00 and later
        cell = cell - datetime(1899, 12, 31)
    if isinstance(cell, timedelta):
        if cell < timedelta():
            return "before midnight"  # which no reader takes for a time
        seconds = round(cell.total_seconds())
        return f"{clock_text(seconds)}:{seconds % 60:02}"
    return cell.isoformat() if isinstance(cell, date | time) else str(cell)[:200]


def parts_of(cell: Any) -> Parts | None:
    """None if the cell holds an impossible time."""
    return _parts_in(_as_text(cell))


@lru_cache(maxsize=4096)
def _parts_in(text: str) -> Parts | None:
    text = re.sub(r"(?i)^(\d\d?)(?=\s*[-–]\s*\d\d?\s*[ap]\.?m)", r"\1:00", text)  # 9-10 AM
    found = [match for pattern in _CLOCKS if (match := pattern.search(text))]
    if not found:
        return Parts(text)
    # In "9 AM-9:30 AM", the first pattern finds the end.
    clock = (
        found[1]
        if found[1:] and found[1]["half"] and found[1].end() < found[0].start()
        else found[0]
    )
    hour, minute = int(clock["h"]), int(clock["m"] or 0)
    second = round(float((clock["s"] or "0").replace(",", ".")))
    if minute > 59 or second > 60 or hour > (12 if clock["half"] else 47):
        return None
    hour = hour % 12 + 12 * (clock["half"].lower() == "p") if clock["half"] else hour
    before, after, offset, end = text[: clock.start()], text[clock.end() :], None, None
    if suffix := _AFTER_CLOCK.fullmatch(after):
        after, shift = "", suffix["offset"]
        if suffix["utc"] or shift:
            digits = re.sub(r"\D", "", shift or "").ljust(4, "0")
            hours, minutes = int(digits[:2]), int(digits[2:])
            # After a minus may stand the end of a range, such as 24:00 or 25:30.
            if minutes > 59 or hours > (47 if shift and shift[0] == "-" else 14):
                return None
            offset = HOUR * (hours % 24) + 60 * minutes
            offset = -offset if shift and shift[0] == "-" else offset
        if suffix["end"]:
            end = _parts_in(suffix["end"])
        elif shift and shift[0] == "-" and not (clock["s"] or "T" in clock[0]):
            end = Parts("", -(offset or 0))
    day = re.sub(r"(\bat|(?<=\d)T)$", "", f"{before} {after}".strip(" ,-_@")).strip(" ,")
    return Parts(day, HOUR * hour + 60 * minute + second, bool(clock["half"]), offset, end)


def is_day(cell: Any) -> bool:
    """Whether a cell can name a day, if its column is known to hold days."""
    return bool((parts := parts_of(cell)) and readings(parts.day))


def has_date(cell: Any) -> bool:
    """Whether a cell names a day, and is no mere number of six digits."""
    return is_day(cell) and not re.fullmatch(r"\d{6}", str(cell))


def has_time(cell: Any) -> bool:
    """Whether a cell names a time of day, with or without a day."""
    parts = parts_of(cell)
    if isinstance(cell, float) and 1 < cell < 2:
        return False
    return bool(
        parts
        and parts.clock is not None
        and parts.clock < DAY + 8 * HOUR
        and (not parts.day or is_day(cell))
    )


def follows(starts: Sequence[Any], ends: Sequence[Any]) -> bool:
    """Whether most of `ends` are the next row's start, on a clock of twelve hours."""
    pairs = [
        (parts_of(end), parts_of(start)) for end, start in zip(ends[:200], starts[1:], strict=False)
    ]
    same = [bool(a and b and (((b.clock or 0) - (a.clock or 0)) % _NOON <= 60)) for a, b in pairs]
    return sum(same) > len(same) / 2


def as_clock(cells: Sequence[Any]) -> list[Any]:
    """A column that is known to hold times, with bare hours (7) or clock digits (730) spelt out."""
    if not all(re.fullmatch(r"\d{1,4}", str(cell)) for cell in cells):
        return ["00:00" if cell in (0, "0") else cell for cell in cells]
    hours = max(map(int, cells)) <= 24
    return [f"{cell}:00" if hours else f"{int(cell) // 100}:{int(cell) % 100:02}" for cell in cells]


def _ranges_or_offsets(parts: list[Parts]) -> list[Parts]:
    """The end of a range moves with its start, and an offset such as -04:00 hardly changes."""
    doubtful = [each for each in parts if each.end and each.offset is not None]
    offsets = {each.offset or 0 for each in doubtful}
    are_offsets = (
        len(offsets) < len({each.clock for each in doubtful})
        and len(offsets) <= 2
        and all(offset >= -_NOON and not offset % 900 for offset in offsets)
    )
    return [
        (each._replace(end=None) if are_offsets else each._replace(offset=None))
        if each.end and each.offset is not None
        else each
        for each in parts
    ]


def _with_halves(parts: list[Parts], notes: list[str]) -> list[Parts]:
    """Starts without AM or PM take it from their end, or from following noon."""
    clocks = [each.clock or 0 for each in parts]
    is_twelve_hour = (
        min(clocks) >= HOUR and max(clocks) < _NOON + HOUR and not any(p.has_half for p in parts)
    )
    result: list[Parts] = []
    for each, clock in zip(parts, clocks, strict=True):
        if each.end and each.end.has_half and not each.has_half and clock < _NOON + HOUR:
            end = each.end.clock or 0
            each = each._replace(clock=(end - ((end - clock) % _NOON or _NOON)) % DAY)
        elif is_twelve_hour and result and each.day in ("", result[-1].day):
            before = result[-1].clock or 0
            if clock < before and 0 < clock + _NOON - before <= HOUR:
                each = each._replace(clock=clock + _NOON)
                notes += [] if _AFTERNOON in notes else [_AFTERNOON]
        result.append(each)
    return result


def _checked_parts(
    cells: Sequence[Any],
    days: Sequence[Any] | None,
    ends: Sequence[Any] | None,
    lines: Sequence[int],
) -> list[Parts]:
    parts: list[Parts] = []
    for i, (cell, line) in enumerate(zip(cells, lines, strict=True)):
        own, day = parts_of(cell), parts_of(days[i]) if days else None
        # 25:00 is a time only as the sequel to a late evening.
        is_late = (
            own
            and (own.clock or 0) >= DAY + HOUR
            and not (parts and (parts[-1].clock or 0) >= DAY - HOUR)
        )
        if cell == "" or own is None or is_late or (days and (own.clock is None or day is None)):
            raise InputError(f"line {line}: {quoted(cell)} is not a time")
        own = own._replace(day=day.day) if day else own
        parts.append(own)
    parts = _ranges_or_offsets(parts)
    return (
        [each._replace(end=parts_of(end)) for each, end in zip(parts, ends, strict=True)]
        if ends
        else parts
    )


def _lengths(parts: list[Parts]) -> Array | None:
    lengths = []
    for each in parts:
        if each.clock is None or each.end is None or each.end.clock is None:
            return None
        moved = (
            0 if each.offset is None or each.end.offset is None else each.end.offset - each.offset
        )
        length = (each.end.clock - each.clock - moved) % DAY
        is_twelve_hour = not each.end.has_half and each.end.clock < _NOON + HOUR and length > _NOON
        lengths.append((length - _NOON if is_twelve_hour else length) or DAY)
    return np.array(lengths, float)


def moments_in(
    cells: Sequence[Any],
    days: Sequence[Any] | None,
    lines: Sequence[int],
    order: str | None,
    notes: list[str],
    ends: Sequence[Any] | None = None,
    queues: Sequence[Any] | None = None,
) -> Moments:
    """The moment of each row. Where `days` is a column of its own, `cells` give the times."""
    parts = _with_halves(_checked_parts(cells, days, ends, lines), notes)
    texts: dict[str, int] = {}
    for each, line in zip(parts, lines, strict=True):
        if (each.offset is None) != (parts[0].offset is None):
            raise InputError(f"line {line}: give every start a time zone, or none")
        if each.day:
            texts.setdefault(each.day, line)
    if texts and not parts[0].day:
        raise InputError(f"line {lines[0]} has no date, though later lines do")
    dates, starts = dates_in(texts, order, notes), []
    today, wrapped, last = UNDATED, False, dict[Any, datetime]()
    for each, queue in zip(parts, queues or [None] * len(parts), strict=True):
        before = last.get(queue)
        today = dates.get(each.day, today) if texts else before.date() if before else UNDATED
        zone = None if each.offset is None else timezone(timedelta(seconds=each.offset))
        start = datetime.combine(today, time(), zone) + timedelta(
            seconds=(each.clock or 0) % (2 * DAY if texts else DAY)
        )
        if not each.day and before and start < before:
            today, start, wrapped = today + timedelta(1), start + timedelta(1), True
        last[queue] = start
        starts.append(start)
    if texts and not all(each.day for each in parts):
        notes.append("rows without a date take the one above")
    if wrapped:
        notes.append("a time earlier than the one above starts a new day")
    return Moments(starts, _lengths(parts), wrapped)


def zone_named(name: str) -> tzinfo:
    """A time zone such as "America/Chicago"."""
    try:
        return UTC if name.upper() == "UTC" else ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(
            f"{quoted(name)} is no time zone; write one such as America/Chicago"
        ) from None


def in_zone(
    starts: list[datetime],
    own: Sequence[Any],
    wanted: str | None,
    queues: Sequence[Any] | None,
    notes: list[str],
) -> list[datetime]:
    """`starts` in the zone `wanted`. Without an offset, they are in their `own` zone, if any."""
    if wanted is None:
        if own[0] == "UTC" or all(start.utcoffset() == timedelta() for start in starts):
            notes.append(
                "the times are in UTC; for shifts and opening hours, give your `time_zone`"
            )
        elif len(set(own)) > 1:
            raise InputError("its rows are in several time zones; give the `time_zone` to plan in")
        return starts
    if starts[0].year <= 1904:
        raise InputError("`time_zone` needs a forecast with dates")
    zone, seen, result = zone_named(wanted), set(), []
    if starts[0].tzinfo is None and not any(own):
        notes.append("the times have no offset, so they are taken to be in `time_zone` already")
    for start, name, queue in zip(starts, own, queues or own, strict=True):
        if start.tzinfo is None:  # a time that repeats is the later one, as the clocks went back
            start, key = (
                start.replace(
                    tzinfo=zone_named(name) if name else zone, fold=(start, queue) in seen
                ),
                (start, queue),
            )
            seen.add(key)
        local = start.astimezone(zone)
        result.append(local.replace(tzinfo=timezone(local.utcoffset() or timedelta())))
    return result
