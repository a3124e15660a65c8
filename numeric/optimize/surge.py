"""Staffing when each pool is invited after demand is seen."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from numeric._numerics.arrays import Array
from numeric.evaluation.seen_demand import Days, days_of
from numeric.model import Problem
from numeric.optimize.continuous import profile_at
from numeric.optimize.objectives import Objective
from numeric.optimize.staffing import Staffing, UnreachableTargetError
from numeric.optimize.whole_workers import best_whole_plan
from symbolic.errors import InputError

_MOST_ROUNDS = 8
_SETTLED = 1e-4  # of the spread of the load


def is_seen(problem: Problem) -> bool:
    """Whether the pool is invited after demand is seen."""
    return problem.demand is not None and problem.demand.seen


def has_sampled_days(problem: Problem) -> bool:
    """Whether demand is seen and has a density, for which a finite set of days must stand."""
    return problem.demand is not None and problem.demand.seen and not problem.demand.law.discrete


def unseen(problem: Problem) -> Problem:
    """The same problem with the pool invited beforehand."""
    assert problem.demand is not None
    return replace(problem, demand=replace(problem.demand, seen=False))


def staff_days(
    problem: Problem, staff: Callable[[Problem], Staffing], fixed: float | None = None
) -> tuple[Days, Staffing]:
    """`staff` the values of demand, again and again, on rules that are cut where the plan bends."""
    assert problem.demand is not None
    swing = float((problem.demand.scale(problem.rates) / problem.worker_rates).max())
    level, cuts = float(np.median(problem.loads)) if fixed is None else fixed, None
    for turn in range(_MOST_ROUNDS):
        days = days_of(problem, level, cuts)
        try:
            plan = staff(days.problem)
        except UnreachableTargetError as fault:
            periods = np.unique(days.owner[fault.periods])
            raise UnreachableTargetError(fault.target, periods, fault.fixed, fault.cap) from None
        if problem.demand.law.discrete or (
            turn > 1 and abs(plan.fixed - level) <= _SETTLED * swing
        ):
            return days, plan
        level, cuts = plan.fixed, days.where_pools_start(plan.pools[:, 0])
    return days, plan._replace(status="stopped early")


def _best_pools(fixed: float, problem: Problem) -> Staffing:
    if problem.has_only_show_rates:
        plan = best_whole_plan(problem, fixed=int(fixed))
        cost, pools = plan.searched_cost, plan.pools
    else:
        objective = Objective(problem)
        profile = profile_at(objective, np.array([fixed]))
        cost, pools = profile.cost[0], profile.pools[0][objective.place]
    if cost == np.inf:
        raise InputError(f"with `fixed` = {fixed:g}, no pool meets the targets on the busiest days")
    return Staffing(fixed, pools, "best found")


def best_rule(problem: Problem, fixed: float) -> tuple[Days, Array]:
    """The values of demand, and the best pool for each at a given fixed level."""
    days, plan = staff_days(problem, lambda known: _best_pools(fixed, known), fixed)
    return days, plan.pools[:, 0]
