"""The planner's one call."""

from dataclasses import replace
from typing import Any

from blendstaff.io.cells import Reading
from blendstaff.io.timetable import read_timetable
from blendstaff.io.units import seconds, share
from blendstaff.planning.assembly import roster_for
from blendstaff.planning.requirements import Brief, shifts_from, targets_from
from blendstaff.planning.staffing_plan import Roster
from numeric._numerics.parallel import Progress
from numeric.model import ShowUp
from symbolic.errors import InputError, number, whole


def _show_up(
    rate: Any, correlation: Any, attendance: Any, reading: Reading, notes: list[str]
) -> ShowUp:
    if attendance is None:
        if rate is None:
            raise InputError("say how many invited workers come: give --show-rate or --attendance")
        return ShowUp(
            share("--show-rate", rate, positive=True),
            share("--show-correlation", correlation or 0, most=0.99),
        )
    if rate is not None or correlation is not None:
        raise InputError("give --attendance, or --show-rate and --show-correlation, but not both")
    from blendstaff.io.attendance import fit

    fitted = fit(attendance, replace(reading, sheet=None))
    notes += [f"attendance: {note}" for note in fitted.notes]
    notes.append(
        "from {} records, the show rate is {:.1%} ({:.1%} to {:.1%}) and the correlation "
        "{:.3f} ({:.3f} to {:.3f})".format(
            fitted.records, *fitted.show_rate, *fitted.show_correlation
        )
    )
    return ShowUp(fitted.show_rate.estimate, fitted.show_correlation.estimate)


def plan(
    forecast: Any,
    *,
    patience: Any,
    fixed_wage: float,
    flexible_wage: float,
    handle_time: Any = None,
    waiting_cost: float | None = None,
    abandon_cost: float | None = None,
    show_rate: Any = None,
    show_correlation: Any = None,
    attendance: Any = None,
    service_level: Any = None,
    max_abandon: Any = None,
    max_occupancy: Any = None,
    confidence: Any = None,
    max_pool: int | None = None,
    max_fixed: int | None = None,
    forecast_error: Any = None,
    shrinkage: Any = None,
    shifts: Any = None,
    interval: Any = None,
    check: bool = False,
    seed: int = 0,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> Roster:
    """The cheapest whole-worker plan for a forecast. Each argument is a flag of `blendstaff plan`.

    Times are text such as "4min", or `timedelta`. Shares are numbers up to 1, or text like "85%".

    Args:
        forecast: A CSV, TSV or xlsx file, a list of dicts, a dict of columns or a data frame.
        patience: The mean time before a caller hangs up.
        fixed_wage: An employee's wage for an hour.
        flexible_wage: A flexible worker's wage for an hour worked.
        handle_time: The mean length of a call, wherever the forecast gives none.
        waiting_cost: The cost of one caller's waiting for an hour.
        abandon_cost: The cost of a caller who hangs up.
        show_rate: The share of invited workers who come.
        show_correlation: The correlation between two workers' coming; by default 0.
        attendance: A record to estimate those two from, as `fit` takes it.
        service_level: A target such as "80/20": 80% of all calls answered within 20 s.
        max_abandon: A target for the share of callers who hang up.
        max_occupancy: A target for the share of their time that workers are on calls.
        confidence: Meet each target on this share of days, instead of on average.
        max_pool: The most flexible workers to invite in an interval.
        max_fixed: The most employees on a shift.
        forecast_error: The standard deviation of the calls' rate, as a share of the forecast.
        shrinkage: The share of paid time that every worker spends off the phones.
        shifts: Ranges such as "07:00-14:00,14:00-21:00", each with a fixed level of its own.
        interval: Sum finer rows to this length; or the length of rows that have no times.
        check: Replay the plan in the simulator, with queues carried across intervals.
        seed: For that replay.
        reading: What settles an ambiguous file.
        progress: Called with the replays done and the replays in all.
    """
    notes: list[str] = []
    reading = reading or Reading()
    targets, within = targets_from(service_level, max_abandon, max_occupancy)
    brief = Brief(
        patience=seconds("--patience", patience),
        fixed_wage=number("--fixed-wage", fixed_wage, positive=True),
        flexible_wage=number("--flexible-wage", flexible_wage, positive=True),
        waiting_cost=number("--waiting-cost", waiting_cost or 0),
        abandon_cost=number("--abandon-cost", abandon_cost or 0),
        show_up=_show_up(show_rate, show_correlation, attendance, reading, notes),
        targets=targets,
        within=within,
        confidence=None
        if confidence is None
        else share("--confidence", confidence, positive=True, most=0.9999),
        max_pool=None if max_pool is None else whole("--max-pool", max_pool),
        max_fixed=None if max_fixed is None else whole("--max-fixed", max_fixed),
        forecast_error=share("--forecast-error", forecast_error or 0, most=0.5),
        shrinkage=share("--shrinkage", shrinkage or 0, most=0.9),
        shifts=shifts_from(shifts),
    )
    table = read_timetable(
        forecast,
        reading,
        None if handle_time is None else seconds("--handle-time", handle_time),
        None if interval is None else seconds("--interval", interval),
        notes,
    )
    return roster_for(table, brief, notes, whole("--seed", seed) if check else None, progress)
