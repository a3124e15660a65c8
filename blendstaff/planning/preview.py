"""How a file is read, without planning anything."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from blendstaff.io.cells import Table, naming_source
from blendstaff.io.forecast.columns import Columns
from blendstaff.io.forecast.rows import sheet_of
from blendstaff.io.forecast.timetable import timetable_of
from blendstaff.io.logs import asterisk
from blendstaff.io.logs.layout import layout_of, sheet_in
from blendstaff.io.logs.stream import log_rows
from blendstaff.io.reading import Reading
from blendstaff.io.units import Time, seconds
from symbolic.errors import InputError
from symbolic.results import Result, Row, briefly

_SAMPLES = 3


@dataclass(frozen=True, repr=False)
class Preview(Result):
    """What `preview` returns. Its data frame is `periods`.

    Attributes:
        columns: A row for each column: its `name`, its `role` (None if unused) and `samples`.
        periods: A row for each interval: `start`, `minutes`, `calls` and `handle_seconds`.
        notes: What was inferred or left out.
        problem: Why the file cannot be read as it stands; None if it can.

    >>> preview({"start": ["09:00", "09:30"], "a": [5, 6], "b": [7, 8]}).problem
    "each of 'a', 'b' could hold the calls; choose a column with `calls_column`"
    """

    columns: list[dict[str, Any]]
    periods: list[dict[str, Any]]
    notes: list[str]
    problem: str | None

    def _rows(self) -> Sequence[Row]:
        return self.periods

    def _headline(self) -> Row:
        calls = sum(period["calls"] for period in self.periods)
        return {"intervals": len(self.periods), "calls": calls, "problem": self.problem}


def preview(
    forecast: Table,
    *,
    handle_time: Time | None = None,
    interval: Time | None = None,
    reading: Reading | None = None,
) -> Preview:
    """Show what each column of a forecast is taken for, and the intervals that result.

    Args:
        forecast: A file or a table, as `plan` takes it.
        handle_time: The mean length of a call, wherever the forecast gives none.
        interval: As for `plan`.
        reading: What settles an ambiguous file.

    Returns:
        A `Preview`. A doubt about the table is its `problem`, and raises nothing.

    >>> found = preview({"Time": ["09:00", "09:30"], "Offered": [5, 6], "ASA": [12, 9]})
    >>> [column["role"] for column in found.columns]
    ['start', 'calls', None]
    """
    notes, periods, problem = list[str](), list[dict[str, Any]](), None
    reading = reading or Reading()
    default = np.nan if handle_time is None else seconds("`handle_time`", handle_time)
    length = None if interval is None else seconds("`interval`", interval)
    with naming_source(forecast, "forecast"):
        sheet = sheet_of(forecast, reading, notes)
        samples = [
            [briefly(row.cells[i]) for row in sheet.rows[:_SAMPLES]]
            for i in range(len(sheet.header))
        ]
        columns = Columns(sheet, reading)
    try:
        table = timetable_of(columns, reading, default, length, {})
        times = np.where(np.isnan(table.handle_times), None, table.handle_times)  # type: ignore[call-overload]
        periods = table.rows(
            {"minutes": table.lengths / 60, "calls": table.calls, "handle_seconds": times}
        )
    except InputError as doubt:
        problem = str(doubt)
    roles = {i: role for role, each in columns.roles.items() for i in each}
    described = [
        {"name": name or f"column {i + 1}", "role": roles.get(i), "samples": samples[i]}
        for i, name in enumerate(sheet.header)
    ]
    return Preview(described, periods, notes, problem)


def log_columns(log: Table, reading: Reading) -> list[dict[str, Any]]:
    """`Preview.columns` for a call log. It has no samples, for its cells may identify callers."""
    with naming_source(log, "log"):
        head, _ = log_rows(log, reading, [])
        if asterisk.is_queue_log(head):
            return []
        header, roles = sheet_in(head).header, {}
    with suppress(InputError):  # `history` raises it
        roles = layout_of(head, reading, []).roles()
    return [
        {"name": name or f"column {i + 1}", "role": roles.get(i), "samples": []}
        for i, name in enumerate(header)
    ]
