"""The hours of each shift, and the intervals that fall in them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import DAY, clock_range, clock_text
from numeric._numerics.arrays import Integers, Mask, Values
from symbolic.errors import InputError, quoted


class ShiftHours(NamedTuple):
    """Seconds of each day, which may run past midnight."""

    name: str
    start: int
    length: int

    def holds(self, clock: Values) -> Mask:
        """Whether each time of day lies in the shift."""
        return np.asarray((clock - self.start) % DAY < self.length)


def shifts_from(value: str | Sequence[str] | None) -> list[ShiftHours]:
    """Shifts from "07:00-14:00,14:00-21:00", or from a list of such ranges."""
    shifts: list[ShiftHours] = []
    for text in value.split(",") if isinstance(value, str) else value or []:
        if (span := clock_range(str(text))) is None:
            raise InputError(f"`shifts`: {quoted(text)} is not a range such as 07:00-14:00")
        end = sum(span) % DAY or (DAY if re.search("24(:00)?\\s*$", text) else 0)
        name = f"{clock_text(span[0])}-{clock_text(end)}"
        shift = ShiftHours(name, *span)
        for other in shifts:
            if other.holds(shift.start) or shift.holds(other.start):
                raise InputError(
                    f"`shifts`: {other.name} and {name} overlap; split them where they meet"
                )
        shifts.append(shift)
    return shifts


def intervals_by_shift(table: Timetable, shifts: list[ShiftHours]) -> dict[str | None, Integers]:
    """The intervals of each shift; under None, those that no shift covers."""
    if not shifts:
        return {"all": np.arange(len(table.starts))}
    if table.clock is None:
        raise InputError("`shifts` needs a forecast with times of day")
    groups: dict[str | None, Integers] = {}
    for shift in shifts:
        for edge in (shift.start, shift.start + shift.length):
            into = (edge - table.clock) % DAY
            if (cut := np.flatnonzero((into > 0) & (into < table.lengths))).size:
                raise InputError(
                    f"`shifts`: {shift.name} starts or ends inside the interval "
                    f"{table.starts[cut[0]]}"
                )
        groups[shift.name] = np.flatnonzero(shift.holds(table.clock))
        if not groups[shift.name].size:
            raise InputError(f"`shifts`: the forecast has no interval in {shift.name}")
    outside = np.setdiff1d(np.arange(len(table.starts)), np.concatenate(list(groups.values())))
    return groups | ({None: outside} if outside.size else {})
