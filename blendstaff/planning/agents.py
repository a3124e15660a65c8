"""How many agents each interval needs, without any wages."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from blendstaff.io.cells import Table
from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.reading import Reading
from blendstaff.io.units import HOUR, Time, seconds, share, spoken
from blendstaff.planning import requirements
from blendstaff.planning.remarks import calls_in_words, on_reading, target_in_words
from blendstaff.planning.requirements import ServiceLevel
from numeric._numerics.arrays import Array, Integers
from numeric.distributions.parse_duration import DurationLike
from numeric.model.problem import MAX_SHRINKAGE
from numeric.queueing.erlang import queue_of
from numeric.queueing.fewest import fewest_servers
from symbolic.errors import InputError, counted, number
from symbolic.inputs import Number
from symbolic.results import Result, Row

_WORKING_DAYS = 5  # in a full-time week


@dataclass(frozen=True, repr=False)
class AgentsNeeded(Result):
    """What `agents` returns. Its data frame is `periods`.

    Attributes:
        hours: The paid hours of all agents.
        fte: Those hours in full-time people. A forecast of under five days is that part of a week.
        periods: A row for each interval: `start`, `minutes`, `calls`, `handle_seconds`,
            `on_phones`, `agents` (with shrinkage), `service_level`, `asa_seconds`,
            `abandon_probability` and `occupancy`.
        totals: A row for each day, or for each total in the file: `start`, `calls`, `hours`, `fte`.
        within_seconds: The target time of the service level.
        assumptions: What the figures rest on, in words.
        notes: What was inferred in reading the file.
        warnings: What the planner should look at.

    >>> agents(calls=100, interval="30min", handle_time="3min").recommendation
    'You need 14 agents.'
    """

    hours: float
    fte: float
    periods: list[dict[str, Any]]
    totals: list[dict[str, Any]]
    within_seconds: float
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]

    @property
    def recommendation(self) -> str:
        """The answer in one sentence."""
        peak = max(self.periods, key=lambda period: period["agents"])
        need = counted(peak["agents"], "agent")
        need += (
            "" if peak["agents"] == peak["on_phones"] else f" ({peak['on_phones']:,} on the phones)"
        )
        work = f"{self.hours:,.1f} hours in all, or {self.fte:,.1f} FTE"
        if len(self.periods) == 1:
            return f"You need {need}."
        return f"You need up to {need}, at {peak['start']}: {work}."

    def _rows(self) -> Sequence[Row]:
        return self.periods

    def _headline(self) -> Row:
        return {
            "agents": max(p["agents"] for p in self.periods),
            "hours": self.hours,
            "fte": self.fte,
        }


def _totals(table: Timetable, hours: Array, full_time: float) -> list[dict[str, Any]]:
    """The whole forecast first, and then each of its parts."""
    days = table.days
    week = max(np.unique(days % 7).size, _WORKING_DAYS)

    def total(name: str, rows: Integers) -> dict[str, Any]:
        weeks, paid = np.unique(days[rows]).size / week, float(hours[rows].sum())
        return {
            "start": name,
            "calls": float(table.calls[rows].sum()),
            "hours": paid,
            "fte": paid / (weeks * full_time),
        }

    keys = np.array(table.totals or days)
    parts = np.split(np.arange(days.size), np.flatnonzero(keys[1:] != keys[:-1]) + 1)
    names = table.totals or [start.rpartition(" ")[0] or "day 1" for start in table.starts]
    return [total("all", np.arange(days.size)), *(total(names[rows[0]], rows) for rows in parts)]


def agents(
    forecast: Table | None = None,
    *,
    calls: Number | None = None,
    interval: Time | None = None,
    handle_time: Time | None = None,
    patience: Time | DurationLike | None = None,
    service_level: ServiceLevel | None = None,
    max_asa: Time | None = None,
    max_abandon: Number | None = None,
    max_occupancy: Number | None = None,
    shrinkage: Number | None = None,
    fte_hours: Number = 40,
    reading: Reading | None = None,
) -> AgentsNeeded:
    """The fewest agents that meet the targets in each interval, in its steady state.

    Args:
        forecast: A file or a table, as `plan` takes it; or else give `calls` and `interval`.
        calls: The calls of one interval.
        interval: Its length; or the length to sum or split the rows of a forecast to.
        handle_time: The mean length of a call, wherever the forecast gives none.
        patience: The mean time before a caller hangs up, or its law. Without it nobody hangs
            up, which is Erlang C; with a mean, it is Erlang A.
        service_level: A target such as "80/20", which is the default if no target is given.
        max_asa: A target for the average speed of answer: the mean wait of answered callers.
        max_abandon: A target for the share of callers who hang up.
        max_occupancy: A target for the share of their time on the phones that agents are busy.
        shrinkage: The share of paid time spent off the phones.
        fte_hours: The paid hours of a full-time week.
        reading: What settles an ambiguous file.

    Returns:
        An `AgentsNeeded`: the agents for each interval, and their hours.

    >>> found = agents(calls=100, interval="30min", handle_time="3min", shrinkage="30%")
    >>> found.periods[0]["on_phones"], found.periods[0]["agents"]
    (14, 20)
    """
    notes, law = list[str](), requirements.patience_from(patience)
    if (forecast is None) == (calls is None) or (
        forecast is None and None in (interval, handle_time)
    ):
        raise InputError("give a forecast, or else `calls`, `interval` and `handle_time`")
    if service_level is max_asa is max_abandon is max_occupancy is None:
        service_level = "80/20"
        notes.append("no target was given, so it is the usual `service_level='80/20'`")
    targets = requirements.targets_from(service_level, max_abandon, max_occupancy, None)
    requirements.check_goals(law, targets, 0, 0, needed=False)
    asa = None if max_asa is None else seconds("`max_asa`", max_asa)
    present = 1 - share("`shrinkage`", shrinkage or 0, most=MAX_SHRINKAGE)
    full_time = number("`fte_hours`", fte_hours, positive=True, most=168)
    if forecast is None:
        table = requirements.one_interval(calls, interval, handle_time)
    else:
        table = requirements.timetable_from(forecast, reading, handle_time, interval, notes)
    rates, service_rates = table.calls / table.lengths * HOUR, HOUR / table.handle_times
    limits = {k: v for k, v in (vars(targets) if targets else {}).items() if k != "confidence"}
    on_phones = fewest_servers(rates, service_rates, law, **limits, max_asa=asa and asa / HOUR)
    needed = np.ceil(on_phones / present - 1e-9).astype(int)
    within = requirements.target_seconds(targets)
    queue = queue_of(rates, service_rates, law, on_phones.astype(float))
    columns = {
        "minutes": table.lengths / 60,
        "calls": table.calls,
        "handle_seconds": table.handle_times,
        "on_phones": on_phones,
        "agents": needed,
        "service_level": queue.service_level(within / HOUR),
        "asa_seconds": queue.mean_wait_answered * HOUR,
        "abandon_probability": queue.abandon_probability,
        "occupancy": queue.occupancy,
    }
    whole, *totals = _totals(table, needed * table.lengths / HOUR, full_time)
    goals = [target_in_words(target, targets) for target in targets or ()]
    goals += [f"an average speed of answer of {spoken(asa)}"] if asa else []
    assumptions = [
        calls_in_words(law, table),
        f"Target: {', and '.join(goals)}, in every interval.",
    ]
    assumptions += (
        [f"Agents spend {1 - present:.1%} of their paid time off the phones."]
        if present < 1
        else []
    )
    assumptions.append(f"A full-time week is {full_time:g} hours.")
    return AgentsNeeded(
        whole["hours"],
        whole["fte"],
        table.rows(columns),
        totals,
        within,
        assumptions,
        notes,
        on_reading(notes),
    )
