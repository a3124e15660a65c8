"""The refusal of a time-varying queue whose backlog is too long to follow.

The equations have one unknown for each caller who may be waiting. If the staff cannot keep up and
hardly anyone hangs up, that number grows from interval to interval. A fluid model foresees it at
almost no cost, so the refusal comes before any of the work.
"""

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.queueing.intervals import Intervals
from symbolic.errors import InputError, counted

_MOST_WORK = 2.5e7  # waiting callers times days times time steps: it takes 5 to 20 seconds
# A site that keeps up on most days is a usual one, so its few bad days are worth a longer wait.
_MOST_WORK_IF_DAYS_DIFFER = 4 * _MOST_WORK
# A queue is no backlog up to the calls of so many handle times, plus so many callers. The work
# for it is in proportion to the size of the site, and is never refused.
_USUAL_HANDLE_TIMES, _USUAL_CALLERS = 10, 300


class BacklogError(InputError):
    """A queue grows too long to be followed."""


def longest_queues(intervals: Intervals) -> Array:
    """An estimate of the longest queue that is not negligible, for each day and interval.

    It is the fluid queue at the end of the interval, plus some standard deviations.
    """
    theta, deviations = intervals.theta, intervals.accuracy.deviations
    # The share of a queue that is still there after each interval, and the time for which the
    # interval's own arrivals count.
    staying = np.exp(-theta * intervals.lengths) * ~intervals.opens
    times = -np.expm1(-theta * intervals.lengths) / theta
    growth = (intervals.arrival_rates - intervals.capacities) * times
    added_variance = (intervals.arrival_rates + intervals.capacities) * times
    mean = margin = np.zeros(len(growth))
    longest = np.empty(growth.shape)
    for i in range(times.size):
        mean = mean * staying[i] + growth[:, i]
        margin = np.sqrt((margin * staying[i]) ** 2 + deviations**2 * added_variance[:, i])
        # Spare capacity first clears the fluid queue, and then wears down its margin.
        upper = np.maximum(mean + margin, 0)
        mean = np.maximum(mean, 0)
        margin = upper - mean
        longest[:, i] = upper
    return longest


def _usual_queue(intervals: Intervals) -> float:
    peak_load = (intervals.arrival_rates / intervals.service_rates).max()
    return _USUAL_HANDLE_TIMES * peak_load + _USUAL_CALLERS


def _work(intervals: Intervals, queues: Array) -> float:
    """The work for the backlog of some days that are solved together, given their `queues`."""
    longest = queues.max(axis=0)
    backlog = np.where(longest > _usual_queue(intervals), longest, 0)
    departures = (intervals.capacities.max(axis=0) + intervals.theta * longest) * intervals.lengths
    steps = intervals.accuracy.steps + intervals.accuracy.per_width * 2 * np.sqrt(departures)
    return len(queues) * float((backlog * steps).sum())


def _refusal(intervals: Intervals, queues: Array, excess: float) -> BacklogError:
    """The error for a backlog whose work is `excess` times the most that is allowed."""
    (days, count), usual = queues.shape, _usual_queue(intervals)
    limit = max(usual, queues.max() / excess)
    if intervals.abandonment_rate:
        cause, remedy = "few callers hang up", "a shorter `patience`"
    else:
        cause, remedy = "nobody hangs up", "a `patience`"
    overloaded = np.count_nonzero(queues.max(axis=1) > usual)
    drawn = f" on {overloaded:,} of {days:,} drawn days" if days > 1 else ""
    return BacklogError(
        f"the staff cannot keep up{drawn} and {cause}, so the queue can grow to about "
        f"{_rounded(queues.max()):,} callers; over {counted(count, 'interval')} the limit "
        f"is about {_rounded(limit):,}. Give {remedy}, more staff or fewer intervals"
    )


def check_backlog(intervals: Intervals) -> None:
    """Refuse days whose backlog would take more than a few seconds to follow together."""
    queues = longest_queues(intervals)
    if (work := _work(intervals, queues)) > _MOST_WORK:
        raise _refusal(intervals, queues, work / _MOST_WORK)


def groups_of_days(intervals: Intervals) -> list[Integers]:
    """The days to solve together: all of them, unless their backlog is then too long to follow.

    Days that are solved together each take as long as the worst. So they are then grouped by
    their longest queue, to within a factor of 2, and refused only if that is too slow as well.
    """
    queues = longest_queues(intervals)
    if _work(intervals, queues) <= _MOST_WORK:
        return [np.arange(len(queues))]
    sizes = np.ceil(np.log2(1 + queues.max(axis=1) / _USUAL_CALLERS))
    groups = [np.flatnonzero(sizes == size) for size in np.unique(sizes)]
    work = sum(_work(intervals, queues[days]) for days in groups)
    most = _MOST_WORK_IF_DAYS_DIFFER if len(groups) > 1 else _MOST_WORK
    if work > most:
        raise _refusal(intervals, queues, work / most)
    return groups


def _rounded(callers: float) -> int:
    """To three significant digits."""
    return int(float(f"{callers:.3g}"))
