"""How many to invite from each of several show-up pools, in one period at one fixed level.

Costs and targets fall as the headcount grows, and turnout rises with the invitations. So in any
box of invitations, the wages of its lowest corner plus the customers' cost of its highest are a
lower bound. Branch and bound over such boxes is exact, and needs no convexity.

The pools are independent, so the spectrum of their total turnout is the product of their own. By
Parseval's identity, the means over a whole grid of invitations are then one product of matrices.
"""

import math
from collections.abc import Sequence
from functools import reduce
from itertools import combinations
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask
from numeric.distributions.turnout import Turnout
from numeric.evaluation.headcount_table import HeadcountTable
from numeric.evaluation.targets import SLACK
from numeric.optimize.show_up_pool import TabulatedProblem

_GRID_POINTS = 4000  # priced at once: about where the arithmetic outweighs the calls to numpy
_MOST_GRIDS = 200  # in one search of a box; pools that are all but alike could take far more
# With three pools or more, a box is searched in full only if all pools but the largest have at
# most this many combinations. The work grows in proportion to them.
_MOST_COMBINATIONS = 1000
_ROUNDING = 1e-13  # of a cost: a saving that is no larger is not real


class _Box(NamedTuple):
    """From `low` to `high` invitations of each pool, none of which costs less than `bound`."""

    low: Sequence[int]
    high: Sequence[int]
    bound: float = 0.0

    @property
    def counts(self) -> list[int]:
        """The number of sizes of each pool."""
        return [high - low + 1 for low, high in zip(self.low, self.high, strict=True)]


def _grid_over(box: _Box) -> list[Integers]:
    """For each pool, rising sizes from one end of the `box` to the other."""
    counts = box.counts
    axes, points = {}, float(_GRID_POINTS)
    for done, j in enumerate(sorted(range(len(counts)), key=counts.__getitem__)):
        count = min(counts[j], max(int(points ** (1 / (len(counts) - done))), 3))
        axes[j] = box.low[j] + np.arange(count) * (counts[j] - 1) // max(count - 1, 1)
        points /= count
    return [axes[j] for j in range(len(counts))]


def _fft_length(most: int) -> int:
    """The least of 16, 24, 32, 48, … above `most`. Few lengths mean few spectra to work out."""
    power = max(1 << most.bit_length(), 16)
    return 3 * power // 4 if power > 16 and most < 3 * power // 4 else power


def _box_around(lows: Integers, highs: Integers, bounds: Array) -> _Box:
    """The least box that holds some cells. Their corners are the columns of `lows` and `highs`."""
    return _Box(lows.min(axis=1).tolist(), highs.max(axis=1).tolist(), float(bounds.min()))


def grid_means(
    turnouts: Sequence[Turnout],
    tables: Sequence[HeadcountTable],
    period: int,
    fixed: int,
    axes: Sequence[Integers],
) -> Array:
    """The mean of each of the `tables`, with a further axis for each pool's rising sizes."""
    length = _fft_length(sum(int(axis[-1]) for axis in axes))
    spectra = np.fft.rfft([table.row(period, fixed, length) for table in tables]).conj() / length
    spectra[:, 1:-1] *= 2  # each stands for its mirror image too
    longest = max(range(len(axes)), key=lambda j: axes[j].size)
    for j, axis in enumerate(axes):
        if j != longest:
            spectra = spectra[..., None, :] * turnouts[j].spectra(axis, length)
    # Only the real part is wanted, which is a product of the real and imaginary parts side by side.
    last = turnouts[longest].spectra(axes[longest], length)
    means = (
        np.conj(spectra, out=spectra).reshape(-1, last.shape[1]).view(float) @ last.view(float).T
    )
    order = list(range(len(axes)))
    order.insert(longest + 1, len(axes))
    return means.reshape(*spectra.shape[:-1], -1).transpose(order)


