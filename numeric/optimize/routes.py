"""Ways to share a total among the pools, along which a search has only one number to choose."""

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask, Values
from numeric._numerics.roots import find_roots
from numeric.model import Supply
from numeric.optimize.objectives import Objective
from symbolic.caching import cached_property

_MOST_CORNERS = 32


class Route:
    """The objective as a function of the total, which fills some pools in turn up to their caps.

    Args:
        objective: The cost of any mix.
        order: The pools, by their index. One without a cap leaves nothing to those after it.

    Attributes:
        cap: The largest total.
        wage: The lowest wage on the way.
    """

    def __init__(self, objective: Objective, order: list[int]) -> None:
        self.objective, pools = objective, objective.problem.pools
        caps = np.array([pools[j].cap for j in order])
        count = min(np.isfinite(np.cumsum(caps)).sum() + 1, len(order))
        self._order, self._caps = np.array(order[:count]), caps[:count]
        self._starts = np.concatenate([[0], np.cumsum(self._caps[:-1])])
        self.cap = float(self._caps.sum())
        self.wage = min(pools[j].wage for j in self._order)

    def sizes(self, total: Array) -> Array:
        """The size of each pool, along a new last axis."""
        if self.objective.caps.size == 1:
            return np.minimum(total, self.cap)[..., None]
        sizes = np.zeros((*total.shape, self.objective.caps.size))
        shares = np.minimum(np.maximum(total[..., None] - self._starts, 0), self._caps)
        sizes[..., self._order] = shares
        return sizes

    @cached_property
    def _stops(self) -> Array:
        """The totals at which a pool reaches its cap, or lies just beside a jump of its spread."""
        beside_jumps = np.outer(self._first_supply.scale.breaks, [1 - 1e-12, 1 + 1e-12]).ravel()
        return np.concatenate([self._starts[1:], beside_jumps])

    def is_held(self, total: Array) -> Mask:
        """Whether a cap or a jump holds each `total` where it is."""
        distances = abs(total[:, None] - np.append(self._stops, self.cap))
        return (distances <= 1e-10 * total[:, None]).any(axis=1)

    def _along(self, values: Array, total: Array) -> Array:
        """Of the slopes in `values`, keep the one in m and that of the pool which is filling."""
        if self.objective.caps.size == 1:
            return values
        by_total = values[2 + self._order[0]]
        for pool, start in zip(self._order[1:], self._starts[1:], strict=True):
            by_total = np.where(total > start, values[2 + pool], by_total)
        values[2] = by_total
        return values[:3]

    def __call__(self, period: Integers | int, fixed: Values, total: Values) -> Array:
        """Cost rate, slope in m and slope in the total, stacked, for arguments that broadcast."""
        total = np.asarray(total, float)
        return self._along(self.objective(period, fixed, self.sizes(total)), total)

    def excess(self, period: Integers, fixed: Values, total: Array) -> Array:
        """The same for the target that is furthest from being met."""
        return self._along(self.objective.excess(period, fixed, self.sizes(total)), total)

    @cached_property
    def _first_supply(self) -> Supply:
        supply = self.objective.problem.pools[self._order[0]].supply
        assert isinstance(supply, Supply)
        return supply

    @cached_property
    def _landmarks(self) -> Array:
        """Values of the first pool's noise that can each make a valley of their own."""
        law = self._first_supply.law
        if law.discrete:
            chosen = np.linspace(0, law.edges.size - 1, _MOST_CORNERS).astype(int)
            return law.edges[np.unique(chosen)]
        # Unless patience is exponential the cost can drop steeply at the load, and so take
        # on the bumps of the density.
        if self.objective.problem.memoryless:
            return np.empty(0)
        return np.linspace(law.quantile(1e-3), law.quantile(1 - 1e-3), 7)

    def corners(self, need: Array, largest: Array) -> Array:
        """The `_stops`, and the totals at which a landmark of the noise just covers a `need`."""
        stops = np.broadcast_to(self._stops, (need.size, self._stops.size))
        if not (atoms := self._landmarks).size:
            return stops
        wanted, pools = np.repeat(need, atoms.size), np.repeat(largest, atoms.size)
        noise = np.tile(atoms, need.size)

        def surplus(pool: Array, i: Integers) -> Array:
            return pool + self._first_supply.scale(pool) * noise[i] - wanted[i]

        at_largest = surplus(pools, np.arange(pools.size))
        found = np.flatnonzero((at_largest > 0) & (wanted > 0))
        ends, values = (np.zeros(found.size), pools[found]), (-wanted[found], at_largest[found])
        roots = find_roots(lambda pool, i: surplus(pool, found[i]), ends, values, 1e-14 * ends[1])
        pools[found] = roots + 1e-12 * self.objective.loads[-1]
        return np.hstack([stops, pools.reshape(need.size, -1)])


def routes_of(objective: Objective) -> list[Route]:
    """For each pool, the route that starts with it and goes on to the others by their wages."""
    problem = objective.problem
    by_wage = sorted(range(len(problem.pools)), key=lambda j: problem.pools[j].wage)
    usable = [j for j in by_wage if problem.pays(problem.pools[j].wage)] or by_wage[:1]
    return [Route(objective, [first, *(j for j in usable if j != first)]) for first in usable]
