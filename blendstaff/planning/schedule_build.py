"""From a finished search to a `Schedule`, or to the reason that there is none."""

from typing import Any

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import HOUR, spoken
from blendstaff.planning import remarks, requirements, roster
from blendstaff.planning.schedule_result import Schedule
from blendstaff.planning.staffing_plan import Alternative
from blendstaff.planning.work_rules import Openings, WorkRules
from numeric.evaluation.carried import Luck, carried_effects, draws_for
from numeric.evaluation.service_band import service_band
from numeric.model import ShowUp
from numeric.scheduling.carried import bookings_of
from numeric.scheduling.duties import Span
from numeric.scheduling.scheduler import Choice, Scheduler
from symbolic.errors import InputError, counted, first_few


def rules_in_words(rules: WorkRules, openings: Openings, by_day: bool) -> list[str]:
    """The rules of work, as assumptions."""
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


def why_none(scheduler: Scheduler, table: Timetable) -> InputError:
    """Which intervals, and which rule, left the search without a schedule."""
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
            missed = missed[~can_work[missed]]
            cause = "no shift or block that the rules allow is on the phones then"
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


def build_schedule(
    scheduler: Scheduler,
    table: Timetable,
    check: bool,
    seed: int,
    rules: list[str],
    notes: list[str],
) -> Schedule:
    """The best choice of the `scheduler`, with its service and its costs."""
    problem, best = scheduler.problem, scheduler.best
    assert best is not None and isinstance(problem.supply, ShowUp)
    fixed, invited = best.duties.staff(best.counts)
    within = requirements.target_seconds(problem.targets)
    steady = roster.steady_service(problem, fixed, invited, within / HOUR)
    columns = roster.staff_columns(table, problem, fixed, invited)
    columns |= {
        name: steady[name] for name in ("service_level", "abandon_probability", "occupancy")
    }
    customers = scheduler.goals.customers(fixed, invited)
    low_and_high = service_band(problem, problem.supply, fixed, invited, within / HOUR)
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
        customers = customers + best.effects[-1].mean(axis=0)
        rules = [*rules, *roster.luck_in_words(luck)]
    elif check:
        luck = Luck(problem, scheduler.calendar, bool(invited.any()), draws_for(problem), seed)
        effects = carried_effects(luck, fixed, bookings_of(best.duties, best.counts), within / HOUR)
        columns |= remarks.replay_columns(
            steady["service_level"], -effects[0].mean(axis=0), luck.margin(effects[0])
        )
    columns["service_level_low"], columns["service_level_high"] = low_and_high
    wages, paid = np.zeros(2), np.zeros(fixed.size)
    for i in np.flatnonzero(best.counts).tolist():
        duty = best.duties.all[i]
        rows = np.concatenate([np.arange(*span) for span in best.duties.all[i].spans])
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
