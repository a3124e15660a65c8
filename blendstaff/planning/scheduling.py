"""`schedule`: from a forecast and the rules of work to shifts and bookings."""

from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from blendstaff.io.cells import Table
from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.reading import Reading
from blendstaff.io.units import HOUR, Time, seconds, spoken
from blendstaff.planning import remarks, requirements, roster, work_rules
from blendstaff.planning.requirements import ServiceLevel
from blendstaff.planning.schedule_result import Schedule
from blendstaff.planning.shift_hours import shifts_from
from blendstaff.planning.staffing_plan import Alternative
from blendstaff.planning.work_rules import Openings, ShiftKind, WorkRules
from numeric._numerics.parallel import Progress
from numeric.distributions.parse_duration import DurationLike
from numeric.evaluation.carried import Calendar, Luck, carried_effects, draws_for
from numeric.evaluation.service_band import service_band
from numeric.model import ShowUp
from numeric.scheduling.carried import bookings_of
from numeric.scheduling.duties import Duties, Span
from numeric.scheduling.scheduler import Choice, Scheduler
from symbolic.errors import InputError, counted, first_few, unknown, whole
from symbolic.inputs import Number

_TOTALS_INTERVAL = "30min"


def _rules_in_words(rules: WorkRules, openings: Openings, by_day: bool) -> list[str]:
    shifts = " or ".join(f"{spoken(kind.length)} at {kind.wage:g} an hour" for kind in rules.shifts)
    days = len({day % 7 for day in openings.weeks(rules.work_days)[0]})
    lines = [f"An employee works one shift of {shifts}, on {counted(days, 'day')} of each week."]
    lines += [
        f"A shift of {spoken(rest.latest)} or more has a paid break of {spoken(rest.length)}, "
        f"between {spoken(rest.earliest)} and {spoken(rest.latest)} into it."
        for rest in rules.breaks
    ]
    if rules.block:
        lengths = " to ".join(map(spoken, dict.fromkeys(rules.block)))
        lines.append(f"A flexible worker is booked for {lengths}, and paid only on coming.")
    if by_day:
        lines.append(
            "The service level and abandonment are for each whole day. No interval answers under "
            "half in time, or loses over three times the share allowed."
        )
    return lines


def _shift_rows(choice: Choice, table: Timetable) -> list[dict[str, Any]]:
    def timing(span: Span) -> dict[str, Any]:
        return {
            "start": table.starts[span[0]],
            "minutes": float(table.lengths[slice(*span)].sum() / 60),
        }

    used = sorted(
        np.flatnonzero(choice.counts).tolist(),
        key=lambda i: (choice.duties.is_flexible[i], choice.duties.all[i][2:]),
    )
    rows = [
        (
            span,
            {
                "kind": "flexible" if duty.is_flexible else "fixed",
                **timing(span),
                "workers": int(choice.counts[i]),
                "team": None if duty.is_flexible else team,
                "breaks": [timing(rest) for rest in duty.breaks if span[0] <= rest[0] < span[1]],
            },
        )
        for team, i in enumerate(used, 1)
        for duty in [choice.duties.all[i]]
        for span in duty.spans
    ]
    return [row for _, row in sorted(rows, key=lambda pair: pair[0])]


def _alternative(choice: Choice | None, best: Choice) -> Alternative:
    if choice is None:
        return Alternative(cost=None, extra_cost=None, fixed=None, pool=None, missed=0)
    fixed, pool = (int(staff.max()) for staff in choice.duties.staff(choice.counts))
    return Alternative(
        cost=choice.cost,
        extra_cost=choice.cost - best.cost,
        fixed=fixed,
        pool=pool,
        missed=int(choice.missed.sum()),
    )


