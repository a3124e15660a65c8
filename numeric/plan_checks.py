"""What every plan is held to before it is given, by routes that no search takes.

A search reads costs and targets from fits and tables. Here they come from direct quadrature.
"""

import sys
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from numeric._numerics.arrays import Array
from numeric.evaluation.pricing import expected_service
from numeric.evaluation.targets import bounds_of
from numeric.model import Problem
from numeric.plans import Plan, without_gap_bound
from symbolic.errors import first_few, quoted

_SAME_COST = 1e-6  # of the cost: a search's own figure is at least this close to the true one
_SAME_SHARE = 1e-7  # of the calls: how far two quadratures of one measure may differ
SAME_OPTIMUM = 1e-7  # of the cost: above what a search gives up, with the error of its fit


def broken_limits(problem: Problem, fixed: float, pools: Array) -> list[str]:
    """A phrase for each kind of worker whose number is not between 0 and its cap."""
    ranges = [("the fixed level", fixed, fixed, problem.max_fixed)]
    for pool, sizes in zip(problem.pools, problem.by_pool(pools).T, strict=True):
        name = f"pool {quoted(pool.name)}" if problem.lists_pools else "a pool"
        ranges.append((name, sizes.min(), sizes.max(), pool.max_pool))
    return [
        f"{name} is not between 0 and {'infinity' if cap is None else f'its cap of {cap}'}"
        for name, least, most, cap in ranges
        if not 0 <= least <= most <= (sys.float_info.max if cap is None else cap)
    ]


def missed_targets(
    problem: Problem, fixed: float, pools: Array, slack: float = _SAME_SHARE
) -> list[str]:
    """A phrase for each target that a plan misses by more than `slack`."""
    if not (targets := problem.targets):
        return []
    shares: dict[str, Array] = {}
    if targets.confidence is None:
        service = expected_service(problem, fixed, pools, targets.within or 0.0)
        shares["late"] = 1 - service["service_level"]
        shares["abandon"] = service["abandon_probability"]
        shares["occupancy"] = service["occupancy"]
    missed = {}
    for bound in bounds_of(problem):
        name, measure, most = bound.target
        if measure in shares:
            missed[name] = ~(shares[measure] <= most + slack)
        else:  # a share of days or a speed of answer has one formula, so this tests only the search
            missed[name] = bound.missed(fixed, pools)
    return [
        f"it misses the target {name} in period {first_few((np.flatnonzero(where) + 1).tolist())}"
        for name, where in missed.items()
        if where.any()
    ]


def wrong_costs(plan: Plan, searched_cost: float | None) -> list[str]:
    """A phrase if the search mistook the plan's cost, and one if the bound is above that cost."""
    faults = []
    if searched_cost is not None:
        error = abs(searched_cost - plan.objective)
        if not error <= _SAME_COST * abs(plan.objective):
            faults.append(
                f"the search took its cost for {searched_cost:.9g}, and it is {plan.objective:.9g}"
            )
    if plan.lower_bound is not None and not plan.lower_bound <= plan.cost:
        faults.append(f"the lower bound {plan.lower_bound:.9g} is above its cost, {plan.cost:.9g}")
    return faults


def beaten_by(plan: Plan, rival: str, cost: float, tolerance: float = SAME_OPTIMUM) -> list[str]:
    """A phrase if a `rival` that obeys all caps and targets has a `cost` below the exact `plan`."""
    least = max(plan.cost * (1 - tolerance), plan.lower_bound or 0)
    if cost < least:
        return [f"{rival} is valid too, and costs {cost:.9g} against {plan.cost:.9g}"]
    return []


def beyond_its_bound(plan: Plan, exact: Plan) -> list[str]:
    """A phrase if `plan` is further above the `exact` plan than its `gap_bound` allows."""
    gap = plan.cost - exact.cost
    if plan.gap_bound is None or gap <= plan.gap_bound + SAME_OPTIMUM * exact.cost:
        return []
    return [f"it costs {gap:.9g} more than the exact plan, and its bound is {plan.gap_bound:.9g}"]


def withdrawn(plan: Plan, faults: Sequence[str]) -> Plan:
    """`plan` without its status and its bounds, and with a warning, if there are any `faults`."""
    if not faults:
        return plan
    warning = f"the plan failed its check, so it is not claimed to be the best: {'; '.join(faults)}"
    plan = without_gap_bound(plan, "the plan failed its check")
    return replace(
        plan, status="failed check", lower_bound=None, warnings=(warning, *plan.warnings)
    )
