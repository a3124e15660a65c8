"""`schedule`: from a forecast and the rules of work to shifts and bookings."""

from collections.abc import Sequence
from typing import Literal

from blendstaff.io.cells import Table
from blendstaff.io.reading import Reading
from blendstaff.io.units import HOUR, Time, seconds
from blendstaff.planning import remarks, requirements, work_rules
from blendstaff.planning.requirements import ServiceLevel
from blendstaff.planning.schedule_build import build_schedule, rules_in_words, why_none
from blendstaff.planning.schedule_result import Schedule
from blendstaff.planning.shift_hours import shifts_from
from blendstaff.planning.work_rules import Openings, ShiftKind, WorkRules
from numeric._numerics.parallel import Progress
from numeric.distributions.parse_duration import DurationLike
from numeric.evaluation.carried import Calendar
from numeric.model import ShowUp
from numeric.scheduling.duties import Duties
from numeric.scheduling.scheduler import Scheduler
from symbolic.errors import InputError, unknown, whole
from symbolic.inputs import Number

_TOTALS_INTERVAL = "30min"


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
    notes = list[str]()
    reading = reading or Reading()
    limit = seconds("`time_limit`", time_limit)
    seed = whole("`seed`", seed)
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
        raise why_none(scheduler, table)
    said = [
        *rules_in_words(rules, openings, by_day),
        *remarks.goals_in_words(problem, by_day),
        *remarks.uncertainty_in_words(problem, bool(block)),
    ]
    return build_schedule(scheduler, table, check, seed, said, notes)
