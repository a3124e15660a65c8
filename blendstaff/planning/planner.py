"""The planner's one call."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from blendstaff.planning.brief import Brief, intervals_by_shift, shifts_from, targets_from
from blendstaff.planning.crew import HOUR, Crew, loads_of, queue_model
from blendstaff.planning.roster import Roster
from blendstaff.reading.grids import Reading
from blendstaff.reading.timetable import Timetable, read_timetable
from blendstaff.units import seconds, share, spoken
from numeric.arrays import Array
from numeric.model import ShowUp
from numeric.parallel import Progress
from numeric.replay import Timeline, replay
from numeric.turnout import Turnout
from numeric.whole_workers import Level
from symbolic.errors import InputError, number, whole

MISLEADING = 0.05  # of service level, between the steady state and the replay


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
    from blendstaff.reading.attendance import fit

    fitted = fit(attendance, replace(reading, sheet=None))
    notes += [f"attendance: {note}" for note in fitted.notes]
    notes.append(
        "from {} records, the show rate is {:.1%} ({:.1%} to {:.1%}) and the correlation "
        "{:.3f} ({:.3f} to {:.3f})".format(
            fitted.records, *fitted.show_rate, *fitted.show_correlation
        )
    )
    return ShowUp(fitted.show_rate.estimate, fitted.show_correlation.estimate)


def _columns(crews: Sequence[Crew], table: Timetable, brief: Brief) -> dict[str, Array]:
    """The plan and its service, interval by interval."""
    found: dict[str, Array] = {}
    for crew in crews:
        best = crew.best
        values = crew.model.outcomes(crew.workload.turnout, best.fixed, best.invited)
        values |= {"invited": best.invited, "fixed": np.full(best.invited.size, best.fixed)}
        values["mean_calls"] = crew.model.mean_loads * crew.model.service_rates
        for name, column in values.items():
            found.setdefault(name, np.zeros(len(table.starts), column.dtype))[crew.members] = (
                column[crew.place]
            )
    expected = brief.show_up.show_rate * found["invited"]
    rate = brief.fixed_wage * found["fixed"] + brief.flexible_wage * expected
    rate = rate + brief.cost_per_abandoned * found["mean_calls"] * found["abandon"]
    return {
        "minutes": table.lengths / 60,
        "calls": table.calls,
        "load": loads_of(table),
        "fixed": found["fixed"],
        "invited": found["invited"],
        "expected_flexible": expected,
        "on_phones": (found["fixed"] + expected) * (1 - brief.shrinkage),
        "service_level": 1 - found["late"],
        "service_level_low": 1 - found["late_bad_day"],
        "service_level_high": 1 - found["late_good_day"],
        "abandon_probability": found["abandon"],
        "occupancy": found["occupancy"],
        "cost": rate * table.lengths / HOUR,
    }


def _replayed(
    columns: dict[str, Array], table: Timetable, brief: Brief, seed: int, progress: Progress | None
) -> dict[str, Array]:
    model = queue_model(brief, columns["load"], table.handle_times)
    timeline = Timeline(
        model, table.lengths / HOUR, table.opens, table.days, columns["fixed"], columns["invited"]
    )
    shift, margin = replay(timeline, Turnout(brief.show_up), seed, progress)
    return {
        "replayed_service_level": np.clip(columns["service_level"] + shift, 0, 1),
        "replay_margin": margin,
        "misleading": abs(shift) > np.maximum(MISLEADING, margin),
    }


def _alternative(
    crews: Sequence[Crew], choose: Callable[[Crew], Level], best: float
) -> dict[str, Any]:
    levels = [choose(crew) for crew in crews]
    cost = sum(level.cost for level in levels)
    missed = {
        int(i)
        for crew, level in zip(crews, levels, strict=True)
        for where in crew.missed(level).values()
        for i in where
    }
    possible = math.isfinite(cost)
    return {
        "cost": cost if possible else None,
        "extra_cost": cost - best if possible else None,
        "fixed": max(level.fixed for level in levels) if possible else None,
        "pool": max(int(level.invited.max()) for level in levels) if possible else None,
        "missed": len(missed),
    }


def _break_even(crews: Sequence[Crew]) -> dict[str, float | None]:
    """The whole plan is pure only once every shift is."""
    wages = [crew.break_even_wages() for crew in crews]
    below = [
        low
        for crew, (low, _) in zip(crews, wages, strict=True)
        if crew.name and crew.model.loads.any()
    ]
    above = [high for _, high in wages]
    return {
        "flexible_only_below": min(filter(None, below)) if below and all(below) else None,
        "fixed_only_from": None if None in above else max(filter(None, above), default=None),
    }


def _assumptions(brief: Brief, table: Timetable) -> list[str]:
    shortest, longest = table.handle_times.min(), table.handle_times.max()
    handle = spoken(shortest) if shortest == longest else f"{shortest:.0f} to {longest:.0f} s"
    when = "on average" if brief.confidence is None else f"on {100 * brief.confidence:g}% of days"
    lines = [
        f"A call takes {handle}, and callers hang up after {spoken(brief.patience)} on average.",
        f"An hour costs {brief.fixed_wage:g} for an employee and {brief.flexible_wage:g} for a "
        "flexible worker who comes.",
        f"{brief.show_up.show_rate:.1%} of invited workers come, with a correlation of "
        f"{brief.show_up.show_correlation:.3g} between any two.",
        *(f"Target: {target.name}, in every interval, {when}." for target in brief.targets),
    ]
    optional = (
        (
            brief.cost_per_abandoned,
            f"An hour of waiting costs {brief.waiting_cost:g}, and a lost call "
            f"{brief.abandon_cost:g}.",
        ),
        (
            brief.forecast_error,
            f"The forecast is off by {brief.forecast_error:.1%} (one standard deviation).",
        ),
        (
            brief.shrinkage,
            f"Workers spend {brief.shrinkage:.1%} of their paid time off the phones.",
        ),
        (
            brief.max_pool is not None,
            f"At most {brief.max_pool} flexible workers are invited at once.",
        ),
        (brief.max_fixed is not None, f"At most {brief.max_fixed} employees work at once."),
    )
    return lines + [line for applies, line in optional if applies]


def _warnings(crews: Sequence[Crew], columns: dict[str, Array], table: Timetable) -> list[str]:
    warnings = []
    busy = table.calls > 0
    if crews[-1].name is None and (outside := int(busy[crews[-1].members].sum())):
        warnings.append(
            f"{outside} intervals with calls lie outside every shift, and have no employees"
        )
    if unstaffed := int((busy & (columns["on_phones"] == 0)).sum()):
        warnings.append(
            f"{unstaffed} intervals with calls have no staff, as answering would cost more than "
            "losing the calls; raise the customer costs or set a target"
        )
    if "misleading" not in columns:
        if (table.lengths < 3 * table.handle_times).mean() > 0.5:
            warnings.append(
                "the intervals are under three handle times long, so queues carry over; try "
                "--check or --interval"
            )
    elif (flagged := np.flatnonzero(columns["misleading"])).size:
        shift = columns["replayed_service_level"] - columns["service_level"]
        worst = flagged[np.argsort(shift[flagged])][:5]
        named = ", ".join(f"{table.starts[i]} ({100 * shift[i]:+.0f})" for i in worst)
        warnings.append(
            f"with queues carried over, the service level is more than {100 * MISLEADING:g} "
            f"points from the steady-state figure in {flagged.size} intervals; lowest first: "
            f"{named}"
        )
    return warnings


def _roster(
    table: Timetable, brief: Brief, notes: list[str], seed: int | None, progress: Progress | None
) -> Roster:
    groups = intervals_by_shift(table, brief.shifts)
    crews = [Crew(name, members, table, brief) for name, members in groups.items()]
    cost, columns = sum(crew.best.cost for crew in crews), _columns(crews, table, brief)
    if seed is not None:
        columns |= _replayed(columns, table, brief, seed, progress)
    texts = {"start": table.starts} | ({"label": table.labels} if table.labels else {})
    lists = texts | {name: column.tolist() for name, column in columns.items()}
    fixed_wages = brief.fixed_wage * float(columns["fixed"] @ table.lengths) / HOUR
    flexible_wages = brief.flexible_wage * sum(crew.best.flexible_time for crew in crews)
    weights = table.calls / (table.calls.sum() or 1)
    return Roster(
        cost,
        {
            "fixed_wages": fixed_wages,
            "flexible_wages": flexible_wages,
            "customers": max(cost - fixed_wages - flexible_wages, 0.0)
            * bool(brief.cost_per_abandoned),
        },
        [
            {
                "shift": c.name,
                "fixed": c.best.fixed,
                "pool": int(c.best.invited.max()),
                "cost": c.best.cost,
                "cost_curve": c.cost_curve(),
            }
            for c in crews
        ],
        [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)],
        {
            "fixed_only": _alternative(crews, lambda crew: crew.fixed_only, cost),
            "flexible_only": _alternative(crews, Crew.flexible_only, cost),
            "ignoring_no_shows": _alternative(crews, Crew.ignoring_no_shows, cost),
        },
        _break_even(crews),
        max(1 - float(weights @ (1 - columns["service_level"])), 0.0),
        float(weights @ columns["abandon_probability"]),
        brief.within,
        _assumptions(brief, table),
        notes,
        _warnings(crews, columns, table),
    )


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
    return _roster(table, brief, notes, whole("--seed", seed) if check else None, progress)
