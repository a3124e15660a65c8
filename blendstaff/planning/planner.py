"""The planner's one call."""

from collections.abc import Sequence

from blendstaff.io.cells import Table
from blendstaff.io.reading import Reading
from blendstaff.io.units import Time
from blendstaff.planning import requirements
from blendstaff.planning.build import build_plan
from blendstaff.planning.requirements import ServiceLevel
from blendstaff.planning.shift_hours import intervals_by_shift, shifts_from
from blendstaff.planning.staffing_plan import StaffingPlan
from numeric._numerics.parallel import Progress
from numeric.distributions.parse_duration import DurationLike
from symbolic.errors import counted, whole
from symbolic.inputs import Number


def plan(
    forecast: Table,
    *,
    fixed_wage: Number,
    flexible_wage: Number,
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
) -> StaffingPlan:
    """The cheapest whole-worker plan for a forecast.

    Times are text such as "4min", or `timedelta`. Shares are numbers up to 1, or text like "85%".

    Args:
        forecast: A CSV, TSV or xlsx file, a list of dicts, a dict of columns or a data frame.
        patience: The mean time before a caller hangs up; or its law, as text such as
            "weibull(mean=3min, shape=2)" or as a scipy distribution in seconds. Without it,
            nobody hangs up.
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
        check: Also give the service level with queues carried across intervals.
        seed: For the days that `check` draws.
        reading: What settles an ambiguous file.
        progress: Called with the work done and the work in all.

    Returns:
        A `StaffingPlan`: employees for each shift, invitations for each interval, and the service.

    >>> plan(
    ...     {"start": ["09:00", "09:30", "10:00"], "calls": [120, 300, 210]},
    ...     handle_time="4min", patience="3min", fixed_wage=24, flexible_wage=28,
    ...     show_rate="85%", service_level="80/20",
    ... )
    <StaffingPlan fixed=15, pool=32, cost=1182.6, service_level=0.804, intervals=3>
    """
    notes: list[str] = []
    reading, shift_hours = reading or Reading(), shifts_from(shifts)
    targets = requirements.targets_from(service_level, max_abandon, max_occupancy, confidence)
    costs = requirements.costs_from(fixed_wage, flexible_wage, waiting_cost, abandon_cost)
    law = requirements.patience_from(patience)
    requirements.check_goals(law, targets, costs.waiting, costs.abandonment)
    supply = requirements.show_up_from(show_rate, show_correlation, attendance, reading, notes)
    table = requirements.timetable_from(forecast, reading, handle_time, interval, notes)
    if idle := int((table.calls == 0).sum()):
        notes.append(
            f"employees are paid in {counted(idle, 'interval')} without calls; write 'closed' "
            "for closed ones"
        )
    problem = requirements.problem_of(
        table, law, costs, supply, forecast_error, shrinkage, targets, max_fixed, max_pool
    )
    groups, seed = intervals_by_shift(table, shift_hours), whole("`seed`", seed)
    return build_plan(table, problem, supply, groups, notes, seed if check else None, progress)
