"""The flexible wages at which a whole-worker plan turns all fixed or all flexible.

A pure plan is compared with every fixed level within 12 of its own, and with levels
a factor 1.4 apart beyond that. Its closest rival is nearly always a neighbour.
"""

import math
from functools import partial

import numpy as np

from numeric._numerics.roots import find_root
from numeric.optimize.levels import WholePlan
from numeric.optimize.show_up_pool import WholeWorkerSearch

_CENT = 1e-3  # a tenth of one, so that the rounded wage is right
_MOST_DOUBLINGS = 12  # of the wage: 4,096 times the given one is no longer an answer


def _distances(farthest: int) -> list[int]:
    ladder = 12 * 1.4 ** np.arange(60)
    return sorted(
        {d for d in (*range(13), *ladder.astype(int).tolist(), farthest) if d <= farthest}
    )


def fixed_only_from(
    search: WholeWorkerSearch, best: WholePlan, fixed_only: WholePlan
) -> float | None:
    """The wage from which the plan without a pool is the cheapest; None if there is none.

    It is 0 if no pool pays even at a hundredth of the given wage, which is the least that is tried.
    """
    if not math.isfinite(fixed_only.cost):
        return None
    trial = search if best.flexible_time else search.at_wage(search.flexible_wage / 100)
    lowest = best.fixed if best.flexible_time else 0
    for distance in _distances(max(fixed_only.fixed - lowest, 0)):
        # A rival's cost is concave in the wage, so Newton's method climbs without overshooting.
        while True:
            rival = trial.at(fixed_only.fixed - distance)
            saving = fixed_only.cost - rival.cost
            if not rival.flexible_time or not saving > _CENT * rival.flexible_time:
                break
            trial = search.at_wage(trial.flexible_wage + saving / rival.flexible_time)
    return trial.flexible_wage if trial.flexible_wage > search.flexible_wage / 100 else 0.0


def flexible_only_below(search: WholeWorkerSearch, highest_level: int) -> float | None:
    """The wage below which the plan without fixed staff is the cheapest; None if there is none.

    It is infinite if no level up to `highest_level` is worth hiring at any wage that was tried.
    """
    searches = {search.flexible_wage: search}

    def saving(wage: float, level: int) -> float:
        trial = searches.setdefault(wage, search.at_wage(wage))
        return trial.at(0).cost - trial.at(level).cost

    if not math.isfinite(search.at(0).cost):
        return None
    wage, rivals = search.flexible_wage, _distances(highest_level)[1:]
    for _ in range(_MOST_DOUBLINGS):
        if any(saving(wage, level) > 0 for level in rivals):
            break
        wage *= 2
    else:
        return math.inf
    for level in rivals:
        if saving(wage, level) <= 0:
            continue
        low = next((w for w in wage * 0.7 ** np.arange(1, 20) if saving(w, level) < 0), None)
        if low is None:
            return None
        wage = find_root(partial(saving, level=level), low, wage, _CENT)
    return wage
