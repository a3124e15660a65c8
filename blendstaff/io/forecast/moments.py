"""When each row of a forecast starts, from its columns of dates, times and zones."""

from blendstaff.io import headers
from blendstaff.io.forecast.columns import Columns
from blendstaff.io.headers import Role, says
from blendstaff.io.reading import Reading
from blendstaff.io.timestamps import (
    Moments,
    as_clock,
    has_time,
    in_zone,
    is_day,
    moments_in,
)

_MOMENT_ROLES: tuple[Role, ...] = ("start", "date", "end", "zone")


def moments_of(
    columns: Columns, reading: Reading, queue: int | None, notes: list[str]
) -> Moments | None:
    """The start of each row, if the rows have times. `queue` is the column of queues, if any."""
    sheet = columns.sheet
    start, day, end, zone = (columns.one(role) for role in _MOMENT_ROLES)
    if start is None:
        return None
    is_clock = day is not None or says(sheet.header[start], headers.CLOCK)
    cells = as_clock(sheet.column(start)) if is_clock else sheet.column(start)
    if day is None and not any(has_time(cell) or is_day(cell) for cell in cells[:200]):
        return None
    days, ends, queues, zones = (
        None if i is None else sheet.column(i) for i in (day, end, queue, zone)
    )
    found = moments_in(cells, days, sheet.lines, reading.date_order, notes, ends, queues)
    own = "UTC" if says(sheet.header[start], "utc|gmt") else None
    starts = in_zone(found.starts, zones or [own] * len(cells), reading.time_zone, queues, notes)
    return found._replace(starts=starts)
