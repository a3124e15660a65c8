"""From the problem of a forecast to its `StaffingPlan`, shift by shift."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import HOUR
from blendstaff.planning.remarks import (
    assumptions_of,
    on_reading,
    overall,
    replay_columns,
    warnings_on,
)
from blendstaff.planning.requirements import target_seconds
from blendstaff.planning.roster import staff_columns
from blendstaff.planning.shift import Shift
from blendstaff.planning.staffing_plan import Alternative, ShiftRow, StaffingPlan
from numeric._numerics.arrays import Integers
from numeric._numerics.parallel import Progress
from numeric.evaluation.carried import (
    Calendar,
    Luck,
    bookings_in,
    carried_effects,
    draws_for,
    has_forward_equations,
)
from numeric.model import Problem, ShowUp
from numeric.optimize.whole_workers import WholePlan
from numeric.simulation.carried import carry_over_effect

Columns = dict[str, np.ndarray]

_SERVICE = ("service_level", "service_level_low", "service_level_high")


def _columns(shifts: Sequence[Shift], table: Timetable, problem: Problem) -> Columns:
    """The plan and its service, interval by interval."""
    parts = [shift.columns(target_seconds(problem.targets) / HOUR) for shift in shifts]
    order = np.argsort(np.concatenate([shift.members for shift in shifts]))
    found = {name: np.concatenate([part[name] for part in parts])[order] for name in parts[0]}
    return {
        **staff_columns(
            table, problem, *(found[name].astype(int) for name in ("fixed", "invited"))
        ),
        **{name: found[name] for name in (*_SERVICE, "abandon_probability", "occupancy")},
        "cost": found["cost_rate"] * problem.lengths,
    }


def _alternative(
    shifts: Sequence[Shift], choose: Callable[[Shift], WholePlan], best: float
) -> Alternative:
    plans = [choose(shift) for shift in shifts]
    missed = sum(
        len({int(i) for periods in shift.tables.missed(plan).values() for i in periods})
        for shift, plan in zip(shifts, plans, strict=True)
    )
    if not math.isfinite(cost := sum(plan.cost for plan in plans)):
        return Alternative(cost=None, extra_cost=None, fixed=None, pool=None, missed=missed)
    fixed, pool = max(plan.fixed for plan in plans), max(int(plan.invited.max()) for plan in plans)
    return Alternative(cost=cost, extra_cost=cost - best, fixed=fixed, pool=pool, missed=missed)


def _break_even(shifts: Sequence[Shift]) -> dict[str, float | None]:
    """The whole plan is pure only once every shift is, and only if somebody is then staffed."""
    below, above = zip(*(shift.break_even_wages() for shift in shifts), strict=True)
    lowest = None if None in below else min(below)
    highest = None if None in above else max(above)
    hires = any(shift.fixed_only.fixed for shift in shifts)
    return {
        "flexible_only_below": lowest if lowest != math.inf else None,
        "fixed_only_from": highest if highest and hires else None,
    }


def _shift_row(shift: Shift) -> ShiftRow:
    best = shift.best
    return ShiftRow(
        shift=shift.name,
        fixed=best.fixed,
        pool=int(best.invited.max()),
        cost=best.cost,
        cost_curve=shift.cost_curve(),
    )


def _cost_parts(columns: Columns, problem: Problem, cost: float) -> dict[str, float]:
    fixed = problem.costs.fixed * float(columns["fixed"] @ problem.lengths)
    flexible = problem.costs.flexible * float(columns["expected_flexible"] @ problem.lengths)
    customers = max(cost - fixed - flexible, 0.0) if problem.beta else 0.0
    return {"fixed_wages": fixed, "flexible_wages": flexible, "customers": customers}


def _replayed(
    problem: Problem, table: Timetable, columns: Columns, seed: int, progress: Progress
) -> Columns:
    """From the forward equations; under general patience, from the simulator."""
    assert isinstance(problem.supply, ShowUp)
    calendar, within = Calendar(table.opens, table.days), target_seconds(problem.targets) / HOUR
    fixed, invited = columns["fixed"], columns["invited"]
    if has_forward_equations(problem):
        luck = Luck(problem, calendar, bool(invited.any()), draws_for(problem), seed)
        late = carried_effects(luck, fixed, bookings_in(invited, calendar), within, progress)[0]
        effect, margin = -late.mean(axis=0), luck.margin(late)
    else:
        effect, margin = carry_over_effect(
            problem, problem.supply, calendar, fixed, invited, within, seed, progress
        )
    return replay_columns(columns["service_level"], effect, margin)


def build_plan(
    table: Timetable,
    problem: Problem,
    supply: ShowUp,
    groups: Mapping[str | None, Integers],
    notes: list[str],
    seed: int | None,
    progress: Progress | None,
) -> StaffingPlan:
    """The best plan for each of the `groups` of intervals; with a `seed`, simulated too."""
    report, within = progress or (lambda *_: None), target_seconds(problem.targets)
    steps, shifts = len(groups) + 2, []
    for done, (name, members) in enumerate(groups.items()):
        report(done, steps)
        shifts.append(Shift(name, members, problem, supply))
    cost = sum(shift.best.cost for shift in shifts)
    report(steps - 2, steps)
    columns = _columns(shifts, table, problem)
    report(steps - 1, steps)
    if seed is not None:
        columns |= _replayed(
            problem,
            table,
            columns,
            seed,
            lambda done, total: report(steps - 1 + done / total, steps),
        )
    level, abandonment = overall(table, columns)
    return StaffingPlan(
        cost=cost,
        cost_parts=_cost_parts(columns, problem, cost),
        shifts=list(map(_shift_row, shifts)),
        periods=table.rows(columns),
        alternatives={
            "fixed_only": _alternative(shifts, lambda shift: shift.fixed_only, cost),
            "flexible_only": _alternative(shifts, Shift.flexible_only, cost),
            "ignoring_no_shows": _alternative(shifts, Shift.ignoring_no_shows, cost),
        },
        break_even=_break_even(shifts),
        service_level=level,
        abandon_probability=abandonment,
        within_seconds=within,
        assumptions=assumptions_of(problem, table),
        notes=notes,
        warnings=on_reading(notes) + warnings_on(problem, columns, table, groups.get(None)),
    )