def _why_none(scheduler: Scheduler, table: Timetable) -> InputError:
    problem, duties = scheduler.problem, scheduler.duties
    caps = [
        f"`{name}` is {cap}"
        for name in ("max_fixed", "max_pool")
        if (cap := getattr(problem, name)) is not None
    ]
    if found := scheduler.out_of_reach(duties, scheduler.goals):
        target, missed = found
        can_work = np.add(*duties.staff(np.ones(len(duties)))) > 0
        cause = " and ".join(caps) or "no shift covers them, and no pool turns up reliably enough"
        if not can_work[missed].all():
            missed, cause = (
                missed[~can_work[missed]],
                "no shift or block that the rules allow is on the phones then",
            )
        where = first_few([table.starts[i] for i in missed])
        return InputError(
            f"the target of {remarks.target_in_words(target, problem.targets)} "
            f"cannot be met at {where}: {cause}"
        )
    if scheduler.stopped_early:
        return InputError(
            "no schedule that meets the targets was found in the time; give a longer `time_limit`"
        )
    where = first_few([table.starts[i] for i in scheduler.crowded()] or ["the busiest intervals"])
    return InputError(
        f"no schedule was found that meets the targets: the shifts that they need would overlap "
        f"at {where}, and {' and '.join(caps) or 'the rules allow no others'}"
    )


def _result(
    scheduler: Scheduler,
    table: Timetable,
    check: bool,
    seed: int,
    rules: list[str],
    notes: list[str],
) -> Schedule:
    problem, best = scheduler.problem, scheduler.best
    assert best is not None and isinstance(problem.supply, ShowUp)
    (fixed, invited), within = (
        best.duties.staff(best.counts),
        requirements.target_seconds(problem.targets),
    )
    steady = roster.steady_service(problem, fixed, invited, within / HOUR)
    columns = roster.staff_columns(table, problem, fixed, invited)
    columns |= {
        name: steady[name] for name in ("service_level", "abandon_probability", "occupancy")
    }
    customers, low_and_high = (
        scheduler.goals.customers(fixed, invited),
        service_band(problem, problem.supply, fixed, invited, within / HOUR),
    )
    warnings = remarks.on_reading(notes)
    if best.effects is not None:
        luck = Luck(
            problem,
            scheduler.calendar,
            bool(best.duties.is_flexible.any()),
            best.effects.shape[1],
            seed,
        )
        columns |= roster.carried_columns(steady, luck, best.effects)
        low_and_high = np.clip(
            low_and_high + columns["service_level"] - steady["service_level"], 0, 1
        )
        customers, rules = (
            customers + best.effects[-1].mean(axis=0),
            [*rules, *roster.luck_in_words(luck)],
        )
    elif check:
        luck = Luck(problem, scheduler.calendar, bool(invited.any()), draws_for(problem), seed)
        effects = carried_effects(luck, fixed, bookings_of(best.duties, best.counts), within / HOUR)
        columns |= remarks.replay_columns(
            steady["service_level"], -effects[0].mean(axis=0), luck.margin(effects[0])
        )
    columns["service_level_low"], columns["service_level_high"] = low_and_high
    wages, paid = np.zeros(2), np.zeros(fixed.size)
    for i in np.flatnonzero(best.counts).tolist():
        duty, rows = (
            best.duties.all[i],
            np.concatenate([np.arange(*span) for span in best.duties.all[i].spans]),
        )
        wages[int(duty.is_flexible)] += duty.cost * best.counts[i]
        paid[rows] += duty.cost * best.counts[i] * table.lengths[rows] / table.lengths[rows].sum()
    columns["cost"], is_carried = paid + customers, best.effects is not None
    if scheduler.stopped_early:
        warnings.append(
            "the search stopped early, so a cheaper schedule may exist, and a worker may be spare"
        )
    if best.missed.any():
        warnings.append(
            f"it still misses a target in {counted(int(best.missed.sum()), 'interval')}"
        )
    is_proved = not is_carried and best.bound >= best.cost * (1 - 1e-8)
    return Schedule(
        best.cost,
        best.bound if is_carried else min(best.bound, best.cost),
        "steady",
        "carried" if is_carried else "steady",
        "optimal" if is_proved else "stopped early" if scheduler.stopped_early else "best found",
        {
            "fixed_wages": float(wages[0]),
            "flexible_wages": float(wages[1]),
            "customers": max(best.cost - float(wages.sum()), 0),
        },
        int(best.counts[~best.duties.is_flexible].sum()),
        _shift_rows(best, table),
        table.rows(columns),
        {name: _alternative(choice, best) for name, choice in scheduler.alternatives.items()},
        *remarks.overall(table, columns),
        within,
        [remarks.calls_in_words(problem.patience, table), *rules],
        notes,
        warnings + remarks.warnings_on(problem, columns, table, None, is_carried),
    )


