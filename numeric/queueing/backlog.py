"""The refusal of a time-varying queue whose backlog is too long to follow.

The equations have one unknown for each caller who may be waiting. If the staff cannot keep up and
hardly anyone hangs up, that number grows from interval to interval. A fluid model foresees it at
almost no cost, so the refusal comes before any of the work.
"""

import numpy as np

from numeric._numerics.arrays import Array
from numeric.queueing.intervals import Intervals
from symbolic.errors import InputError, counted

_MOST_WORK = 2.5e7  # waiting callers times days times time steps: it takes about five seconds
# A queue is no backlog up to the calls of so many handle times, plus so many callers. The work
# for it is in proportion to the size of the site, and is never refused.
_USUAL_HANDLE_TIMES, _USUAL_CALLERS = 10, 300


class BacklogError(InputError):
    """A queue grows too long to be followed."""


def longest_queues(intervals: Intervals) -> Array:
    """An estimate of the longest queue that is not negligible, at the end of each interval.

    It is the fluid queue plus some standard deviations, on the worst of the days.
    """
    theta, deviations = intervals.theta, intervals.accuracy.deviations
    # The share of a queue that is still there after each interval, and the time for which the
    # interval's own arrivals count.
    staying = np.exp(-theta * intervals.lengths) * ~intervals.opens
    times = -np.expm1(-theta * intervals.lengths) / theta
    growth = (intervals.arrival_rates - intervals.capacities) * times
    added_variance = (intervals.arrival_rates + intervals.capacities) * times
    mean = margin = np.zeros(len(growth))
    longest = np.empty(times.size)
    for i in range(times.size):
        mean = mean * staying[i] + growth[:, i]
        margin = np.sqrt((margin * staying[i]) ** 2 + deviations**2 * added_variance[:, i])
        # Spare capacity first clears the fluid queue, and then wears down its margin.
        upper = np.maximum(mean + margin, 0)
        mean = np.maximum(mean, 0)
        margin = upper - mean
        longest[i] = upper.max()
    return longest


def check_backlog(intervals: Intervals) -> None:
    """Refuse a queue whose backlog would take more than a few seconds to follow."""
    days, count = intervals.servers.shape
    longest = longest_queues(intervals)
    peak_load = (intervals.arrival_rates / intervals.service_rates).max()
    usual = _USUAL_HANDLE_TIMES * peak_load + _USUAL_CALLERS
    backlog = np.where(longest > usual, longest, 0)
    departures = (intervals.capacities.max(axis=0) + intervals.theta * longest) * intervals.lengths
    steps = intervals.accuracy.steps + intervals.accuracy.per_width * 2 * np.sqrt(departures)
    work = days * (backlog * steps).sum()
    if work <= _MOST_WORK:
        return
    limit = max(usual, longest.max() * _MOST_WORK / work)
    if intervals.abandonment_rate:
        cause, remedy = "few callers hang up", "a shorter `patience`"
    else:
        cause, remedy = "nobody hangs up", "a `patience`"
    drawn = f" on {days:,} drawn days" if days > 1 else ""
    raise BacklogError(
        f"the staff cannot keep up and {cause}, so the queue can grow to about "
        f"{_rounded(longest.max()):,} callers; over {counted(count, 'interval')}{drawn} the limit "
        f"is about {_rounded(limit):,}. Give {remedy}, more staff or fewer intervals"
    )


def _rounded(callers: float) -> int:
    """To three significant digits."""
    return int(float(f"{callers:.3g}"))
