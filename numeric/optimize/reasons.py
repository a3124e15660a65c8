"""Why a plan is fixed, flexible or blended, in plain words."""

from typing import Literal, TypeAlias

import numpy as np

from numeric._numerics.arrays import Array
from numeric.model import Problem

Kind: TypeAlias = Literal["fixed", "flexible", "blended", "none"]


def workforce_kind(fixed: float, pool: float) -> Kind:
    """Which workers a plan has, given its fixed level and its largest pool."""
    if fixed > 0:
        return "blended" if pool > 0 else "fixed"
    return "flexible" if pool > 0 else "none"


def unused_resources(problem: Problem) -> list[str]:
    """A sentence for each kind of worker whose wage rules them out."""
    return [
        f"no {kind} workers are used: their wage, {wage:g}, is at or above β = {problem.beta:g}, "
        "the most that one worker can save in waiting and abandonment"
        for kind, wage in (("fixed", problem.costs.fixed), ("flexible", problem.costs.flexible))
        if not problem.pays(wage)
    ]


def reason(problem: Problem, fixed: float, pools: Array) -> str:
    """One sentence on why the plan has its shape."""
    costs, kind = problem.costs, workforce_kind(fixed, pools.max())
    wages = f"{costs.flexible:.4g} against {costs.fixed:.4g}"
    cheaper, steady = costs.flexible < costs.fixed, np.ptp(problem.loads) == 0
    limits = [("max_fixed", problem.max_fixed, fixed), ("max_pool", problem.max_pool, pools.max())]
    reached = [f"{k} = {most}" for k, most, level in limits if most is not None and level >= most]
    if kind == "none" and not reached:
        cause = "no worker would save as much as their wage"
        return f"Staff nobody: {cause if problem.rates.any() else 'there are no calls'}."
    if reached:
        cause = f"the plan is at the limit {' and '.join(reached)}"
    elif unused := unused_resources(problem):
        cause = unused[0]
    elif kind == "fixed" and cheaper:
        cause = f"flexible workers are cheaper ({wages}), but not by enough to pay for no-shows"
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
    return f"{heading.get(kind, f'{kind.capitalize()} workers only')}: {cause}."
