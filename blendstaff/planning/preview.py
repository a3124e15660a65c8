"""How a file is read, without planning anything."""

import math
from collections.abc import Mapping, Sequence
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
from blendstaff.planning.results.answer import interval_table
from blendstaff.planning.results.columns import HANDLE_TIME
from blendstaff.request.site import Site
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


def _described(
    header: Sequence[str], roles: Mapping[Any, str], samples: Sequence[list[str]]
) -> list[dict[str, Any]]:
    return [
        {"name": name or f"column {i + 1}", "role": roles.get(i), "samples": samples[i]}
        for i, name in enumerate(header)
    ]


def _intervals(site: Site, columns: Columns) -> list[dict[str, Any]]:
    handle_time = np.nan if site.calls.handle_time is None else site.calls.handle_time
    timetable = timetable_of(columns, site.reading, handle_time, site.calls.interval, {})
    times = [None if math.isnan(time) else time for time in timetable.handle_times.tolist()]
    return interval_table("preview", timetable, {HANDLE_TIME: times}).rows()


def preview_of(site: Site) -> Preview:
    """How the forecast of a site is read."""
    if site.forecast is None:
        raise InputError("there is no forecast to preview")
    notes: list[str] = []
    with naming_source(site.forecast, "forecast"):
        sheet = sheet_of(site.forecast, site.reading, notes)
        samples = [
            [briefly(row.cells[i]) for row in sheet.rows[:_SAMPLES]]
            for i in range(len(sheet.header))
        ]
        columns = Columns(sheet, site.reading)
    try:
        periods, problem = _intervals(site, columns), None
    except InputError as doubt:
        periods, problem = [], str(doubt)
    roles = {i: role for role, places in columns.roles.items() for i in places}
    described = _described(sheet.header, roles, samples)
    return Preview(columns=described, periods=periods, notes=notes, problem=problem)


def log_columns(log: Table, reading: Reading) -> list[dict[str, Any]]:
    """`Preview.columns` for a call log. It has no samples, for its cells may identify callers."""
    with naming_source(log, "log"):
        head, _ = log_rows(log, reading, [])
        if asterisk.is_queue_log(head):
            return []
        header, roles = sheet_in(head).header, {}
    with suppress(InputError):  # `history` raises it
        roles = layout_of(head, reading, []).roles()
    return _described(header, roles, [[] for _ in header])
