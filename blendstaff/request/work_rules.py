"""Shifts, breaks and bookings as planners write them. All times are in seconds."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from blendstaff.io.units import DAY, clock_range, clock_text, seconds, spoken
from blendstaff.options import Kind
from symbolic.errors import InputError, number, quoted

_BREAK = re.compile(r"([^@]+)@([^-–]+)[-–](.+)")
_ENDS_AT_24 = re.compile(r"24(:00)?\s*$")


class ShiftRule(NamedTuple):
    """A shift that employees may work.

    Attributes:
        name: Such as "8 h" or "07:00-15:00".
        length: How long it lasts.
        start: Its time of day, if that is fixed.
        wage: Its own wage for an hour, if that is not the contract's.
    """

    name: str
    length: float
    start: int | None = None
    wage: float | None = None


class BreakRule(NamedTuple):
    """A paid break of some `length`, wholly between `earliest` and `latest` into a shift."""

    length: float
    earliest: float
    latest: float

    def applies_to(self, shift_length: float) -> bool:
        """Whether a shift lasts long enough to have this break."""
        return self.latest <= shift_length


class BlockRule(NamedTuple):
    """The lengths that a flexible worker may be booked for."""

    shortest: float
    longest: float


def _items(value: Any) -> list[Any]:
    """One value, several, or text with commas between."""
    is_several = isinstance(value, Iterable) and not isinstance(value, str | Mapping)
    items: list[Any] = []
    for each in value if is_several else [value]:
        items += each.split(",") if isinstance(each, str) else [each]
    return items


def _shift(name: str, value: Any) -> ShiftRule:
    """From "8h" or "07:00-15:00", perhaps with a wage of its own, as in "4h@22"."""
    hours, wage = value, None
    if isinstance(value, str) and "@" in value:
        hours, _, own_wage = value.partition("@")
        wage = number(f"the wage of {name}", own_wage, positive=True)
    if fixed_hours := clock_range(str(hours)):
        start, length = fixed_hours
        end = DAY if _ENDS_AT_24.search(hours) else (start + length) % DAY
        return ShiftRule(f"{clock_text(start)}-{clock_text(end)}", length, start, wage)
    try:
        duration = seconds(name, hours)
    except InputError:
        raise InputError(
            f"{name}: {quoted(hours)} is not a range such as 07:00-14:00, nor a time with its "
            "unit such as 8h"
        ) from None
    if duration > DAY:
        raise InputError(f"{name}: {spoken(duration)} is longer than a day")
    return ShiftRule(spoken(duration), duration, wage=wage)


def _break(name: str, value: Any) -> BreakRule:
    """From "30min@3h-5h"."""
    match = _BREAK.fullmatch(str(value))
    if match is None:
        raise InputError(
            f"{name}: write its length and its window, as in 30min@3h-5h, not {quoted(value)}"
        )
    length, earliest, latest = (
        0 if part.strip() in ("0", "0h") else seconds(name, part) for part in match.groups()
    )
    if not 0 < length <= latest - earliest:
        raise InputError(f"{name}: {quoted(value)} does not fit in its window")
    return BreakRule(length, earliest, latest)


def _block(name: str, value: Any) -> BlockRule:
    """From "3h", or from "3h-6h" for any length in between."""
    parts = re.split("[-–]", value, maxsplit=1) if isinstance(value, str) else [value]
    shortest, longest = seconds(name, parts[0]), seconds(name, parts[-1])
    if shortest > longest:
        raise InputError(f"{name}: write the shorter length first, not {quoted(value)}")
    return BlockRule(shortest, longest)


def _shifts(name: str, value: Any) -> tuple[ShiftRule, ...]:
    return tuple(_shift(name, each) for each in _items(value))


def _breaks(name: str, value: Any) -> tuple[BreakRule, ...]:
    return tuple(_break(name, each) for each in _items(value))


SHIFT_LENGTHS = Kind(_shifts, "Time | Sequence[Time]", "8h|4h@22", form="list")
SHIFT_HOURS = Kind(_shifts, "str | Sequence[str]", "07:00-14:00,…")
BREAKS = Kind(_breaks, "str | Sequence[str]", "30min@3h-5h", form="list")
BLOCK = Kind(_block, "Time", "3h|3h-6h")