def schedule(
    forecast: Table,
    *,
    fixed_wage: Number,
    shift: Time | Sequence[Time] | None = None,
    breaks: str | Sequence[str] | None = None,
    block: Time | None = None,
    starts_every: Time | None = None,
    work_days: int | None = None,
    queues: Literal["carried", "steady"] = "carried",
    target_over: Literal["interval", "day"] = "interval",
    time_limit: Time = "2min",
    flexible_wage: Number | None = None,
    patience: Time | DurationLike | None = None,
    handle_time: Time | None = None,
    waiting_cost: Number | None = None,
    abandon_cost: Number | None = None,
    show_rate: Number | None = None,
    show_correlation: Number | None = None,
    attendance: Table | None = None,
    service_level: ServiceLevel | None = None,
    max_abandon: Number | None = None,
    max_occupancy: Number | None = None,
    confidence: Number | None = None,
    max_pool: int | None = None,
    max_fixed: int | None = None,
    forecast_error: Number | None = None,
    shrinkage: Number | None = None,
    shifts: str | Sequence[str] | None = None,
    interval: Time | None = None,
    check: bool = False,
    seed: int = 0,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> Schedule:
    """The cheapest shifts and bookings found for a forecast. On Ctrl-C it returns its best so far.

    Args:
        forecast: A file or a table, as `plan` takes it.
        fixed_wage: An employee's wage for an hour.
        shift: One length or several, such as "8h", or "4h@22" for a wage of its own; by default 8h.
        breaks: Such as "30min@3h-5h": paid, and wholly between those hours of each shift
            that lasts as long.
        block: The length of a booking, such as "3h" or "3h-6h". Without it there is no pool.
        starts_every: Shifts and blocks start on these steps of the clock; by default at any
            interval.
        work_days: The consecutive days of the week that an employee works; by default every open
            day, up to five.
        queues: "carried" from one interval into the next, or each in its "steady" state.
        target_over: Meet the service level and abandonment in each "interval", or over each "day".
        time_limit: For the search. A first schedule that meets the targets may take longer.
        flexible_wage: A flexible worker's wage for an hour worked.
        patience: The mean time before a caller hangs up; with steady queues, also any law.
        handle_time: As for `plan`.
        waiting_cost: As for `plan`.
        abandon_cost: As for `plan`.
        show_rate: As for `plan`.
        show_correlation: As for `plan`.
        attendance: As for `plan`.
        service_level: As for `plan`.
        max_abandon: As for `plan`.
        max_occupancy: As for `plan`.
        confidence: As for `plan`.
        max_pool: The most flexible workers to invite at once.
        max_fixed: The most employees on the phones at once.
        forecast_error: As for `plan`.
        shrinkage: As for `plan`; leave out the `breaks`.
        shifts: Shifts with fixed hours, such as "07:00-14:00,14:00-21:00".
        interval: As for `plan`. Totals are spread over half hours by default.
        check: With steady queues, also give the service level with carried ones.
        seed: For the days that are drawn, if anything is left to luck.
        reading: What settles an ambiguous file.
        progress: Called with the work done and the work in all.

    Returns:
        A `Schedule`: who works when, what that costs, and the service that it gives.

    >>> calls = {"start": ["09:00", "10:00", "11:00"], "calls": [60, 120, 60]}
    >>> rules = {"fixed_wage": 24, "shift": "2h", "service_level": "80/20"}
    >>> found = schedule(calls, handle_time="4min", **rules)
    >>> [(row["start"], row["workers"]) for row in found.shifts]
    [('09:00', 6), ('10:00', 7)]
    """
    for name, value, choices in (
        ("queues", queues, ("carried", "steady")),
        ("target_over", target_over, ("interval", "day")),
    ):
        if value not in choices:
            raise unknown(f"`{name}`", value, choices)
    notes, reading, limit, seed = (
        list[str](),
        reading or Reading(),
        seconds("`time_limit`", time_limit),
        whole("`seed`", seed),
    )
    law, supply, by_day = requirements.patience_from(patience), ShowUp(1), target_over == "day"
    targets = requirements.targets_from(service_level, max_abandon, max_occupancy, confidence)
    if by_day and (confidence is not None or service_level is max_abandon is None):
        raise InputError(
            "`target_over='day'` needs `service_level` or `max_abandon`, and no `confidence`"
        )
    if block is not None:
        if flexible_wage is None:
            raise InputError("a `block` needs a `flexible_wage`")
        supply = requirements.show_up_from(show_rate, show_correlation, attendance, reading, notes)
    elif flexible_wage is not None:
        notes.append("no `block` was given, so no flexible workers are booked")
    costs = requirements.costs_from(
        fixed_wage,
        fixed_wage if flexible_wage is None else flexible_wage,
        waiting_cost,
        abandon_cost,
    )
    requirements.check_goals(law, targets, costs.waiting, costs.abandonment)
    kinds = [work_rules.shift_from(each, costs.fixed) for each in work_rules.listed(shift)]
    kinds += [ShiftKind(hours.length, costs.fixed, hours.start) for hours in shifts_from(shifts)]
    notes += [] if kinds else ["no shift was given, so it is the usual `shift='8h'`"]
    rules = WorkRules(
        kinds or [ShiftKind(8 * HOUR, costs.fixed)],
        list(map(work_rules.break_from, work_rules.listed(breaks))),
        None if block is None else work_rules.block_from(block),
        costs.flexible * supply.show_rate,
        None if starts_every is None else seconds("`starts_every`", starts_every),
        None if work_days is None else whole("`work_days`", work_days, least=1, most=7),
    )
    if any(all(rest.latest > kind.length for kind in rules.shifts) for rest in rules.breaks):
        raise InputError("`breaks`: its window ends after every shift has, so nobody would take it")
    table = requirements.timetable_from(forecast, reading, handle_time, interval, notes)
    if table.totals and not (interval or reading.profile):
        table = requirements.timetable_from(forecast, reading, handle_time, _TOTALS_INTERVAL, [])
    problem = requirements.problem_of(
        table, law, costs, supply, forecast_error, shrinkage, targets, max_fixed, max_pool
    )
    if queues == "carried" or check:
        requirements.check_carried(problem, ", or `queues='steady'`")
    openings, within = Openings(table), requirements.target_seconds(targets) / HOUR
    duties = Duties(work_rules.duties_under(rules, openings), table.calls.size)
    scheduler = Scheduler(
        problem,
        Calendar(table.opens, openings.days),
        duties,
        by_day,
        within if queues == "carried" else None,
        seed,
    )
    scheduler.run(limit, progress)
    if scheduler.best is None:
        raise _why_none(scheduler, table)
    said = [
        *_rules_in_words(rules, openings, by_day),
        *remarks.goals_in_words(problem, by_day),
        *remarks.uncertainty_in_words(problem, bool(block)),
    ]
    return _result(scheduler, table, check, seed, said, notes)
