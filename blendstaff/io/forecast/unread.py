"""Notes on the columns and the settings that the reading of a forecast had no use for."""

from collections.abc import Mapping

from blendstaff.io.dates import note_unused_order
from blendstaff.io.forecast.columns import TIMES, Columns
from blendstaff.io.forecast.handle_times import DIVIDED
from blendstaff.io.headers import Role
from blendstaff.io.numbers import note_unused_decimal
from blendstaff.io.reading import Reading
from blendstaff.io.timestamps import (
    parts_of,
    zone_named,
)
from blendstaff.io.unused import note_if_given

_NUMBER_ROLES: tuple[Role, ...] = ("calls", "answered", "abandoned", "weight", "length", *TIMES)


def note_lack_of_times(columns: Columns, reading: Reading) -> None:
    """Name the settings that only rows with times can use."""
    reason = "the rows have no dates or times"
    for role in ("end", "length", "zone"):
        columns.leave_unread(role, reason)
    if reading.time_zone is not None:
        zone_named(reading.time_zone)  # refuses a zone that does not exist
    fields = "time_zone date_order" if reading.profile else "time_zone date_order gaps"
    note_if_given(reading, fields, reason, columns.sheet.notes)


def note_unread(columns: Columns, reading: Reading, extra: Mapping[str, int]) -> None:
    """Name the columns that were not read, and the conventions that no cell called for."""
    sheet, roles = columns.sheet, columns.roles
    # Beside the calls offered, the other counts serve only as a check, or to divide a total.
    if "calls" in roles:
        reason = f"the calls are those of {' + '.join(map(sheet.name, roles['calls']))}"
        columns.leave_unread("abandoned", reason)
        if not any(note.endswith(DIVIDED) for note in sheet.notes):
            columns.leave_unread("answered", reason)
    if unused := columns.free():
        sheet.notes.append(f"did not use {', '.join(map(sheet.name, unused))}")
    numeric = [*(i for role in _NUMBER_ROLES for i in roles.get(role, [])), *extra.values()]
    numbers = (cell for i in numeric for cell in sheet.column(i))
    note_unused_decimal(reading.decimal, numbers, sheet.notes)
    dated = roles.get("date") or roles.get("start", [])
    days = (parts.day for i in dated for parts in map(parts_of, sheet.column(i)) if parts)
    note_unused_order(reading.date_order, days, sheet.notes)
