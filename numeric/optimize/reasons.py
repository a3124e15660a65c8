"""Why a plan is fixed, flexible or blended, in plain words."""

from typing import Literal, TypeAlias

import numpy as np

from numeric._numerics.arrays import Array
from numeric.model import Problem
from symbolic.errors import quoted, with_and

Kind: TypeAlias = Literal["fixed", "flexible", "blended", "none"]


def workforce_kind(fixed: float, pool: float) -> Kind:
    """Which workers a plan has, given its fixed level and its largest pool."""
    if fixed > 0:
        return "blended" if pool > 0 else "fixed"
    return "flexible" if pool > 0 else "none"


def _ruled_out(problem: Problem, workers: str, wage: float) -> str:
    return (
        f"no {workers} are used: their wage, {wage:g}, is at or above β = {problem.beta:g}, "
        "the most that one worker can save in waiting and abandonment"
    )


def unused_resources(problem: Problem) -> list[str]:
    """A sentence for each kind of worker whose wage rules them out."""
    wages = {"fixed workers": problem.costs.fixed}
    for pool in problem.pools:
        name = f"workers of {quoted(pool.name)}" if problem.lists_pools else "flexible workers"
        wages[name] = pool.wage
    return [_ruled_out(problem, *each) for each in wages.items() if not problem.pays(each[1])]


def _limits_reached(problem: Problem, fixed: float, largest: Array) -> list[str]:
    is_full = problem.max_fixed is not None and fixed >= problem.max_fixed
    reached = [f"max_fixed = {problem.max_fixed}"] if is_full else []
    for pool, size in zip(problem.pools, largest, strict=True):
        if size >= pool.cap:
            whose = f" of {quoted(pool.name)}" if problem.lists_pools else ""
            reached.append(f"max_pool = {pool.max_pool}{whose}")
    return reached


def _choice_of_pools(problem: Problem, largest: Array) -> str:
    """A sentence on which of several pools are used."""
    used = [quoted(pool.name) for pool, size in zip(problem.pools, largest, strict=True) if size]
    if len(problem.pools) == 1 or not used:
        return ""
    if len(used) == 1:
        return f" Of the pools, only {used[0]} is used."
    return f" The pools {with_and(used)} are used."


def _wage_that_matters(problem: Problem, kind: Kind, pools: Array) -> float:
    """That of the pool which does most of the work if there are no employees, or the lowest."""
    if kind == "flexible":
        return float(problem.wages[np.argmax(problem.lengths @ pools * problem.show_rates)])
    return float(problem.wages[pools.any(axis=0) | (not pools.any())].min())


def reason(problem: Problem, fixed: float, pools: Array) -> str:
    """Why the plan has its shape."""
    largest = problem.by_pool(pools).max(axis=0)
    kind, fixed_wage = workforce_kind(fixed, largest.max()), problem.costs.fixed
    wage = _wage_that_matters(problem, kind, problem.by_pool(pools))
    wages = f"{wage:.4g} against {fixed_wage:.4g}"
    cheaper, steady = wage < fixed_wage, np.ptp(problem.loads) == 0
    reached = _limits_reached(problem, fixed, largest)
    follows_demand = problem.copula is not None and problem.copula.correlation > 0
    if kind == "none" and not reached:
        cause = "no worker would save as much as their wage"
        return f"Staff nobody: {cause if problem.rates.any() else 'there are no calls'}."
    if reached:
        cause = f"the plan is at the limit {' and '.join(reached)}"
    elif not problem.pays(fixed_wage):
        cause = _ruled_out(problem, "fixed workers", fixed_wage)
    elif not problem.pays(wage):
        cause = _ruled_out(problem, "flexible workers", wage)
    elif kind != "fixed" and steady and follows_demand and not cheaper:
        cause = f"flexible workers cost no less ({wages}), but more of them come on busy days"
    elif kind == "fixed" and cheaper:
        cause = f"flexible workers are cheaper ({wages}), but not by enough to pay for no-shows"
    elif kind == "fixed" and steady and follows_demand:
        cause = f"turnout follows demand too loosely to pay for the higher wage ({wages})"
    elif kind == "fixed" and steady and problem.demand and problem.demand.spread != 0:
        cause = "the forecast is steady, and employees cost no more and always show up"
    elif kind == "fixed" and steady:
        cause = "demand is steady, and employees cost no more and always show up"
    elif kind == "fixed":
        cause = f"idle time off the peak costs less than flexible cover ({wages}) for it"
    elif kind == "flexible" and cheaper:
        cause = f"their lower wage ({wages}) more than pays for the hedge against no-shows"
    elif kind == "flexible":
        cause = "employees would sit idle for too much of the time"
    elif steady:
        cause = (
            "flexible workers save on wages, but a larger pool would add more risk than it saves"
        )
    else:
        cause = "employees carry the base load, and flexible workers are paid only for the peaks"
    heading = {"blended": "Blend", "none": "Staff nobody"}
    title = heading.get(kind, f"{kind.capitalize()} workers only")
    return f"{title}: {cause}.{_choice_of_pools(problem, largest)}"
