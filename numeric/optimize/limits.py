"""Plans that belong exactly at a cap or at 0, which a search only approaches."""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array
from numeric.optimize.objectives import Objective

_HAIR = 1e-7  # of the ample staff: a search ends closer than this to the kink that it follows
_SAME_COST = 1e-8  # of the cost: the most that moving by such a hair may add


class Levels(NamedTuple):
    """A fixed level, a pool for each period of an `Objective`, and their cost."""

    fixed: float
    pools: Array
    cost: float


def _snapped(level: float, cap: int | None, hair: float) -> float:
    """The limit that `level` is within a `hair` of, or else `level`."""
    if cap is not None and abs(level - cap) < hair:
        return float(cap)
    return 0.0 if level < hair else level


def _meets_targets(objective: Objective, fixed: float, pools: Array) -> bool:
    if not objective.problem.targets:
        return True
    return bool(objective.excess(np.arange(pools.size), fixed, pools)[0].max() <= 0)


def onto_limits(objective: Objective, plan: Levels) -> Levels:
    """`plan` with each level that is a hair from a limit put on it, if that is as good a plan.

    The moved plan is priced and held to the targets afresh. If it fails, `plan` stays as it is.
    """
    problem, hairs = objective.problem, (_HAIR * objective.ample).tolist()
    fixed = _snapped(plan.fixed, problem.max_fixed, max(hairs))
    given = plan.pools.tolist()
    snapped = [
        _snapped(pool, problem.max_pool, hair) for pool, hair in zip(given, hairs, strict=True)
    ]
    if fixed == plan.fixed and snapped == given:
        return plan
    pools = np.array(snapped)
    # On a target, the other kind of worker must make up for a sliver that goes, with some to spare.
    more_fixed = fixed + 2 * max((plan.pools - pools).max(), 0)
    more_pools = pools + 2 * max(plan.fixed - fixed, 0) * (pools > 0)
    made_up = (
        float(np.clip(more_fixed, 0, problem.max_fixed)),
        np.clip(more_pools, 0, problem.max_pool),
    )
    for level, sizes in ((fixed, pools), made_up):
        cost = objective.total(level, sizes)
        if cost <= plan.cost * (1 + _SAME_COST) and _meets_targets(objective, level, sizes):
            return Levels(level, sizes, cost)
    return plan