class Invitations:
    """The search for one period's invitations.

    Args:
        tables: The costs and the targets.
        turnouts: That of each pool.
        prices: The expected wage of one invitation to each.
        period: Its place in the tables.
        fixed: The employees.

    Attributes:
        sizes: The cheapest invitations so far that meet the targets; None before any does.
        cost: Their flexible wages and customers' cost, per unit of time.
    """

    def __init__(
        self,
        tables: TabulatedProblem,
        turnouts: Sequence[Turnout],
        prices: Array,
        period: int,
        fixed: int,
    ) -> None:
        self._tables, self._turnouts, self._prices = tables, turnouts, prices
        self._period, self._fixed = period, fixed
        self.sizes: Integers | None = None
        self.cost = math.inf

    def _is_saving(self, cost: Array | float) -> Mask | bool:
        return cost < self.cost * (1 - _ROUNDING)

    def _price(self, axes: Sequence[Integers]) -> tuple[Array, Array]:
        """Over a grid: the cost, which is infinite where a target is missed, and the customers'."""
        cost, limits = self._tables.cost, self._tables.limits
        measures = [limit.table for limit in limits] + ([cost] if cost else [])
        means = grid_means(self._turnouts, measures, self._period, self._fixed, axes)
        customers = means[-1] if cost else np.zeros(means.shape[1:])
        wages = [price * axis for price, axis in zip(self._prices, axes, strict=True)]
        costs = customers + reduce(np.add.outer, wages)
        for limit, shares in zip(limits, means, strict=False):
            costs[shares > limit.most + SLACK] = np.inf
        return costs, customers

    def _cell_bounds(
        self, axes: Sequence[Integers], steps: Sequence[Integers], costs: Array, customers: Array
    ) -> Array:
        """A bound for each cell, which reaches from a point of the grid down to the one before.

        Each invitation less saves at most its price. Under a convex cost it also loses at least
        what one more would gain, as every worker lowers the worth of every other.
        """
        bounds = costs.copy()
        for j, (axis, step, price) in enumerate(zip(axes, steps, self._prices, strict=True)):
            if axis[-1] - axis[0] < axis.size:
                continue
            along, of_customers = bounds.swapaxes(j, -1), customers.swapaxes(j, -1)
            along -= (step - 1) * price
            if self._tables.convex and self._tables.cost:
                gains = (of_customers[..., :-1] - of_customers[..., 1:]) / step[1:]
                along[..., :-1] += (step[:-1] - 1) * np.minimum(gains, price)
        return bounds

    def _scan(self, box: _Box) -> list[_Box]:
        """Price a grid over a `box`, and give the parts of it that may hold something cheaper."""
        axes = _grid_over(box)
        costs, customers = self._price(axes)
        place = np.unravel_index(costs.argmin(), costs.shape)
        if self._is_saving(costs[place]):
            self.cost = float(costs[place])
            self.sizes = np.array([axis[i] for axis, i in zip(axes, place, strict=True)])
        if costs.size == math.prod(box.counts):
            return []
        steps = [np.concatenate([[1], axis[1:] - axis[:-1]]) for axis in axes]
        bounds = self._cell_bounds(axes, steps, costs, customers)
        cells = np.nonzero(self._is_saving(bounds))
        if not cells[0].size:
            return []
        highs = np.array([axis[i] for axis, i in zip(axes, cells, strict=True)])
        lows = highs + 1 - [step[i] for step, i in zip(steps, cells, strict=True)]
        bounds = bounds[cells]
        whole = _box_around(lows, highs, bounds)
        if math.prod(whole.counts) <= _GRID_POINTS:
            return [whole]
        # The open cells lie along a diagonal, so the boxes around two halves hold far fewer points.
        widest = whole.counts.index(max(whole.counts))
        is_low = highs[widest] <= (whole.low[widest] + whole.high[widest]) // 2
        halves = (half for half in (is_low, ~is_low) if half.any())
        return [_box_around(lows[:, half], highs[:, half], bounds[half]) for half in halves]

    def _search(self, box: _Box) -> bool:
        """Search a `box`, and say whether all of it was covered."""
        pending = [box]
        for _ in range(_MOST_GRIDS):
            pending.sort(key=lambda part: -part.bound)
            pending += self._scan(pending.pop())
            pending = [part for part in pending if self._is_saving(part.bound)]
            if not pending:
                return True
        return False

    def offer(self, sizes: Integers) -> None:
        """Keep these invitations, if they are the cheapest so far."""
        self._scan(_Box(sizes.tolist(), sizes.tolist()))

    def _affordable(self, most: Integers) -> Integers:
        """No more than `most`, nor so many that one pool's wages exceed the cost in hand."""
        return np.minimum(most, self.cost / self._prices + 1).astype(int)

    def _improve_by_pairs(self, most: Integers) -> None:
        """Search two pools at a time, with the others as they are, until no two gain."""
        pairs = list(combinations(np.flatnonzero(most).tolist(), 2))
        turn = unchanged = 0
        while self.sizes is not None and unchanged < len(pairs):
            pair, before = list(pairs[turn % len(pairs)]), self.cost
            if self.sizes[pair].any():
                low, high = self.sizes.copy(), self.sizes.copy()
                low[pair], high[pair] = 0, self._affordable(most)[pair]
                self._search(_Box(low.tolist(), high.tolist()))
            unchanged = 1 if self.cost < before else unchanged + 1
            turn += 1

    def minimise(self, most: Integers) -> bool:
        """Search up to the `most` of each pool, and say whether the result is proved the best."""
        if self.sizes is None:
            self.offer(most)
        if self.sizes is None:  # if the most do not meet the targets, no fewer do
            return True
        high = self._affordable(most)
        counts = sorted(high[high > 0] + 1)
        is_small = len(counts) <= 2 or math.prod(map(int, counts[:-1])) <= _MOST_COMBINATIONS
        if is_small and self._search(_Box([0] * high.size, high.tolist())):
            return True
        self._improve_by_pairs(most)
        return False
