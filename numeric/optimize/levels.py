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
    least_saving: Callable[[WholePlan], float] = lambda _: 0.0,
) -> WholePlan:
    """The cheapest plan with up to `highest` employees, or the cheapest so far if it `gives_up`.

    `least_saving` tightens the bound. It is what each of a plan's employees is sure to save of the
    other costs.
    """

    def entry(low: int, above: int) -> tuple[float, int, int]:
        """A bound for the levels from `low` up to the solved one `above` them, and those two."""
        plan = plan_at(above)
        saving = least_saving(plan)
        ends = (fixed_wages(problem, end) + saving * (above - end) for end in (low, above - 1))
        return plan.other_cost + min(ends), low, above

    best = plan_at(highest)
    pending = [entry(0, highest)]
    while pending and pending[0][0] <= best.cost < math.inf and not gives_up():
        _, low, above = heapq.heappop(pending)
        if low == above:
            continue
        middle = (low + above - 1) // 2
        best = cheaper(best, plan_at(middle))
        heapq.heappush(pending, entry(low, middle))
        heapq.heappush(pending, entry(middle + 1, above))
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
