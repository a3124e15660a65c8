"""Shares and lengths of time, as people write them."""

import re
from datetime import datetime, timedelta
from typing import TypeAlias

from symbolic.errors import InputError, number, quoted
from symbolic.inputs import Number

Time: TypeAlias = str | timedelta  # text names its unit, as in "4min"

HOUR, DAY = 3600, 86_400
UNIT_SECONDS = {"ms": 0.001, "s": 1, "min": 60, "h": HOUR, "d": DAY}
SECONDS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), 60),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 3600),
    **dict.fromkeys(("d", "day", "days"), 86_400),
}
_PART = re.compile(r"(\d+(?:\.\d*)?|\.\d+)\s*([a-z]+)\s*")
_CLOCK = re.compile(r"(?:(\d{1,5}):)?(\d{1,5}):([0-5]\d(?:\.\d+)?)")
_RANGE = re.compile(r"\s*(\d{1,2})(?::([0-5]\d))?\s*[-–]\s*(\d{1,2})(?::([0-5]\d))?\s*")


def share(
    field: str,
    value: Number,
    *,
    positive: bool = False,
    most: float = 1,
    maybe_percent: bool = False,
) -> float:
    """0.85 from 0.85 or "85%". A bare 85 is refused; so is a bare 1, if it is `maybe_percent`."""
    if isinstance(value, str) and value.strip().endswith("%"):
        value = number(field, value.strip()[:-1]) / 100
    elif (bare := number(field, value)) > 1:
        advice = f"write {bare:g}% or {bare / 100:g}" if bare <= 100 else "at most 100%"
        raise InputError(f"{field} is a share: {advice}, not {bare:g}")
    elif bare == 1 and (maybe_percent or most < 1):
        raise InputError(f"{field} is a share, so 1 means 100%; did you mean 1%? Write 1% or 0.01")
    return number(field, value, positive=positive, most=most)


def seconds_in(text: str) -> float | None:
    """The seconds in "4min", "1h 30m", "4:30" or "0:04:30"; None for any other text."""
    text = text.strip().lower()[:100]
    if clock := _CLOCK.fullmatch(text):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3])
    parts = _PART.findall(text)
    if not parts or _PART.sub("", text) or any(unit not in SECONDS for _, unit in parts):
        return None
    return sum(float(amount) * SECONDS[unit] for amount, unit in parts)


def seconds(field: str, value: Time) -> float:
    """The seconds in a `timedelta`, or in text that names its unit."""
    length = value.total_seconds() if isinstance(value, timedelta) else seconds_in(str(value))
    if length is None:
        raise InputError(
            f"{field} needs a time with its unit, like 4min or 20s, not {quoted(value)}"
        )
    return number(f"{field} in seconds", length, positive=True, most=366 * 86_400)


def spoken(length: float) -> str:
    """A number of seconds in its most natural unit."""
    unit = next((name for name in ("h", "min") if length and length % SECONDS[name] == 0), "s")
    return f"{length / SECONDS[unit]:g} {unit}"


def clock_range(text: str) -> tuple[int, int] | None:
    """The start and the length of "07:00-14:00", which may pass midnight; None for other text."""
    if not (match := _RANGE.fullmatch(text)):
        return None
    start, end = (HOUR * int(match[i]) + 60 * int(match[i + 1] or 0) for i in (1, 3))
    return (start, (end - start) % DAY or DAY) if start < DAY >= end else None


def clock_of(moment: datetime) -> int:
    """The seconds since midnight."""
    return HOUR * moment.hour + 60 * moment.minute + moment.second


def clock_text(seconds: float) -> str:
    """Such as "07:30"."""
    return f"{int(seconds) // HOUR:02}:{int(seconds) // 60 % 60:02}"
