"""Where an answer may surprise the planner, or its figures mislead."""

import numpy as np

from blendstaff.io.forecast.totals import HIDDEN_PEAKS
from blendstaff.planning.instance import Instance
from blendstaff.planning.results import columns
from blendstaff.planning.service import Columns
from numeric.evaluation.shrinkage import MISLEADING, flattery
from symbolic.errors import counted

_SETTLES_IN = 3  # handle times, after which a queue has all but forgotten its start
_MOST_NAMED = 5


def on_reading(instance: Instance) -> list[str]:
    """Those of the notes on the files that are also warnings."""
    return [note for note in instance.notes if note == HIDDEN_PEAKS]


def _on_confidence(instance: Instance, found: Columns) -> list[str]:
    has_no_shows = (found[columns.EXPECTED_FLEXIBLE] < found[columns.INVITED]).any()
    if instance.site.goals.confidence is None or has_no_shows or instance.problem.demand:
        return []
    return [
        "`confidence` counts only turnout and forecast error, and neither is random here, so it "
        "adds no safety; the calls themselves are random, so an interval's reported figure will "
        "still miss its target on many days"
    ]


def _on_overload(instance: Instance, found: Columns) -> list[str]:
    timetable = instance.timetable
    is_overloaded = found[columns.SERVERS] <= timetable.loads
    is_overloaded |= found[columns.SERVICE_LEVEL_LOW] == 0
    count = int((is_overloaded & (timetable.calls > 0)).sum())
    if instance.site.calls.patience or not count:
        return []
    return [
        f"nobody hangs up, and {counted(count, 'interval')} will be overloaded on one day in ten "
        "or more: the queue then grows without end, and a wait is counted as an hour"
    ]


def _on_empty_intervals(instance: Instance, found: Columns) -> list[str]:
    count = int(((instance.timetable.calls > 0) & (found[columns.SERVERS] == 0)).sum())
    if not count:
        return []
    return [
        f"nobody works in {counted(count, 'interval')} with calls, as answering would cost more "
        "than losing the calls, or the rules allow nobody then; raise the customer costs or set "
        "a target"
    ]


def _on_shrinkage(instance: Instance, found: Columns) -> list[str]:
    heads = found[columns.FIXED] + found[columns.EXPECTED_FLEXIBLE]
    worst = flattery(instance.problem, heads, instance.within)
    if worst is None:
        return []
    return [
        "shrinkage counts each worker as a fraction of a server, which flatters "
        f"{counted(worst.periods, 'interval')}: at {instance.timetable.starts[worst.period]}, a "
        f"staff of {worst.heads} answers {worst.as_fractions:.1%} in time by that count, but "
        f"{worst.with_breaks:.1%} if breaks fall at random"
    ]


def _on_short_intervals(instance: Instance) -> list[str]:
    timetable = instance.timetable
    if (timetable.lengths < _SETTLES_IN * timetable.handle_times).mean() <= 0.5:
        return []
    return [
        "the intervals are under three handle times long, so queues carry over; try `check` or "
        "`interval`"
    ]


def _on_replay(instance: Instance, found: Columns) -> list[str]:
    flagged = np.flatnonzero(found[columns.MISLEADING])
    if not flagged.size:
        return []
    gain = found[columns.REPLAYED_SERVICE_LEVEL] - found[columns.SERVICE_LEVEL]
    worst = flagged[np.argsort(gain[flagged])][:_MOST_NAMED]
    named = ", ".join(f"{instance.timetable.starts[i]} ({100 * gain[i]:+.0f})" for i in worst)
    return [
        f"with queues carried over, the service level is more than {100 * MISLEADING:g} points "
        f"from the steady-state figure in {counted(flagged.size, 'interval')}; "
        f"lowest first: {named}"
    ]


def on_staffing(instance: Instance, found: Columns) -> list[str]:
    """The warnings on a plan or a schedule, from the columns of its intervals."""
    warnings = []
    for caution in (_on_confidence, _on_overload, _on_empty_intervals, _on_shrinkage):
        warnings += caution(instance, found)
    if columns.MISLEADING in found:
        return warnings + _on_replay(instance, found)
    is_carried = columns.STEADY_SERVICE_LEVEL in found
    return warnings if is_carried else warnings + _on_short_intervals(instance)
