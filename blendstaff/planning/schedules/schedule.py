"""The cheapest shifts and bookings that the search finds and the checks confirm."""

from blendstaff.planning import cautions, service
from blendstaff.planning.assumptions import (
    calls_in_words,
    carry_over_in_words,
    goals_in_words,
    uncertainty_in_words,
)
from blendstaff.planning.instance import Instance
from blendstaff.planning.results import columns
from blendstaff.planning.results.answer import (
    Answer,
    alternative_table,
    cost_in_words,
    interval_table,
    staffing_figures,
)
from blendstaff.planning.results.schedule import Schedule
from blendstaff.planning.schedules.advice import Advice, advice_from
from blendstaff.planning.schedules.checked import CheckedSchedule, bookings_in
from blendstaff.planning.schedules.duties import allowed_duties
from blendstaff.planning.schedules.shifts import count_employees, shift_table
from blendstaff.planning.schedules.wording import rules_in_words, why_none
from blendstaff.planning.service import Columns
from numeric._numerics.parallel import Progress
from numeric.scheduling.scheduler import ALTERNATIVES, Scheduler
from symbolic.errors import counted


def _search(instance: Instance, progress: Progress | None) -> Advice:
    search = instance.site.search
    scheduler = Scheduler(
        instance.problem,
        instance.calendar,
        allowed_duties(instance),
        by_day=instance.site.goals.by_day,
        carried_within=instance.within if search.queues == "carried" else None,
        seed=search.seed,
    )
    findings = scheduler.run(search.time_limit, progress)
    advice = advice_from(instance, findings)
    if advice is None:
        raise why_none(instance, scheduler, findings.stopped_early)
    return advice


def _interval_columns(instance: Instance, best: CheckedSchedule) -> Columns:
    staff, steady = best.staff, best.steady
    found = service.staff_columns(instance, staff)
    found[columns.SERVICE_LEVEL] = best.service.level
    found |= best.service.columns()
    if best.replay:
        found |= service.margin_column(steady, best.replay) | service.steady_columns(steady)
    elif instance.site.search.check:
        replay = service.replay_of(instance, staff, bookings_in(instance, best.shifts))
        found |= service.replayed_columns(steady, -replay.effect("late"), replay.margin("late"))
    found |= service.band_columns(instance, staff, best.service.level - steady.level)
    found[columns.INTERVAL_COST] = best.interval_costs
    return found


def _assumptions(instance: Instance, best: CheckedSchedule) -> list[str]:
    lines = [
        calls_in_words(instance),
        *rules_in_words(instance),
        *goals_in_words(instance),
        *uncertainty_in_words(instance),
    ]
    return [*lines, carry_over_in_words(best.replay.sampler)] if best.replay else lines


def _on_missing_alternatives(instance: Instance, advice: Advice) -> list[str]:
    missing = len(ALTERNATIVES) - len(advice.alternatives)
    if instance.only_pool is None or not missing:
        return []
    return [
        f"the comparison lacks {counted(missing, 'alternative')} that would have taken too long to "
        "work out"
    ]


def answer(instance: Instance, progress: Progress | None = None) -> Answer[Schedule]:
    """Who works when, what that costs, and the service that it gives."""
    advice = _search(instance, progress)
    best = advice.best
    found = _interval_columns(instance, best)
    intervals = interval_table("intervals", instance.timetable, found)
    shifts = shift_table(best.shifts, with_groups=instance.site.names_its_groups)
    result = Schedule(
        cost=best.cost,
        lower_bound=advice.lower_bound,
        bound_model="steady",
        queues=instance.site.search.queues,
        status=advice.status,
        cost_parts=best.cost_parts,
        employees=count_employees(best.shifts),
        shifts=shifts.rows(),
        periods=intervals.rows(),
        alternatives=advice.alternatives,
        service_level=service.mean_over_calls(instance, best.service.level, without_calls=1.0),
        abandon_probability=service.mean_over_calls(instance, best.service.abandonment, 0.0),
        within_seconds=instance.within_seconds,
        assumptions=_assumptions(instance, best),
        notes=[*instance.notes, *_on_missing_alternatives(instance, advice)],
        warnings=[
            *cautions.on_reading(instance),
            *advice.warnings,
            *cautions.on_staffing(instance, found),
        ],
    )
    return Answer(
        result=result,
        title="Schedule",
        headline=result.recommendation,
        derived=["recommendation"],
        figures=staffing_figures(result, employees=result.employees),
        comments=[result.certainty, *cost_in_words(result)],
        intervals=intervals,
        shifts=shifts,
        alternatives=alternative_table(result),
    )
