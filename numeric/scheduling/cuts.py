"""Linear cuts that stand for the goals in the integer program (an outer approximation).

A cut is held against a table of its surface, with a row for each of some pools and a column for
every number of employees. If the table is small enough to cover every pool, the cuts are valid at
every whole headcount. Otherwise they only guide the search, and prove nothing.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers
from numeric.scheduling.duties import Staff
from numeric.scheduling.goals import Goals
from numeric.scheduling.surfaces import PoolTable, Surface

ROUNDING = 1e-10  # of a share in a table: staff who miss a limit by less are not ruled out
_SMALL_POOL = 24  # up to this, one worker matters so much that every pool has a row
_LADDER_RATIO = 1.15  # between the larger pools that have a row
_WORTH_TILTING = 0.01  # of the surface: a plane that ends up further below it is tilted
_TILTS = np.array([0, 0.25, 0.5, 0.7, 0.85, 1, 1.2, 1.5])  # times a tangent's slopes
_DEVIATIONS = 10  # times √correlation: how far the pools of a guide reach beyond an ample pool


class Planes(NamedTuple):
    """In each `interval`, a measure is at least `height` + `per_fixed`·F + `per_invited`·K."""

    interval: Integers
    height: Array
    per_fixed: Array
    per_invited: Array

    def at(self, fixed: Array | Integers, invited: Array | Integers) -> Array:
        """The value of each plane at these staff."""
        return self.height + self.per_fixed * fixed + self.per_invited * invited


class _Plane(NamedTuple):
    """One plane, with its `value` at the point that it was made for."""

    value: float
    height: float
    per_fixed: float
    per_invited: float


class Line(NamedTuple):
    """To meet the targets of an `interval`, `fixed`·F + `invited`·K must be at least `least`."""

    interval: int
    fixed: float
    invited: float
    least: float


def tangent_planes(surface: Surface, intervals: Integers, staff: Staff) -> Planes:
    """Planes through the surface at these staff, with its slopes there."""

    def slope(fixed: int, invited: int, is_central: Integers) -> Array:
        ahead = surface.at(staff.plus(fixed, invited), intervals)
        behind = Staff(staff.fixed - fixed * is_central, staff.invited - invited * is_central)
        # A surface only falls, so a rise is rounding.
        return np.minimum(ahead - surface.at(behind, intervals), 0) / (1 + is_central)

    # Without a pool, the chord to the next point is exact at both of its ends.
    has_pool = staff.invited > 0
    per_fixed = slope(1, 0, is_central=1 * (has_pool & (staff.fixed > 0)))
    per_invited = slope(0, 1, is_central=1 * has_pool)
    height = surface.at(staff, intervals) - per_fixed * staff.fixed - per_invited * staff.invited
    return Planes(intervals, height, per_fixed, per_invited)


def _ladder(every_up_to: int, largest: int) -> Integers:
    """Every pool up to one size, and then pools in a fixed ratio up to the `largest`."""
    pools = list(range(min(every_up_to, largest) + 1))
    while pools[-1] < largest:
        pools.append(min(int(pools[-1] * _LADDER_RATIO) + 1, largest))
    return np.array(pools)


def _lower_hull(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The corners of the convex hull of points (K, F), from the least K to the least F."""
    hull: list[tuple[float, float]] = []
    for pool, fixed in sorted(points):
        if hull and fixed >= hull[-1][1]:
            continue
        while len(hull) > 1:
            (first_pool, first_fixed), (last_pool, last_fixed) = hull[-2:]
            to_last = (last_fixed - first_fixed) / (last_pool - first_pool)
            to_new = (fixed - first_fixed) / (pool - first_pool)
            if to_last < to_new:
                break
            hull.pop()
        hull.append((pool, fixed))
    return hull


