"""The cheapest whole number of employees, by branch and bound.

One more employee never raises what is spent on flexible workers and customers. So between two
solved levels, the cost is at least the lower level's fixed wages plus the higher level's other
costs. That bound makes the search exact, if each level is solved exactly.
"""

import heapq
import math
from collections.abc import Callable
from typing import NamedTuple

from numeric._numerics.arrays import Integers
from numeric.model import Problem


class WholePlan(NamedTuple):
    """A fixed level with its pools. Its costs are infinite if a target is missed.

    `invited` has a number for each period; with several pools, a row. `flexible_time` is the time
    that flexible workers are paid for, and `other_cost` everything but the fixed wages.
    """

    fixed: int
    invited: Integers
    flexible_time: float
    other_cost: float
    cost: float


def fixed_wages(problem: Problem, fixed: int) -> float:
    """What so many employees are paid over all periods."""
    return float(problem.costs.fixed * problem.lengths.sum() * fixed)


def cheaper(*plans: WholePlan) -> WholePlan:
    """The cheapest of the `plans`; in a tie, the one with more employees."""
    return min(plans, key=lambda plan: (plan.cost, -plan.fixed))


def cheapest_level(
    problem: Problem,
    highest: int,
    plan_at: Callable[[int], WholePlan],
    gives_up: Callable[[], bool] = lambda: False,
) -> WholePlan:
    """The cheapest plan with up to `highest` employees, or the cheapest so far if it `gives_up`."""
    best = plan_at(highest)
    # Each entry is a bound, the levels that it holds for, and the other cost just above them.
    pending = [(best.other_cost, 0, best.fixed - 1, best.other_cost)]
    while pending and pending[0][0] <= best.cost < math.inf and not gives_up():
        _, low, high, above = heapq.heappop(pending)
        if low > high:
            continue
        level = plan_at((low + high) // 2)
        best = cheaper(best, level)
        halves = (low, level.fixed - 1, level.other_cost), (level.fixed + 1, high, above)
        for start, end, other in halves:
            heapq.heappush(pending, (fixed_wages(problem, start) + other, start, end, other))
    return best


def nearest_valley(
    start: WholePlan, highest: int, plan_at: Callable[[int], WholePlan]
) -> WholePlan:
    """A plan that one employee more or less does not improve, by steps that halve from `start`."""
    best, step = start, max(highest // 8, 1)
    while step:
        levels = (
            level for level in (best.fixed - step, best.fixed + step) if 0 <= level <= highest
        )
        rival = cheaper(best, *map(plan_at, levels))
        if rival is best:
            step //= 2
        best = rival
    return best
