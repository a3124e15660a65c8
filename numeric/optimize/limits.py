"""Plans that belong exactly at a cap or at 0, which a search only approaches."""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array
from numeric.optimize.objectives import Objective

_HAIR = 1e-7  # of the ample staff: a search ends closer than this to the kink that it follows
_SAME_COST = 1e-8  # of the cost: the most that moving by such a hair may add


class Levels(NamedTuple):
    """A fixed level, a row of pools for each period of an `Objective`, and their cost."""

    fixed: float
    pools: Array
    cost: float


def _snapped(levels: Array, caps: Array | float, hairs: Array | float) -> Array:
    """The limit that each level is within a hair of, or else that level."""
    return np.where(abs(levels - caps) < hairs, caps, np.where(levels < hairs, 0.0, levels))


def _meets_targets(objective: Objective, fixed: float, pools: Array) -> bool:
    if not objective.problem.targets:
        return True
    return bool(objective.excess(np.arange(len(pools)), fixed, pools)[0].max() <= 0)


def onto_limits(objective: Objective, plan: Levels) -> Levels:
    """`plan` with each level that is a hair from a limit put on it, if that is as good a plan.

    The moved plan is priced and held to the targets afresh. If it fails, `plan` stays as it is.
    """
    hairs, most = _HAIR * objective.ample, objective.problem.max_fixed
    fixed = float(_snapped(np.array(plan.fixed), np.inf if most is None else most, hairs.max()))
    pools = _snapped(plan.pools, objective.caps, hairs[:, None])
    if fixed == plan.fixed and np.array_equal(pools, plan.pools):
        return plan
    # On a target, the other workers must make up for a sliver that goes, with some to spare.
    gone = np.maximum(plan.pools - pools, 0).sum(axis=1, keepdims=True)
    more_fixed = float(np.clip(fixed + 2 * gone.max(), 0, most))
    more_pools = np.minimum(
        pools + 2 * (gone + max(plan.fixed - fixed, 0)) * (pools > 0), objective.caps
    )
    for level, sizes in ((fixed, pools), (more_fixed, more_pools)):
        cost = objective.total(level, sizes)
        if cost <= plan.cost * (1 + _SAME_COST) and _meets_targets(objective, level, sizes):
            return Levels(level, sizes, cost)
    return plan
