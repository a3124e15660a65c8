"""Half hours of a small synthetic site, and their measures from birth-death sums."""

from functools import cache
from itertools import product

import numpy as np

from blendstaff import Costs, Period, Problem, ShowUp, Targets
from numeric.scheduling.duties import Duties, Duty
from numeric.scheduling.goals import Goals
from numeric.scheduling.steady import Clock
from tests.witnesses import chain_outcomes, turnout

WITHIN = 1 / 180
BY_TARGET = {"costs": Costs(24, 28), "targets": Targets(0.8, WITHIN)}


def site(calls, **more):
    fields = {"patience": "exponential(rate=20)", "costs": Costs(24, 28, 15, 6)}
    fields |= {"supply": ShowUp(0.8, 0.05), "periods": [Period(2 * c, 0.5) for c in calls]}
    return Problem(15, **fields | more)


def duties_of(intervals, shift=2, block=1, wage=22.0):
    """A shift and a block of so many half hours, from each start. A length of 0 leaves them out."""
    return Duties(
        [
            Duty(is_flexible, hourly * length / 2, ((first, first + length),))
            for is_flexible, hourly, length in ((False, 24.0, shift), (True, 0.8 * wage, block))
            for first in range(intervals - length + 1 if length else 0)
        ],
        intervals,
    )


def goals_of(problem, by_day=False, days=None, has_pool=True):
    days = np.zeros(problem.rates.size, int) if days is None else np.array(days)
    return Goals.of(problem, days, has_pool, by_day)


def no_hurry():
    return Clock(600, lambda: None)


@cache
def _by_heads(calls):
    _, lost, late, queue, busy = np.transpose(
        [chain_outcomes(2 * calls, 15, 20, heads, WITHIN) for heads in range(130)]
    )
    rate = 2 * calls or 1
    return np.array([(15 * queue + 6 * lost) / 2, late / rate, lost / rate, busy])


@cache
def expected(calls, fixed, invited):
    """The customers' cost, the late share, the lost share and the occupancy of one half hour."""
    return _by_heads(calls)[:, fixed : fixed + invited + 1] @ turnout(invited, 0.8, 0.05)


def expected_of(calls, duties, counts):
    """`expected` in rows, with a column for each interval."""
    staff = np.zeros((2, len(calls)), int)
    for duty, count in zip(duties.all, counts, strict=True):
        staff[int(duty.is_flexible), slice(*duty.spans[0])] += count
    return np.transpose([expected(*each) for each in zip(calls, *staff.tolist(), strict=True)])


def neighbours(counts):
    """Every choice with one duty given up, one taken, or both."""
    steps = [np.zeros_like(counts), *np.eye(counts.size, dtype=int)]
    choices = (counts - old + new for old, new in product(steps, steps))
    return [each for each in choices if each.min() >= 0]