class Cuts:
    """The maker of cuts for some goals.

    Args:
        goals: The surfaces to cut under.
        most_cells: The size of table, over all intervals, up to which every pool is covered.

    Attributes:
        are_valid: Whether the cuts hold at every whole headcount.
    """

    def __init__(self, goals: Goals, most_cells: float) -> None:
        self._goals = goals
        ample, allowed = goals.ample_pool, int(goals.most_staff.invited.max())
        widths = [limit.surface.width for limit in goals.limits]
        widths += [goals.width] if goals.cost else []
        every_pool = _ladder(ample, allowed)
        cells = goals.days.size * every_pool.size * sum(widths)
        self.are_valid = not ample or cells <= most_cells
        reach = int(ample * (1 + _DEVIATIONS * goals.turnout.correlation**0.5))
        self._pools = every_pool if self.are_valid else _ladder(_SMALL_POOL, min(reach, allowed))
        # A surface falls in K. So a row is below all pools since the row before it, and a cut
        # that holds for it at the first of those pools holds for all of them.
        self._first_pools = np.r_[0, self._pools[:-1] + 1] if self.are_valid else self._pools
        self._allows_larger_pools = goals.caps.invited.max() > self._pools[-1]
        self._pool_tables: dict[Surface, PoolTable] = {}
        self._tables: dict[tuple[Surface, int], Array] = {}

    def _table(self, surface: Surface, interval: int) -> Array:
        """A surface at each of the pools, in rows, and at every number of employees allowed."""
        if (surface, interval) in self._tables:
            return self._tables[surface, interval]
        columns = int(min(self._goals.caps.fixed[interval] + 1, surface.width))
        pool_table = self._pool_tables.setdefault(surface, PoolTable(surface, self._pools))
        table = pool_table.of_interval(interval, columns)
        if self.are_valid:  # only then is the memory of all tables known to be small
            self._tables[surface, interval] = table
        return table

    def _highest_under(
        self, table: Array, floor: float, point: Staff, per_fixed: Array, per_invited: Array
    ) -> _Plane:
        """Of the planes under a table that have any two of these slopes, the highest at `point`."""
        employees, planes = np.arange(table.shape[1]), []
        for slope in per_fixed.tolist():
            by_pool = (table - slope * employees).min(axis=1)
            heights = (by_pool - np.outer(per_invited, self._first_pools)).min(axis=1)
            if self._allows_larger_pools and self.are_valid:
                # Of pools beyond the table, nothing is known but the surface's floor.
                heights = np.minimum(heights, floor - per_invited * (self._pools[-1] + 1))
            values = heights + slope * point.fixed + per_invited * point.invited
            best = int(values.argmax())
            planes.append(_Plane(values[best], heights[best], slope, per_invited[best]))
        return max(planes)

    def planes_under(
        self, surface: Surface, intervals: Integers, staff: Staff, most: float = np.inf
    ) -> Planes:
        """Planes that are high at these staff, and under the surface wherever it is at most `most`.

        Each starts as a tangent, and is moved down as far as it must be. Where the surface is far
        from convex that loses much, so the plane is also tilted.
        """
        planes = tangent_planes(surface, intervals, staff)
        if surface.is_convex and not self.are_valid:
            return planes  # they are all but under it already, which is enough for a guide
        true_values = planes.at(*staff)
        for interval in np.unique(intervals).tolist():
            table, floor = self._table(surface, interval), surface.floor[interval]
            if most < np.inf:
                table = np.where(table > most + ROUNDING, np.inf, table)
            for i in np.flatnonzero(intervals == interval).tolist():
                slopes = planes.per_fixed[[i]], planes.per_invited[[i]]
                plane = self._highest_under(table, floor, staff.of([i]), *slopes)
                if plane.value < true_values[i] * (1 - _WORTH_TILTING):
                    tilted = (slope * _TILTS for slope in slopes)
                    plane = self._highest_under(table, floor, staff.of([i]), *tilted)
                if plane.value < np.inf:  # or else no staff are allowed, and any plane is true
                    _, planes.height[i], planes.per_fixed[i], planes.per_invited[i] = plane
        return planes

    def _least_employees(self, interval: int) -> Array:
        """For each of the pools, the fewest employees who meet every limit; inf if none do."""
        rows, least = np.arange(self._pools.size), np.zeros(self._pools.size)
        for limit in self._goals.limits:
            excess = self._table(limit.surface, interval) - limit.most - ROUNDING
            is_met = excess <= 0
            whole = is_met.argmax(axis=1)
            needed = np.where(is_met.any(axis=1), whole, np.inf)
            if not self.are_valid:
                # A staircase that is sampled on a ladder is ragged; its real crossing is smooth.
                enough, too_few = excess[rows, whole], excess[rows, whole - 1]
                is_smoothed = (whole > 0) & (self._pools > _SMALL_POOL)
                needed -= np.where(is_smoothed, -enough / np.maximum(too_few - enough, TINY), 0)
            least = np.maximum(least, needed)
        return least

    def target_lines(self) -> list[Line]:
        """The lines that bound the convex hull of the staff who meet each interval's limits."""
        goals, lines = self._goals, []
        # The two ends of the staircase are found exactly, as they may lie between two rows.
        ends = (np.zeros(goals.days.size, int), goals.most_staff.fixed)
        pools_at_ends = [goals.least_pools(fixed) for fixed in ends]
        for i in range(goals.days.size):
            least = self._least_employees(i)
            is_allowed = np.isfinite(least) & (self._first_pools <= goals.caps.invited[i])
            pools, employees = self._first_pools[is_allowed].tolist(), least[is_allowed].tolist()
            points = list(zip(pools, employees, strict=True))
            points += [
                (int(pools[i]), int(fixed[i]))
                for pools, fixed in zip(pools_at_ends, ends, strict=True)
                if pools[i] <= goals.caps.invited[i]
            ]
            hull = _lower_hull(points + self._points_beyond(i, pools_at_ends[0][i]))
            lines.append(Line(i, fixed=0, invited=1, least=hull[0][0]))
            lines.append(Line(i, fixed=1, invited=0, least=hull[-1][1]))
            for (pool, fixed), (next_pool, next_fixed) in pairwise(hull):
                slope = (fixed - next_fixed) / (next_pool - pool)
                lines.append(Line(i, fixed=1, invited=slope, least=fixed + slope * pool))
        return [line for line in lines if line.least > 0]

    def _points_beyond(self, interval: int, pool_alone: int) -> list[tuple[float, float]]:
        """A point below all pools past the table, if those may still need employees."""
        first = int(self._pools[-1]) + 1
        is_needed = first <= min(pool_alone, self._goals.caps.invited[interval])
        return [(first, 0)] if is_needed else []
