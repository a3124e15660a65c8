"""How many agents each interval needs, without any wages."""

from typing import NamedTuple

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.units import HOUR
from blendstaff.planning import cautions
from blendstaff.planning.assumptions import calls_in_words, target_in_words, uncertainty_in_words
from blendstaff.planning.instance import Instance
from blendstaff.planning.results import columns
from blendstaff.planning.results.agents_needed import AgentsNeeded
from blendstaff.planning.results.answer import Answer, Figure, interval_table
from blendstaff.planning.results.table import Column, Table, Values
from blendstaff.planning.shrinkage import whole_agents
from numeric._numerics.arrays import Array, Integers, Mask
from numeric._numerics.parallel import Progress
from numeric.evaluation.outcomes import share_of
from numeric.model import Problem
from numeric.queueing.erlang import queue_of
from numeric.queueing.fewest import fewest_servers
from numeric.queueing.general import Queue
from symbolic.errors import CheckError

_WORKING_DAYS = 5  # in a full-time week
_TOLERANCE = 1e-9  # of a target: a figure this near it may count as on either side


class _Total(NamedTuple):
    name: str
    calls: float
    hours: float
    fte: float


def _total(
    name: str, rows: Integers, timetable: Timetable, paid: Array, fte_hours: float
) -> _Total:
    days_a_week = max(np.unique(timetable.days % 7).size, _WORKING_DAYS)
    weeks = np.unique(timetable.days[rows]).size / days_a_week
    hours = float(paid[rows].sum())
    return _Total(name, float(timetable.calls[rows].sum()), hours, hours / (weeks * fte_hours))


def _totals(timetable: Timetable, paid: Array, fte_hours: float) -> tuple[_Total, Table]:
    """The whole forecast; and each of its days, or each of the totals that its file held."""
    every_row = np.arange(paid.size)
    keys = np.array(timetable.totals or timetable.days)
    names = timetable.totals or [start.day or "day 1" for start in timetable.starts]
    parts = np.split(every_row, np.flatnonzero(keys[1:] != keys[:-1]) + 1)
    totals = [_total(names[rows[0]], rows, timetable, paid, fte_hours) for rows in parts]
    values: dict[Column, Values] = {
        columns.START: [total.name for total in totals],
        columns.CALLS: [total.calls for total in totals],
        columns.HOURS: [total.hours for total in totals],
        columns.FTE: [total.fte for total in totals],
    }
    whole = _total("all", every_row, timetable, paid, fte_hours)
    return whole, Table("totals", "Totals", values)


def _queue(problem: Problem, on_phones: Integers) -> Queue[Array]:
    return queue_of(problem.rates, problem.service_rates, problem.patience, on_phones.astype(float))


def _check_fewest(instance: Instance, on_phones: Integers) -> None:
    """Confirm that these agents meet the targets, and that one fewer would not."""
    problem = instance.problem

    def meets(servers: Integers, leeway: float) -> Mask:
        queue, met = _queue(problem, servers), np.ones(servers.size, bool)
        for target in problem.targets or ():
            met &= share_of(target.measure, queue, instance.within) <= target.most + leeway
        return met

    # Callers who never hang up also need a queue that is stable, and a wait needs an answer.
    fewer = np.maximum(on_phones - 1, 0)
    could_be_fewer = (fewer > 0) & meets(fewer, -_TOLERANCE)
    if instance.site.calls.patience is None:
        could_be_fewer &= fewer > instance.timetable.loads * (1 + _TOLERANCE)
    is_wrong = (problem.rates > 0) & (could_be_fewer | ~meets(on_phones, _TOLERANCE))
    if is_wrong.any():
        start = instance.timetable.starts[int(is_wrong.argmax())]
        raise CheckError(f"the agents at {start} are not the fewest that meet the targets")


def _figures(result: AgentsNeeded, intervals: Table) -> list[Figure]:
    peak = Figure("agents at the peak", max(intervals[columns.AGENTS]))
    if len(intervals) > 1:
        return [peak, Figure("paid hours", result.hours, 1), Figure("FTE", result.fte, 1)]
    return [
        peak,
        Figure.percent("answered in time", intervals[columns.SERVICE_LEVEL][0]),
        Figure.percent("occupancy", intervals[columns.OCCUPANCY][0]),
    ]


def _assumptions(instance: Instance) -> list[str]:
    targets = [target_in_words(instance, target) for target in instance.problem.targets or ()]
    return [
        calls_in_words(instance),
        f"Target: {', and '.join(targets)}, in every interval.",
        *uncertainty_in_words(instance),
        f"A full-time week is {instance.site.workforce.fte_hours:g} hours.",
    ]


def answer(instance: Instance, progress: Progress | None = None) -> Answer[AgentsNeeded]:
    """The fewest agents that meet the targets in each interval, in its steady state."""
    problem, timetable, targets = instance.problem, instance.timetable, instance.problem.targets
    assert targets is not None
    on_phones = fewest_servers(
        problem.rates,
        problem.service_rates,
        problem.patience,
        service_level=targets.service_level,
        within=targets.within,
        max_abandon=targets.max_abandon,
        max_occupancy=targets.max_occupancy,
        max_asa=targets.max_asa,
    )
    _check_fewest(instance, on_phones)
    agents, queue = whole_agents(on_phones, problem.shrinkage), _queue(problem, on_phones)
    values = {
        columns.HANDLE_TIME: timetable.handle_times,
        columns.AGENTS_ON_PHONES: on_phones,
        columns.AGENTS: agents,
        columns.SERVICE_LEVEL: queue.service_level(instance.within),
        columns.ASA: queue.mean_wait_answered * HOUR,
        columns.ABANDONMENT: queue.abandon_probability,
        columns.OCCUPANCY: queue.occupancy,
    }
    intervals = interval_table("agents", timetable, values)
    whole, totals = _totals(timetable, agents * problem.lengths, instance.site.workforce.fte_hours)
    result = AgentsNeeded(
        hours=whole.hours,
        fte=whole.fte,
        periods=intervals.rows(),
        totals=totals.rows(),
        within_seconds=instance.within_seconds,
        assumptions=_assumptions(instance),
        notes=instance.notes,
        warnings=cautions.on_reading(instance),
    )
    return Answer(
        result=result,
        title="Agents needed",
        headline=result.recommendation,
        derived=["recommendation"],
        figures=_figures(result, intervals),
        intervals=intervals,
        totals=totals,
    )
