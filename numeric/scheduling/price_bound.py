"""A lower bound on the cost of any schedule, from prices for staff (a Lagrangian relaxation).

Put a price on an employee and on an invitation in each interval, such that no duty is worth more
than its wages. Any schedule then costs at least what its staff are worth at those prices. So it
costs at least the sum, over the intervals, of the cheapest staff that each could buy by itself.

That holds for any such prices, and each interval's cheapest staff are found among all whole
headcounts. So the bound relies on none of the program's cuts; good cuts only make it tighter.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric.evaluation.targets import SLACK
from numeric.scheduling.cuts import ROUNDING
from numeric.scheduling.duties import Duties
from numeric.scheduling.goals import Goals
from numeric.scheduling.surfaces import CELLS_AT_ONCE, PoolTable, Surface

_NEGLIGIBLE = 1e-7  # of a measure's range: taking less for 0 keeps the tables short
_TOLERANCE = 5e-5  # of an interval's cost: the bound may fall short by this much, to save time
_FIRST_POOLS = 9  # that are priced in each interval, before any range between them is halved


class Prices(NamedTuple):
    """The price of an employee and of an invitation in each interval.

    For each limit that holds over whole days, `daily` has the price of its measure on each day.
    """

    fixed: Array
    invited: Array
    daily: list[Array | None]


def _affordable(prices: Prices, duties: Duties, goals: Goals) -> Prices:
    """The prices, corrected where a solver's rounding broke what the bound needs of them."""
    # Without a cap, a price below 0 would pay an interval to hire without end.
    fixed = np.where(np.isinf(goals.caps.fixed), np.maximum(prices.fixed, 0), prices.fixed)
    invited = np.where(np.isinf(goals.caps.invited), np.maximum(prices.invited, 0), prices.invited)
    worth = np.where(duties.is_flexible, duties.sums(invited), duties.sums(fixed))
    overpriced_by = max((worth / duties.costs).max(), 1)
    daily = [None if price is None else np.maximum(price, 0) for price in prices.daily]
    return Prices(fixed / overpriced_by, invited / overpriced_by, daily)


class _Term(NamedTuple):
    """A `surface` of one interval, with its `price`, and the `most` that it may be."""

    surface: Surface
    price: float
    most: float = np.inf


def _terms(goals: Goals, prices: Prices, place: int) -> list[_Term]:
    terms = [_Term(goals.cost.cut_short(place, _NEGLIGIBLE), price=1)] if goals.cost else []
    for limit, daily in zip(goals.limits, prices.daily, strict=True):
        price = 0.0
        if limit.daily and daily is not None:
            price = daily[goals.days[place]] * limit.daily.weights[place]
        terms.append(_Term(limit.surface.cut_short(place, _NEGLIGIBLE), price, limit.most))
    return terms


class _Interval:
    """One interval that buys its own staff at given prices."""

    def __init__(self, goals: Goals, prices: Prices, place: int) -> None:
        self._per_fixed, self._per_invited = prices.fixed[place], prices.invited[place]
        self._max_fixed, self._max_pool = goals.caps.fixed[place], goals.caps.invited[place]
        self._terms = _terms(goals, prices, place)
        self._width = max(term.surface.width for term in self._terms)
        self._largest_pool = int(goals.most_staff.invited[place])
        self._ample_pool = min(self._width / goals.turnout.rate, self._largest_pool)

    def _costs(self, pools: Integers) -> Array:
        """Two rows: the least cost with each pool, and the same if employees had no cap."""
        costs = self._per_fixed * np.arange(self._width) + self._per_invited * pools[:, None]
        for surface, price, most in self._terms:
            values = np.full(costs.shape, surface.floor[0])
            values[:, : surface.width] = PoolTable(surface, pools).of_interval(0, surface.width)
            costs += np.where(values > most + ROUNDING, np.inf, price * values)
        uncapped = np.minimum(costs.min(axis=1), self._beyond_table(pools))
        allowed = uncapped
        if self._max_fixed < self._width:
            allowed = costs[:, : int(self._max_fixed) + 1].min(axis=1)
        if self._per_fixed < 0:  # only the cap then stops the hiring
            uncapped = np.full(pools.size, -np.inf)
        return np.array([allowed, uncapped])

    def _least_service_cost(self) -> float:
        return sum(term.price * term.surface.floor[0] for term in self._terms)

    def _beyond_table(self, pools: Integers) -> Array:
        """A cost that the pools cannot go below with more employees than the table has."""
        employees = self._width if self._per_fixed >= 0 else self._max_fixed
        wages = self._per_fixed * employees + self._per_invited * pools
        return wages + self._least_service_cost()

    def _beyond_pool(self, pool: int) -> float:
        """A cost that no pool above this one can go below."""
        if pool >= self._max_pool:
            return np.inf
        invited = pool + 1 if self._per_invited >= 0 else self._max_pool
        employees = 0 if self._per_fixed >= 0 else self._max_fixed
        wages = self._per_fixed * employees + self._per_invited * invited
        return wages + self._least_service_cost()

    def _between(self, pools: Integers, costs: Array, uncapped: Array) -> Array:
        """For each two neighbouring pools, a cost that no pool between them can go below.

        Two facts bound it. An invitation does no more good than an employee, which carries the
        smaller pool's cost forwards. It does no harm either, which carries the larger one's back.
        """
        steps = np.diff(pools)
        saving = self._per_fixed - self._per_invited  # of an invitation in an employee's place
        with np.errstate(invalid="ignore", divide="ignore"):
            crossing = (uncapped[:-1] - costs[1:] + self._per_invited * steps) / self._per_fixed
        places = np.clip([0 * steps, np.nan_to_num(crossing), steps], 1, steps - 1)
        forwards = uncapped[:-1] - saving * places
        backwards = costs[1:] - self._per_invited * (steps - places)
        return np.where(steps > 1, np.maximum(forwards, backwards).min(axis=0), np.inf)

    def least_cost(self) -> float:
        """The cost of the cheapest staff who meet the limits, by branch and bound over the pool."""
        largest = self._largest_pool
        pools, table = np.zeros(0, int), np.zeros((2, 0))
        wanted = np.unique(np.linspace(0, self._ample_pool, _FIRST_POOLS).astype(int))
        while wanted.size:
            blocks = in_blocks(wanted.size, CELLS_AT_ONCE // self._width)
            table = np.hstack([table, *(self._costs(wanted[block]) for block in blocks)])
            pools = np.r_[pools, wanted]
            order = np.argsort(pools)
            pools, table = pools[order], table[:, order]
            best = table[0].min()
            good_enough = best - _TOLERANCE * abs(best) if best < np.inf else best
            between, beyond = self._between(pools, *table), self._beyond_pool(pools[-1])
            wanted = ((pools[:-1] + pools[1:]) // 2)[between < good_enough]
            # A free invitation would never let a larger pool be ruled out.
            if beyond < good_enough and pools[-1] < largest and self._per_invited:
                wanted = np.r_[wanted, min(2 * pools[-1] + 1, largest)]
        return float(min(best, between.min(initial=np.inf), beyond))


def price_bound(
    duties: Duties, goals: Goals, prices: Prices, heartbeat: Callable[[], None]
) -> float:
    """A cost that no schedule of these duties which meets the goals is below."""
    prices = _affordable(prices, duties, goals)
    bound = 0.0
    for place in range(duties.intervals):
        heartbeat()
        bound += _Interval(goals, prices, place).least_cost()
    for limit, daily in zip(goals.limits, prices.daily, strict=True):
        if limit.daily and daily is not None:
            bound -= float(daily.sum()) * (limit.daily.most + SLACK)
    return bound
