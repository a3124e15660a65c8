"""The mean handle time of each row: its unit, whether it is a total, and the sum of its parts."""

from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from blendstaff.io import headers
from blendstaff.io.forecast.columns import TIMES, Columns
from blendstaff.io.headers import says, unit_of
from blendstaff.io.numbers import BLANK, numbers_in
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import Sheet, listed
from blendstaff.io.units import HOUR, UNIT_SECONDS, clock_text, seconds_in
from blendstaff.io.unused import note_if_given
from numeric._numerics.arrays import Array
from symbolic.errors import InputError

# In seconds: few calls are shorter or longer on average, so beyond these the reading is in doubt.
_SHORTEST, _SURELY_SECONDS, _LONGEST = 15, 90, 1800
_SURELY_MILLISECONDS = 20_000
DIVIDED = "as a total, and divided it by the calls handled"


def clock_seconds(cell: Any) -> float | None:
    """The seconds in a cell such as 4:30, :50 or "4 min"; None for a bare number."""
    if isinstance(cell, datetime) and cell.year <= 1900:  # a workbook's way with a day or more
        return (cell - datetime(1899, 12, 31)).total_seconds()
    if isinstance(cell, time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if isinstance(cell, timedelta):
        return cell.total_seconds()
    return seconds_in(f"0{cell}" if str(cell).startswith(":") else str(cell))


def _typical(values: Array) -> float:
    return float(np.median(values[values > 0])) if (values > 0).any() else 0.0


class _Times:
    """One column: `values` in its `unit`, which is None until it is known. Blanks are NaN."""

    def __init__(self, sheet: Sheet, column: int, reading: Reading) -> None:
        self.header, self.name = sheet.header[column], sheet.name(column)
        cells, lines = sheet.column(column), sheet.lines
        clocks = np.array([clock_seconds(cell) for cell in cells], float)
        if (negative := np.flatnonzero(clocks < 0)).size:
            raise InputError(f"line {lines[negative[0]]}: {self.name} must be 0 or more")
        bare = [i for i, cell in enumerate(cells) if np.isnan(clocks[i]) and cell not in BLANK]
        numbers = np.full(clocks.size, np.nan)
        numbers[bare] = numbers_in(
            [cells[i] for i in bare],
            [lines[i] for i in bare],
            self.name,
            reading.decimal,
            sheet.notes,
        )
        self.unit = UNIT_SECONDS.get(reading.handle_time_unit or "") or unit_of(self.header)
        self.stated, self.is_clock, self.values = self.unit, not (numbers > 0).any(), numbers
        self.needs_unit = not self.is_clock
        if self.is_clock:
            self.values, self.unit = np.where(np.isnan(clocks), numbers, clocks), 1
        elif (clocks > 0).any():
            self.unit = self.unit or self.inferred_unit(_typical(numbers), sheet.notes)
            self.values = np.where(np.isnan(clocks), numbers, clocks / self.unit)

    def inferred_unit(self, typical: float, notes: list[str]) -> float:
        if typical < _SURELY_SECONDS:
            raise InputError(
                f"{self.name} has no unit, and {typical:g} could be seconds or minutes; "
                "give `handle_time_unit='s'` or `handle_time_unit='min'`"
            )
        unit = "milliseconds" if typical >= _SURELY_MILLISECONDS else "seconds"
        notes.append(f"read {self.name} as {unit}; `handle_time_unit` names another unit")
        return 1 if unit == "seconds" else 0.001

    def is_total(self, handled: Array) -> bool | None:
        """By its name, checked against its numbers; None if they leave a doubt."""
        busy = (self.values > 0) & (handled > 0)
        if not busy.any():
            return False
        logs, counts = np.log(self.values[busy]), np.log(handled[busy])
        # A total scatters less once it is divided by the calls, and a mean scatters more.
        scatter = (
            (np.std(logs - counts) + 1e-9) / (np.std(logs) + 1e-9) if np.ptp(counts) > 0.2 else 1
        )
        is_huge = self.unit is None and _typical(self.values) >= _SURELY_MILLISECONDS
        whole, each = np.exp([np.median(logs), np.median(logs - counts)]) * (self.unit or 1)
        if says(self.header, headers.MEAN):
            is_odd = scatter < 0.3 and logs.size > 5 and whole > _LONGEST and each >= _SHORTEST
            return None if is_odd else False
        if says(self.header, headers.TOTAL):
            return None if scatter > 0.6 and each < _SHORTEST and whole > 60 else True
        is_flat = scatter > (2 if logs.size > 20 else 6) or (logs.size > 1 and not np.ptp(logs))
        if is_flat or each < (_SHORTEST if self.unit or scatter > 0.6 else 1):
            return False
        if scatter < 0.5 and whole > _LONGEST and _SHORTEST <= each <= _LONGEST and not is_huge:
            return True
        is_long = whole > _LONGEST or (each >= _SURELY_SECONDS and whole > _LONGEST / 3)
        return None if is_long or scatter < (1 if each >= _SURELY_SECONDS else 0.6) else False

    def undo_hours(self, notes: list[str]) -> None:
        """A spreadsheet takes a typed 4:30 for hours and minutes."""
        given = self.values[self.values > 0]
        if self.is_clock and _typical(self.values) >= HOUR and not (given % 60).any():
            if self.stated is None:
                raise InputError(
                    f"{self.name} holds times of over an hour, such as {clock_text(given[0])}; "
                    "give `handle_time_unit='min'` if that is minutes and seconds, or else "
                    "`handle_time_unit='h'`"
                )
            self.needs_unit = True
            if self.stated != HOUR:
                self.values = self.values / 60
                notes.append(f"read {clock_text(given[0])} in {self.name} as minutes and seconds")


def _sum_of(parts: list[_Times], handled: Array, reading: Reading, notes: list[str]) -> Array:
    main = parts[0]
    is_total = (
        reading.handle_time_is == "total" if reading.handle_time_is else main.is_total(handled)
    )
    if is_total is None:
        raise InputError(
            f"{main.name} could be the mean for a call or the total for an interval; give "
            "`handle_time_is='mean'` or `handle_time_is='total'`"
        )
    for part in parts:
        marked = part is not main and not reading.handle_time_is
        if marked and says(part.header, headers.MEAN):
            part.undo_hours(notes)
        elif is_total or (marked and says(part.header, headers.TOTAL)):
            part.values = part.values / np.where(handled > 0, handled, np.inf)
            notes.append(f"read {part.name} {DIVIDED}")
        else:
            part.undo_hours(notes)
    if bare := [part for part in parts if part.unit is None]:
        stated = [part.unit for part in parts if part.unit and not part.is_clock]
        typical = _typical(np.nansum([part.values for part in bare], axis=0))
        unit = (
            stated[0]
            if stated
            else 1
            if main.is_clock and typical > 10
            else bare[0].inferred_unit(typical, notes)
        )
        for part in bare:
            part.unit = unit
    rest = np.nansum([0 * handled, *(part.values * part.unit for part in parts[1:])], axis=0)
    return main.values * main.unit + rest


def handle_times_of(columns: Columns, handled: Array, reading: Reading) -> Array:
    """Seconds for each row: NaN where the file gives none, and 0 where no call was handled."""
    sheet = columns.sheet
    parts = [_Times(sheet, i, reading) for role in TIMES for i in columns.roles.get(role, [])]
    if not parts:
        note_if_given(
            reading, "handle_time_unit handle_time_is", "the file has no handle times", sheet.notes
        )
        return np.full(handled.size, np.nan)
    seconds = np.round(_sum_of(parts, handled, reading, sheet.notes), 9)
    if not any(part.needs_unit for part in parts):
        note_if_given(reading, "handle_time_unit", "no handle time is a bare number", sheet.notes)
    for part in parts[1:]:
        if (empty := np.isnan(part.values) & (seconds > 0)).any():
            lines = listed(np.array(sheet.lines)[empty].tolist())
            sheet.notes.append(f"took {part.name} for 0 where it is empty, on {lines}")
    if (given := seconds[seconds > 0]).size:
        names = " + ".join(part.name for part in parts)
        times = " to ".join(dict.fromkeys([f"{given.min():g}", f"{given.max():g}"]))
        sheet.notes.append(f"took handle times of {times} s from {names}")
    if not columns.roles.keys() & {"handle_time", "wrap"}:
        sheet.notes.append("the file has talk time but no wrap-up time, so calls may take longer")
    if too_long := [line for line, each in zip(sheet.lines, seconds, strict=True) if each > 86_400]:
        raise InputError(f"{listed(too_long)}: the handle time is above a day")
    return np.where(np.isnan(seconds) & (handled == 0), 0, seconds)
