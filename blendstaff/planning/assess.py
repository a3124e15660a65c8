"""The service that a given roster gives, with each interval's queue carried into the next."""

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.planning import cautions, service
from blendstaff.planning.assumptions import (
    calls_in_words,
    carry_over_in_words,
    uncertainty_in_words,
)
from blendstaff.planning.instance import Instance
from blendstaff.planning.results import columns
from blendstaff.planning.results.answer import Answer, interval_table, service_figures
from blendstaff.planning.results.assessment import Assessment
from numeric._numerics.arrays import Integers, Mask
from numeric._numerics.parallel import Progress
from numeric.evaluation.day_sampler import longest_bookings
from numeric.scheduling.duties import Staff
from symbolic.errors import InputError, counted, first_few

_MOST_STAFF = 200_000


def _headcounts(timetable: Timetable, option: str) -> Integers:
    """The column that an option names, or nobody if it names none."""
    values = timetable.extra.get(option, np.zeros_like(timetable.calls))
    is_bad = (abs(values - values.round()) > 1e-6) | (values > _MOST_STAFF)
    if is_bad.any():
        first = int(is_bad.argmax())
        raise InputError(
            f"`{option}` must hold whole numbers up to {_MOST_STAFF:,}, not {values[first]:g} at "
            f"{timetable.starts[first]}; for time off the phones, give `shrinkage`"
        )
    return values.round().astype(int)


def _on_missed(timetable: Timetable, missed: Mask) -> list[str]:
    starts = [timetable.starts[i] for i in np.flatnonzero(missed)]
    if not starts:
        return []
    count = counted(len(starts), "interval")
    return [f"the service level is below the target in {count}: {first_few(starts)}"]


def answer(instance: Instance, progress: Progress | None = None) -> Answer[Assessment]:
    """The roster's service, beside what the steady state would promise."""
    timetable = instance.timetable
    staff = Staff(_headcounts(timetable, "staff_column"), _headcounts(timetable, "invited_column"))
    bookings = longest_bookings(staff.invited, instance.calendar)
    replay = service.replay_of(instance, staff, bookings, progress=progress)
    steady = service.steady_service(instance, staff)
    carried = service.carried_service(steady, replay)
    values = {
        **service.staff_columns(instance, staff),
        columns.SERVICE_LEVEL: carried.level,
        **service.margin_column(steady, replay),
        **carried.columns(),
        **service.steady_columns(steady),
    }
    intervals = interval_table("intervals", timetable, values)
    missed = service.missed_targets(instance, staff, steady, replay, with_margin=False)
    result = Assessment(
        periods=intervals.rows(),
        service_level=service.mean_over_calls(instance, carried.level, without_calls=1.0),
        abandon_probability=service.mean_over_calls(instance, carried.abandonment, 0.0),
        steady_service_level=service.mean_over_calls(instance, steady.level, without_calls=1.0),
        within_seconds=instance.within_seconds,
        assumptions=[
            calls_in_words(instance),
            *uncertainty_in_words(instance),
            carry_over_in_words(replay.sampler),
        ],
        notes=instance.notes,
        warnings=cautions.on_reading(instance) + _on_missed(timetable, missed),
    )
    return Answer(
        result=result,
        title="What this roster gives",
        headline=result.summary,
        derived=["summary"],
        figures=service_figures(result),
        intervals=intervals,
    )
