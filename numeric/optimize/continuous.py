"""A search for the best fixed level under the paper's supply.

For a given fixed level the periods are independent, and each takes its best pools. That leaves a
function of one variable, the cost profile, which can have several valleys and kinks. It is
sampled, and refined between any two samples where a better plan could hide.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, in_blocks
from numeric.optimize.limits import Levels, onto_limits
from numeric.optimize.mixes import best_mixes
from numeric.optimize.objectives import Objective
from numeric.optimize.pools import TIE, TOLERANCE, Pools, best_on_route, cubic_floor
from numeric.optimize.routes import routes_of
from numeric.optimize.staffing import Staffing, Status, UnreachableTargetError
from numeric.optimize.whole_mixes import best_whole_mixes

_AROUND = np.array([-0.03, -0.002, 0, 0.002, 0.03])  # of a gap, about the likely floor in it
_MOST_ROUNDS = 60  # each at least halves a doubtful gap, and 1e-11 takes 37
_MOST_GAPS = 24  # refined in one round, the most promising first
_NEAR_A_LOAD = np.array([-3, -1, 1, 3])  # in √R, where the queue bends


class Profile(NamedTuple):
    """Fixed levels in rows, each with the fields of `Pools`; costs are summed over the periods."""

    fixed: Array
    pools: Array
    real_pools: Array
    cost: Array
    real_cost: Array
    slope: Array

    def joined(self, other: "Profile") -> "Profile":
        """Both, in order of the fixed level."""
        order = np.argsort(np.concatenate([self.fixed, other.fixed]))
        return Profile(*(np.concatenate(pair)[order] for pair in zip(self, other, strict=True)))

    def pools_between(self, fixed: Array) -> Array:
        """For new levels, the real pools on the line between those of their neighbours."""
        above = np.minimum(np.searchsorted(self.fixed, fixed), self.fixed.size - 1)
        below = np.maximum(above - 1, 0)
        width = np.maximum(self.fixed[above] - self.fixed[below], TINY)
        share = np.minimum((fixed - self.fixed[below]) / width, 1)[:, None, None]
        return (1 - share) * self.real_pools[below] + share * self.real_pools[above]

    @property
    def most_overstated(self) -> float:
        """How far a real cost has been above the whole one, as it can be if it is `relaxed`."""
        both = np.isfinite(self.cost) & np.isfinite(self.real_cost)
        return float(np.max(self.real_cost[both] - self.cost[both], initial=0))

    @property
    def winner(self) -> int:
        """The cheapest level; in a tie the highest, as in Lemmas 2 and 4."""
        least = self.cost.min()
        return int(np.flatnonzero(self.cost <= least + TIE * abs(least))[-1])

    def best_levels(self) -> Levels:
        """The plan of the `winner`."""
        best = self.winner
        return Levels(float(self.fixed[best]), self.pools[best], float(self.cost[best]))


def best_pools(
    objective: Objective,
    period: Integers,
    fixed: Array,
    integer: bool = False,
    exactly: bool = True,
    hints: Array | None = None,
) -> Pools:
    """For each pair of a period and a fixed level: the best along any route, or a better mix."""
    relaxed, problem = objective.relaxed, objective.problem
    found = [best_on_route(route, period, fixed, integer, exactly) for route in routes_of(relaxed)]
    best = reduce(Pools.or_cheaper, found)
    if relaxed is objective and (len(found) == 1 or not problem.has_random_turnout):
        return best
    mixed = best_mixes(relaxed, period, fixed, best, hints)
    if not integer:
        return mixed
    sizes, cost = best_whole_mixes(objective, period, fixed, mixed.sizes / problem.show_rates)
    mixed = mixed._replace(sizes=sizes, cost=cost)
    return mixed.or_cheaper(best) if relaxed is objective else mixed


def profile_at(
    objective: Objective,
    fixed: Array,
    integer: bool = False,
    exactly: bool = True,
    known: Profile | None = None,
) -> Profile:
    """The best pools for each fixed level: `exactly`, or just closely enough for their cost.

    The search for a mix starts from those of the neighbouring levels, if they are `known`.
    """
    count, problem = objective.loads.size, objective.problem
    period, level = np.arange(count * fixed.size) % count, fixed.repeat(count)
    hints = problem.by_pool(known.pools_between(fixed)) if known else None
    parts = []
    for rows in in_blocks(period.size, 10_000):
        starts = None if hints is None else hints[rows]
        parts.append(best_pools(objective, period[rows], level[rows], integer, exactly, starts))
    found = Pools(*map(np.concatenate, zip(*parts, strict=True)))
    sizes = (each.reshape(fixed.size, count, -1) for each in (found.sizes, found.real_sizes))
    rates = (each.reshape(-1, count) for each in (found.cost, found.real_cost, found.slope))
    return Profile(fixed, *sizes, *(rate @ problem.lengths for rate in rates))


def _lowest_between(profile: Profile, fixed_wages: float) -> Array:
    """An estimate of how low the cost could dip in each gap between two levels. It is no proof.

    Three slopes are known in a gap: one at each end, and the mean. The slope inside is taken to
    stray beyond them by as much again as they differ. If each period uses the same pools at both
    ends, no kink is expected, and a parabola would have the mean slope midway between the other
    two; then it is taken to stray by at most eight times the departure from that. The cost can
    dip no lower than by falling at the steepest such slope and then rising at the steepest.
    """
    width, left, right = np.diff(profile.fixed), profile.real_cost[:-1], profile.real_cost[1:]
    with np.errstate(invalid="ignore"):
        rise = right - left
        seen = np.stack([profile.slope[:-1], profile.slope[1:], rise / width])
        gentlest, steepest = seen.min(axis=0), seen.max(axis=0)
        doubt, bow = steepest - gentlest, 4 * abs(seen[0] + seen[1] - 2 * seen[2])
        used = profile.real_pools > 0
        alike = (used[:-1] == used[1:]).all(axis=(1, 2))
        doubt = np.where(alike, np.minimum(doubt, bow), doubt)
        down, up = np.minimum(gentlest - doubt, 0), np.maximum(steepest + doubt, 0)
        dip = left + down * (up * width - rise) / np.maximum(up - down, 1e-300)
    # Where too few employees miss a target, only this is known: fewer save at most their wages.
    return np.where(np.isfinite(rise), dip, right - fixed_wages * width)


def _first_levels(objective: Objective) -> Array:
    """Even steps up to the peak load, some loads, and the bends at the lowest and the highest."""
    loads, problem = objective.loads, objective.problem
    if not (problem.pays(problem.costs.fixed) and loads[-1] > 0):
        return np.zeros(1)
    kinks, ends = loads[np.arange(6) * (loads.size - 1) // 5], loads[[0, -1]]
    near_ends = (_NEAR_A_LOAD[:, None] * np.sqrt(ends) + ends).ravel()
    steps, top = np.arange(11) / 10 * loads[-1], objective.ample.max(keepdims=True)
    return np.concatenate([steps, kinks, near_ends, top]).clip(0, problem.max_fixed)


def _split(objective: Objective, profile: Profile, gaps: Integers) -> Array:
    """New levels within the given gaps."""
    start, end = profile.fixed[gaps], profile.fixed[gaps + 1]
    # With few periods a round costs the same however many levels it tries.
    shares = [0.25, 0.5, 0.75] if objective.loads.size < 5 else [0.5]
    points = [(start[:, None] + np.outer(end - start, shares)).ravel()]
    # Around the likely floor of a valley, points lie close enough to pin it in a round or two.
    down, up, heights = profile.slope[gaps], profile.slope[gaps + 1], profile.real_cost
    valley = (down < 0) & (up > 0) & (heights[gaps] + heights[gaps + 1] < np.inf)
    left, width = gaps[valley], (end - start)[valley]
    floor = cubic_floor(down[valley], up[valley], (heights[left + 1] - heights[left]) / width)
    points.append((start[valley] + (floor + _AROUND[:, None]).clip(0, 1) * width).ravel())
    if objective.fluid:  # the relaxations have their kinks, and often their optimum, at the loads
        nearest = np.searchsorted(objective.loads, (start + end) / 2) + np.array([[-1], [0]])
        kinks = objective.loads[nearest.clip(0, objective.loads.size - 1)]
        points.append(kinks[(start < kinks) & (kinks < end)])
    return np.concatenate(points)


def _polished(objective: Objective, profile: Profile) -> Levels:
    """The winner, or the plan at the root of the slope beside it if that is no worse."""
    best, winner = profile.winner, profile.best_levels()
    left, finalists = best - (profile.slope[best] > 0), [winner.fixed]
    if 0 <= left < profile.fixed.size - 1 and profile.slope[left] < 0 < profile.slope[left + 1]:
        share = profile.slope[left] / (profile.slope[left] - profile.slope[left + 1])
        # In this form, a pool that is at its cap on both sides stays exactly there.
        root, between = (
            each[left] + share * (each[left + 1] - each[left])
            for each in (profile.fixed, profile.pools)
        )
        finalists.insert(0, root)  # first, so that a winner at a kink keeps a tie
        if not (objective.fluid or objective.problem.targets):
            # The exact cost is smooth, so the pools in between are as good as searched ones.
            cost = objective.total(root, between)
            if cost <= winner.cost:
                return Levels(float(root), between, cost)
    if not objective.fluid:
        return winner
    polished = profile_at(objective, np.array(finalists), known=profile).best_levels()
    return polished if polished.cost <= winner.cost * (1 + TOLERANCE) else winner


def _unreachable(objective: Objective, profile: Profile, integer: bool) -> UnreachableTargetError:
    problem, top = objective.problem, float(profile.fixed[-1])
    period = np.arange(objective.loads.size)
    stuck = np.isinf(best_pools(objective, period, np.full(period.size, top), integer, False).cost)
    at_caps = np.where(np.isfinite(objective.caps), objective.caps, 0)
    worst = objective.excesses(period, top, at_caps)[:, 0].max(axis=1).argmax()
    periods = np.flatnonzero(stuck[objective.place] if stuck.any() else objective.place >= 0)
    cap = int(at_caps.sum()) if np.isfinite(objective.caps).all() else None
    return UnreachableTargetError(list(problem.targets or ())[worst], periods, top, cap)


def minimise(objective: Objective, integer: bool) -> Staffing:
    """The best plan that the search finds, with a row of pools for each given period."""

    def tidy(fixed: Array) -> Array:
        return np.unique(np.round(fixed) if integer else fixed)

    problem = objective.problem
    profile = profile_at(objective, tidy(_first_levels(objective)), integer, False)
    if np.isinf(profile.cost.min()):
        raise _unreachable(objective, profile, integer)
    narrowest = 1 if integer else 1e-11 * objective.ample.max()
    fixed_wages, settled = problem.costs.fixed * problem.lengths.sum(), False
    for _ in range(_MOST_ROUNDS):
        lowest = _lowest_between(profile, fixed_wages) - profile.most_overstated
        best = profile.cost.min()
        doubtful = (lowest < best - TOLERANCE * abs(best)) & (np.diff(profile.fixed) > narrowest)
        if settled := not doubtful.any():
            break
        gaps = np.flatnonzero(doubtful)
        gaps = gaps[np.argsort(lowest[gaps])[:_MOST_GAPS]]
        fresh = tidy(_split(objective, profile, gaps))
        fresh = fresh[profile.fixed[np.searchsorted(profile.fixed, fresh)] != fresh]
        profile = profile.joined(profile_at(objective, fresh, integer, False, profile))
    plan = profile.best_levels() if integer else _polished(objective, profile)
    if not integer:
        plan = onto_limits(objective, plan)
    status: Status = "best found" if settled else "stopped early"
    return Staffing(plan.fixed, plan.pools[objective.place], status, searched_cost=plan.cost)
