"""The cheapest blend: one number of employees for each shift, and a pool for each interval."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from blendstaff.planning import cautions, service
from blendstaff.planning.assumptions import calls_in_words, goals_in_words, uncertainty_in_words
from blendstaff.planning.instance import Instance
from blendstaff.planning.plan_shifts import SAME_COST, PlanShift, intervals_by_shift, plan_shift
from blendstaff.planning.results import columns
from blendstaff.planning.results.answer import (
    Answer,
    alternative_table,
    cost_in_words,
    interval_table,
    pool_table,
    staffing_figures,
)
from blendstaff.planning.results.staffing_plan import Alternative, PoolRow, ShiftRow, StaffingPlan
from blendstaff.planning.service import Columns, Service
from numeric._numerics.parallel import Progress
from numeric.evaluation.carried import has_forward_equations
from numeric.evaluation.day_sampler import longest_bookings
from numeric.model import Problem
from numeric.optimize.levels import WholePlan
from numeric.optimize.show_up_mixes import ONLY_LOCAL
from numeric.scheduling.duties import Staff
from numeric.simulation.carried import carry_over_effect
from symbolic.errors import CheckError, counted, with_and

ONE_LEVEL = (
    '"Employees only" means one level all day, or for each of the shifts given. Overlapping and '
    "part-time shifts often cost far less: the schedule command finds them."
)
_TOLERANCE = 1e-6  # of the cost: the search's tables are good to about a hundredth of this


def _staff(shifts: Sequence[PlanShift], problem: Problem) -> Staff:
    intervals = problem.lengths.size
    staff = Staff(np.zeros(intervals, int), np.zeros((intervals, len(problem.pools)), int))
    for shift in shifts:
        staff.fixed[shift.intervals] = shift.best.fixed
        staff.invited[shift.intervals] = shift.invited(shift.best)
    return staff


def _alternative(shifts: Sequence[PlanShift], plans: Sequence[WholePlan]) -> Alternative:
    """One other way to staff, from its plan for each shift."""
    missed = sum(shift.count_missed(plan) for shift, plan in zip(shifts, plans, strict=True))
    cost = sum(plan.cost for plan in plans)
    if not math.isfinite(cost):
        return Alternative(cost=None, extra_cost=None, fixed=None, pool=None, missed=missed)
    return Alternative(
        cost=cost,
        extra_cost=cost - sum(shift.best.cost for shift in shifts),
        fixed=max(plan.fixed for plan in plans),
        pool=max(shift.largest_pool(plan) for shift, plan in zip(shifts, plans, strict=True)),
        missed=missed,
    )


def _alternatives(shifts: Sequence[PlanShift]) -> dict[str, Alternative]:
    by_shift = [shift.alternatives() for shift in shifts]
    return {name: _alternative(shifts, [each[name] for each in by_shift]) for name in by_shift[0]}


def _break_even(shifts: Sequence[PlanShift]) -> dict[str, float | None]:
    """The whole plan has one kind of worker only once every shift has, and somebody is staffed."""
    below, above = zip(*(shift.break_even_wages() for shift in shifts), strict=True)
    lowest = None if None in below else min(below)
    highest = None if None in above else max(above)
    hires = any(shift.fixed_only.fixed for shift in shifts)
    return {
        "flexible_only_below": None if lowest == math.inf else lowest,
        "fixed_only_from": highest if highest and hires else None,
    }


def _shift_row(shift: PlanShift) -> ShiftRow:
    return ShiftRow(
        shift=shift.name,
        fixed=shift.best.fixed,
        pool=shift.largest_pool(shift.best),
        cost=shift.best.cost,
        cost_curve=shift.cost_curve(),
    )


def _saving(shifts: Sequence[PlanShift], pool: int) -> float | None:
    """What the cheapest plan without a pool costs more; None if none meets the targets."""
    cost = sum(shift.best.cost for shift in shifts)
    saving = sum(shift.without(pool).cost for shift in shifts) - cost
    if not math.isfinite(saving):
        return None
    return saving if abs(saving) > SAME_COST * cost else 0.0


def _pool_rows(instance: Instance, shifts: Sequence[PlanShift], staff: Staff) -> list[PoolRow]:
    rows = []
    for j, (pool, invited) in enumerate(zip(instance.problem.pools, staff.invited.T, strict=True)):
        hours = pool.show_rate * float(instance.problem.lengths @ invited)
        row = PoolRow(
            name=instance.pools[j].name,
            wage=pool.wage,
            show_rate=pool.show_rate,
            invited=invited.tolist(),
            pool=int(invited.max()),
            hours=hours,
            wages=pool.wage * hours,
            saving=_saving(shifts, j),
        )
        rows.append(row)
    return rows


def _pool_columns(problem: Problem, staff: Staff) -> Columns:
    if not problem.lists_pools:
        return {}
    pools = zip(problem.pools, staff.invited.T, strict=True)
    return {columns.invited_from(pool.name): invited for pool, invited in pools}


def _replayed(instance: Instance, staff: Staff, steady: Service, progress: Progress) -> Columns:
    """From the forward equations; under general patience, from the simulator."""
    problem, calendar = instance.problem, instance.calendar
    if has_forward_equations(problem):
        bookings = [
            booking
            for pool, invited in enumerate(staff.invited.T)
            for booking in longest_bookings(invited, calendar, pool)
        ]
        replay = service.replay_of(instance, staff, bookings, progress=progress)
        return service.replayed_columns(steady, -replay.effect("late"), replay.margin("late"))
    seed, (invited,) = instance.site.search.seed, staff.invited.T
    gain, margin = carry_over_effect(
        problem, instance.supply, calendar, staff.fixed, invited, instance.within, seed, progress
    )
    return service.replayed_columns(steady, gain, margin)


def _check(instance: Instance, staff: Staff, steady: Service, plan: StaffingPlan) -> None:
    """Hold what the search claims against the service that is worked out from the staff alone."""
    leeway = _TOLERANCE * max(plan.cost, 1)
    cost = sum(plan.cost_parts.values())
    if abs(cost - plan.cost) > leeway:
        raise CheckError(
            f"the plan costs {cost:,.2f}, and not the {plan.cost:,.2f} it was taken to"
        )
    if service.missed_targets(instance, staff, steady).any():
        raise CheckError("the plan misses a target")
    service.check_caps(instance, staff)
    rivals = [other["cost"] for other in plan.alternatives.values() if not other["missed"]]
    rivals += [plan.cost - s["cost"] + cost for s in plan.shifts for _, cost in s["cost_curve"]]
    rivals += [plan.cost + pool["saving"] for pool in plan.pools if pool["saving"] is not None]
    if any(rival is not None and rival < plan.cost - leeway for rival in rivals):
        raise CheckError("another plan that meets the targets is cheaper")


def _notes(instance: Instance) -> list[str]:
    notes = list(instance.notes)
    if lengths := [rule.name for rule in instance.site.contracts[0].shifts if rule.start is None]:
        notes.append(
            f"of `shifts`, {', '.join(lengths)} was not used: a plan takes only fixed hours, such "
            "as 07:00-14:00"
        )
    if idle := int((instance.timetable.calls == 0).sum()):
        notes.append(
            f"employees are paid in {counted(idle, 'interval')} without calls; write 'closed' for "
            "closed ones"
        )
    return notes


def _on_uncovered(instance: Instance, groups: Mapping[str | None, np.ndarray]) -> list[str]:
    count = int((instance.timetable.calls[groups[None]] > 0).sum()) if None in groups else 0
    if not count:
        return []
    return [f"no shift covers {counted(count, 'interval')} with calls, so no employees work then"]


def _wages_in_words(problem: Problem) -> str:
    employee = f"An hour costs {problem.costs.fixed:g} for an employee"
    if not problem.lists_pools:
        return f"{employee} and {problem.only_pool.wage:g} for a flexible worker who comes."
    wages = with_and([f'{pool.wage:g} from "{pool.name}"' for pool in problem.pools])
    return f"{employee}. For a flexible worker who comes, it costs {wages}."


def _assumptions(instance: Instance) -> list[str]:
    return [
        calls_in_words(instance),
        _wages_in_words(instance.problem),
        *uncertainty_in_words(instance),
        *goals_in_words(instance),
        ONE_LEVEL,
    ]


def _comments(plan: StaffingPlan, found: Columns) -> list[str]:
    comments = [plan.sensitivity, *cost_in_words(plan)]
    if columns.MISLEADING in found and not found[columns.MISLEADING].any():
        comments.append("With queues carried over, no interval's figure misleads.")
    return comments


def answer(instance: Instance, progress: Progress | None = None) -> Answer[StaffingPlan]:
    """The cheapest plan of whole workers, which a search finds shift by shift."""
    problem, groups = instance.problem, intervals_by_shift(instance)

    def report(steps_done: float) -> None:
        if progress:
            progress(steps_done, len(groups) + 2)

    shifts: list[PlanShift] = []
    for name, intervals in groups.items():
        report(len(shifts))
        shifts.append(plan_shift(instance, name, intervals))
    staff = _staff(shifts, problem)
    report(len(shifts))
    steady = service.steady_service(instance, staff)
    fixed_wages = problem.costs.fixed * staff.fixed * problem.lengths
    flexible_wages = (problem.show_rates * staff.invited) @ problem.wages * problem.lengths
    found = {
        **service.staff_columns(instance, staff),
        columns.SERVICE_LEVEL: steady.level,
        **service.band_columns(instance, staff),
        **steady.columns(),
        columns.INTERVAL_COST: fixed_wages + flexible_wages + steady.customer_costs,
    }
    report(len(shifts) + 1)
    if instance.site.search.check:
        found |= _replayed(
            instance, staff, steady, lambda done, total: report(len(shifts) + 1 + done / total)
        )
    table = interval_table("plan", instance.timetable, found | _pool_columns(problem, staff))
    # Every search is run before it is asked whether all of them were exact.
    shift_rows, pool_rows = list(map(_shift_row, shifts)), _pool_rows(instance, shifts, staff)
    is_proved = all(shift.is_proved for shift in shifts)
    result = StaffingPlan(
        cost=sum(shift.best.cost for shift in shifts),
        cost_parts={
            "fixed_wages": float(fixed_wages.sum()),
            "flexible_wages": float(flexible_wages.sum()),
            "customers": float(steady.customer_costs.sum()),
        },
        shifts=shift_rows,
        periods=table.rows(),
        alternatives=_alternatives(shifts),
        break_even=_break_even(shifts),
        service_level=service.mean_over_calls(instance, steady.level, without_calls=1.0),
        abandon_probability=service.mean_over_calls(instance, steady.abandonment, 0.0),
        within_seconds=instance.within_seconds,
        assumptions=_assumptions(instance),
        notes=_notes(instance),
        warnings=[
            *cautions.on_reading(instance),
            *_on_uncovered(instance, groups),
            *cautions.on_staffing(instance, found),
            *([] if is_proved else [ONLY_LOCAL]),
        ],
        pools=pool_rows,
        status="optimal" if is_proved else "best found",
    )
    _check(instance, staff, steady, result)
    return Answer(
        result=result,
        title="Staffing plan",
        headline=result.recommendation,
        derived=["recommendation", "kind", "fixed", "pool"],
        figures=staffing_figures(result, employees=result.fixed),
        comments=_comments(result, found),
        intervals=table,
        alternatives=alternative_table(result),
        pools=pool_table(result),
    )
