"""`gap_bound`: the most by which an approximate plan's exact cost can exceed the exact optimum.

The plan's exact cost less the optimum's has three parts:

1. the plan's exact cost less its cost in a fluid model, which is known;
2. that cost less the least in the model: its excess, which is 0 for the model's own optimum;
3. that least cost less the optimum's exact cost, which is at most the floor term.

The theorems bound the first part, and take the third to be 0. Their bound is given wherever it
covers both parts, and else the sum of the two takes its place.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from numeric._numerics.arrays import Array
from numeric._numerics.lambdified import on_arrays
from numeric.asymptotics.excess import (
    ANY_PLAN,
    FLUID,
    STOCHASTIC_FLUID,
    Excess,
    demand_term,
    least_fluid_cost,
    prescribed_excess,
    turnout_term,
)
from numeric.evaluation.negative_staff import floor_term
from numeric.model import Problem
from numeric.plans import Plan, without_gap_bound
from symbolic.theory import gap_bounds

_ROUNDING = 1e-12  # of the cost: two bounds this close are one, which keeps its own name
_FLOORED = ", widened as turnout or demand can fall below 0"


def queue_term(problem: Problem, arrival_rates: Array | None = None) -> float:
    """Q: the most that the queue's own noise adds to any plan, at the forecast or these mean rates.

    The queue knows only servers, so β and R are those of a server, and not of a paid worker.
    """
    rates = on_arrays(
        gap_bounds.queue_term(),
        beta=problem.betas / problem.on_phones,
        R=(problem.rates if arrival_rates is None else arrival_rates) / problem.service_rates,
        v=(problem.patience.mean * problem.service_rates) ** -0.5,
    )
    return float(problem.lengths @ rates)


def _obstacle(problem: Problem, plan: Plan) -> str | None:
    """Why no theorem covers an approximate plan, if none does."""
    if plan.method == "diffusion":
        return "no theorem covers this method"
    if not problem.memoryless:
        return "the theorems need exponential patience"
    if problem.targets:
        return "the theorems do not allow for targets"
    if plan.status == "stopped early":
        return "the search stopped early"
    if plan.method == "stochastic-fluid" and problem.has_oscillating_spread:
        return "the spread oscillates, so the search may have missed a valley"
    if plan.method == "fluid" and problem.in_whole_workers and len(problem.pools) > 1:
        return "no theorem covers a fluid plan that is rounded to invitations for several pools"
    return None


def _excess(problem: Problem, plan: Plan, relaxed_cost: float, integer: bool) -> Excess:
    """The least of the bounds on how far the plan's `relaxed_cost`, Π̄, is above the least Π̄."""
    if plan.method == "stochastic-fluid":
        return Excess(0.0, STOCHASTIC_FLUID)
    of_any_plan = Excess(relaxed_cost - least_fluid_cost(problem), ANY_PLAN)
    if plan.method == "fluid":
        return of_any_plan
    by_theorem = prescribed_excess(problem, plan.fixed, np.array(plan.flexible, float), integer)
    if by_theorem is None or of_any_plan.most < by_theorem.most - _ROUNDING * relaxed_cost:
        return of_any_plan
    return by_theorem


def with_gap_bound(
    problem: Problem, plan: Plan, integer: bool, relaxed_cost: Callable[[], float]
) -> Plan:
    """`plan` with its `gap_bound`, or with the reason why it has none.

    Args:
        problem: The problem that the plan was priced on.
        plan: A plan as `solve` makes it.
        integer: Whether it is in whole workers, as the optimum then is.
        relaxed_cost: Gives its stochastic-fluid cost. Only a rounded fluid plan needs it.
    """
    if plan.method == "exact" or plan.status == "failed check":
        return plan
    if obstacle := _obstacle(problem, plan):
        return without_gap_bound(plan, obstacle)
    floor = floor_term(problem, plan.cost)
    if not math.isfinite(floor):
        return without_gap_bound(plan, "the spread could not be bounded over all pools")
    stated = queue_term(problem)
    if plan.method == "fluid" and not problem.in_whole_workers:
        # It is the optimum of the fluid model, which also leaves out turnout and demand. The
        # shortfall of a sum is at most the sum of the shortfalls, however they are correlated.
        for supply, pool in zip(problem.spreads, plan.pools, strict=True):
            stated += turnout_term(problem, supply, np.array(pool.flexible, float))
        stated += demand_term(problem)
        in_model, excess = plan.objective, Excess(0.0, FLUID)
    else:
        in_model = relaxed_cost() if plan.method == "fluid" else plan.objective
        excess = _excess(problem, plan, in_model, integer)
    measured = plan.cost - in_model + floor
    reason = excess.source + (_FLOORED if measured > stated else "")
    return replace(plan, gap_bound=max(stated, measured) + excess.most, gap_reason=reason)
