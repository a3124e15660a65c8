"""The service that given staff give, in the steady state and with queues carried over."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from blendstaff.io.cells import Table
from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.reading import Reading
from blendstaff.io.units import HOUR, Time
from blendstaff.planning import requirements
from blendstaff.planning.remarks import calls_in_words, on_reading, overall, uncertainty_in_words
from blendstaff.planning.requirements import ServiceLevel
from numeric._numerics.arrays import Array, Integers
from numeric._numerics.parallel import Progress
from numeric.distributions.parse_duration import DurationLike
from numeric.evaluation.carried import Calendar, Luck, bookings_in, carried_effects, draws_for
from numeric.evaluation.pricing import expected_service
from numeric.model import Costs, Problem, ShowUp
from symbolic.errors import InputError, counted, first_few, whole
from symbolic.inputs import Number
from symbolic.results import Result, Row

_MOST_STAFF = 200_000


@dataclass(frozen=True, repr=False)
class Assessment(Result):
    """What `assess` returns. Its data frame is `periods`.

    Attributes:
        periods: A row for each interval: `start`, `minutes`, `calls`, `load`, `fixed`, `invited`,
            `on_phones`; with queues carried over, `service_level`, `abandon_probability` and
            `occupancy`; the 95% `service_level_margin` from the days drawn, which is 0 if nothing
            is left to luck; and `steady_service_level` and `steady_abandon_probability`.
        service_level: The share of all calls answered within `within_seconds`.
        abandon_probability: The share of all callers who hang up.
        steady_service_level: What the steady state of each interval would promise.
        within_seconds: The target time.
        assumptions: What the figures rest on, in words.
        notes: What was inferred in reading the file.
        warnings: What the planner should look at.

    >>> roster = {"start": ["09:00", "09:30"], "calls": [60, 90], "staff": [8, 10]}
    >>> assess(roster, staff_column="staff", handle_time="4min", patience="3min")
    <Assessment service_level=0.532, steady_service_level=0.463, intervals=2>
    """

    periods: list[dict[str, Any]]
    service_level: float
    abandon_probability: float
    steady_service_level: float
    within_seconds: float
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]

    @property
    def summary(self) -> str:
        """The result in one sentence."""
        return (
            f"With queues carried over, {self.service_level:.1%} of calls are answered within "
            f"{self.within_seconds:g} s, and {self.abandon_probability:.1%} of callers hang up. "
            f"The steady state would say {self.steady_service_level:.1%}."
        )

    def _rows(self) -> Sequence[Row]:
        return self.periods

    def _headline(self) -> Row:
        levels = {
            name: round(getattr(self, name), 3)
            for name in ("service_level", "steady_service_level")
        }
        return levels | {"intervals": len(self.periods)}


def steady_service(
    problem: Problem, fixed: Integers, invited: Integers, within: float
) -> dict[str, Array]:
    """`expected_service`, for employees who differ between intervals."""
    columns: dict[str, Array] = {}
    for level in np.unique(fixed).tolist():
        rows = np.flatnonzero(fixed == level)
        part = replace(problem, periods=tuple(problem.periods[i] for i in rows.tolist()))
        for name, values in expected_service(
            part, level, invited[rows].astype(float), within
        ).items():
            columns.setdefault(name, np.empty(fixed.size))[rows] = values
    return columns


def staff_columns(
    table: Timetable, problem: Problem, fixed: Integers, invited: Integers
) -> dict[str, np.ndarray]:
    """The demand and the staff of each interval."""
    assert isinstance(problem.supply, ShowUp)
    expected = problem.supply.show_rate * invited
    return {
        "minutes": table.lengths / 60,
        "calls": table.calls,
        "load": table.loads,
        "fixed": fixed,
        "invited": invited,
        "expected_flexible": expected,
        "on_phones": (fixed + expected) * problem.on_phones,
    }


def carried_columns(steady: dict[str, Array], luck: Luck, effects: Array) -> dict[str, Array]:
    """The `steady` service with the `effects` of carrying queues over, and beside it."""
    late, abandon, occupancy, _ = effects.mean(axis=1)
    return {
        "service_level": np.clip(steady["service_level"] - late, 0, 1),
        "service_level_margin": luck.margin(effects[0]),
        "abandon_probability": np.clip(steady["abandon_probability"] + abandon, 0, 1),
        "occupancy": np.clip(steady["occupancy"] + occupancy, 0, 1),
        "steady_service_level": steady["service_level"],
        "steady_abandon_probability": steady["abandon_probability"],
    }


def _whole_staff(table: Timetable, name: str) -> Integers:
    values = table.extra.get(name, np.zeros_like(table.calls))
    if (bad := np.flatnonzero((abs(values - values.round()) > 1e-6) | (values > _MOST_STAFF))).size:
        raise InputError(
            f"`{name}` must hold whole numbers up to {_MOST_STAFF:,}, not {values[bad[0]]:g} at "
            f"{table.starts[bad[0]]}; for time off the phones, give `shrinkage`"
        )
    return values.round().astype(int)


def assess(
    forecast: Table,
    *,
    staff_column: str,
    invited_column: str | None = None,
    handle_time: Time | None = None,
    patience: Time | DurationLike | None = None,
    service_level: ServiceLevel | None = None,
    show_rate: Number | None = None,
    show_correlation: Number | None = None,
    attendance: Table | None = None,
    forecast_error: Number | None = None,
    shrinkage: Number | None = None,
    interval: Time | None = None,
    seed: int = 0,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """The service that a roster really gives, with each interval's queue carried into the next.

    Args:
        forecast: A file or a table, as `plan` takes it, with the staff in further columns.
        staff_column: The column of the staff who are sure to be there.
        invited_column: That of flexible workers. Each is taken to be booked for as long a run of
            a day's intervals as the numbers allow.
        handle_time: The mean length of a call, wherever the forecast gives none.
        patience: The mean time before a caller hangs up. Without it, nobody does.
        service_level: Such as "80/20": it sets the target time, and intervals below it are named.
        show_rate: The share of invited workers who come.
        show_correlation: The correlation between two workers' coming; by default 0.
        attendance: A record to estimate those two from.
        forecast_error: The standard deviation of the calls' rate, as a share of the forecast.
        shrinkage: The share of paid time that every worker spends off the phones.
        interval: As for `plan`.
        seed: For the days that are drawn, if anything is left to luck.
        reading: What settles an ambiguous file.
        progress: Called with the work done and the work in all.

    Returns:
        An `Assessment`: each interval's service, beside its steady-state figure.

    >>> roster = {"start": ["09:00", "09:30"], "calls": [60, 90], "staff": [8, 10]}
    >>> found = assess(roster, staff_column="staff", handle_time="4min", patience="3min")
    >>> [round(period["steady_service_level"], 3) for period in found.periods]
    [0.578, 0.387]
    """
    notes, reading, supply = list[str](), reading or Reading(), ShowUp(1)
    targets = requirements.targets_from(service_level, None, None, None)
    extra = {"staff_column": staff_column} | (
        {"invited_column": invited_column} if invited_column else {}
    )
    if invited_column:
        supply = requirements.show_up_from(show_rate, show_correlation, attendance, reading, notes)
    elif show_rate is not None or attendance is not None:
        raise InputError(
            "no-shows are for flexible workers; name their column with `invited_column`"
        )
    table = requirements.timetable_from(forecast, reading, handle_time, interval, notes, extra)
    law = requirements.patience_from(patience)
    problem = requirements.problem_of(table, law, Costs(1, 1), supply, forecast_error, shrinkage)
    requirements.check_carried(problem, "")
    fixed, invited = _whole_staff(table, "staff_column"), _whole_staff(table, "invited_column")
    within, calendar = requirements.target_seconds(targets), Calendar(table.opens, table.days)
    luck = Luck(problem, calendar, bool(invited.any()), draws_for(problem), whole("`seed`", seed))
    effects = carried_effects(luck, fixed, bookings_in(invited, calendar), within / HOUR, progress)
    service = carried_columns(steady_service(problem, fixed, invited, within / HOUR), luck, effects)
    warnings = on_reading(notes)
    if (
        targets
        and (low := np.flatnonzero(service["service_level"] < (targets.service_level or 0))).size
    ):
        where = first_few([table.starts[i] for i in low])
        warnings.append(
            f"the service level is below the target in {counted(low.size, 'interval')}: {where}"
        )
    return Assessment(
        table.rows(staff_columns(table, problem, fixed, invited) | service),
        *overall(table, service),
        overall(table, service | {"service_level": service["steady_service_level"]})[0],
        within,
        [
            calls_in_words(law, table),
            *uncertainty_in_words(problem, bool(invited_column)),
            *luck_in_words(luck),
        ],
        notes,
        warnings,
    )


def luck_in_words(luck: Luck) -> list[str]:
    """How the carried queue was computed."""
    rule = "Queues carry over between intervals, and workers who leave take their call with them."
    drawn = f"Its effect is the mean of {luck.draws} drawn days, each solved exactly."
    return [rule] if luck.is_certain else [f"{rule} {drawn}"]
