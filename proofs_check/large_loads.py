"""The paper's problems at loads up to 1e300, where the limits that it speaks of have set in.

A hedge of 1e160 vanishes beside a load of 1e300, so every plan is held as its distance from a
fluid plan, and every cost as its excess over the fluid optimum. The stochastic-fluid cost is then
exact. What the queue's own noise adds is taken from its diffusion limit, which the claim
`queue-diffusion-limit` checks against Erlang-A in mpmath.

Searches use a coarse rule of quadrature. Each result is then priced by a fine rule, and its error
is how far the two differ, plus what the search and the diffusion limit may leave.
"""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import optimize

from numeric._numerics.arrays import Array, Integers
from numeric._numerics.quadrature import gauss
from numeric.asymptotics.prescriptions import HedgedPlan, fluid_plan, hedged_plan
from numeric.distributions.noise import Law
from numeric.model import Problem, Supply
from numeric.plans import Method
from numeric.queueing.diffusion import unserved_load
from proofs_check.growth import Estimate
from symbolic.caching import cached_property

COARSE, FINE = 8, 16  # orders of the Gauss rule on each panel
_SEARCH_TOLERANCE = 1e-10  # of a spread, in the place of a minimum
# Of a cost. At a kink or a bound its slope is of order 1, so it is off by as much as the place is.
_RESOLUTION = 10 * _SEARCH_TOLERANCE
_CUTS_ACROSS = 16  # of the support: a pole's many narrow panels need not each be a cut
_UNSEEN = 1e-9  # a noise this narrow beside another adds its square to a mean, which is rounding
# In widths of the queue.
_BEND = np.array([-9, -6, -4, -2.5, -1.5, -0.7, 0, 0.7, 1.5, 2.5, 4, 6, 9])
_SPAN = 1e-4  # of a spread: wide against rounding, and narrow against the cost's third derivative
_FLAT_DENSITY = 1e-7  # a queue this narrow beside the spread sees only the density where it is
_RIVALS = (-0.3, -0.02, 0, 0.02, 0.3)  # changes of staff, in √R, that might beat the relaxed plan


class _Magnified(Problem):
    """A problem with distinct periods in order of load, beyond the size that the solvers take."""

    def __init__(self, problem: Problem, factor: float) -> None:
        vars(self).update({field.name: getattr(problem, field.name) for field in fields(problem)})
        vars(self)["rates"] = problem.rates * factor

    @cached_property
    def merged(self) -> tuple[Problem, Integers]:
        return self, np.arange(self.rates.size)


@lru_cache(maxsize=256)
def bends_of(law: Law) -> Array:
    """Where to cut an integral of a law's f, F or L: its ends, and edges that are well apart.

    The ends alone would not do, as a peaked law bends sharply in the middle of its support.
    """
    places = np.round(_CUTS_ACROSS * (law.edges - law.edges[0]) / np.ptp(law.edges))
    return np.union1d(law.edges[np.unique(places, return_index=True)[1]], law.edges[-1:])


def _above_fluid(surplus: Array, impatience: float) -> Array:
    """g(y) − y⁻: the load that a large queue loses beyond the fluid's, in units of √R."""
    reach = _BEND[-1] * max(1, impatience**0.5)
    y = np.clip(surplus, -reach, reach)
    return np.where(y == surplus, unserved_load(y, impatience) + np.minimum(y, 0), 0)


def queueing_ceiling(law: Law, impatience: float) -> float:
    """The most that the queue adds to the unserved load, in units of R over the spread.

    That is the area under g(y) − y⁻ times the greatest density, for a plan that falls short with
    a chance from 1% to 99%. A pole at either end of the support does not count.
    """
    bend = _BEND * max(1, impatience**0.5)
    nodes, weights = gauss(bend[:-1], bend[1:], FINE)
    area = (weights * _above_fluid(nodes, impatience)).sum()
    return float(area * law.pdf(law.quantile(np.linspace(0.01, 0.99, 99))).max())


class _Noise(NamedTuple):
    """`scale` times a law, or with a `sign` of −1 times its mirror image."""

    scale: float
    law: Law
    sign: int

    def loss(self, gap: Array) -> Array:
        """E[(gap − this)⁺]."""
        if not self.scale:
            return np.maximum(gap, 0)
        score = np.clip(self.sign * gap / self.scale, self.law.edges[0], self.law.edges[-1])
        below = self.scale * self.law.loss(score) - np.maximum(score, 0) * self.scale
        return np.maximum(gap, 0) + np.maximum(below, 0)

    @property
    def kinks(self) -> Array:
        return self.sign * self.scale * bends_of(self.law)


@dataclass(frozen=True)
class _Period:
    """Staff of the load plus `surplus` plus two independent noises, `wide` and `narrow`."""

    surplus: float
    wide: _Noise
    narrow: _Noise
    order: int

    def _over_narrow(self, function: Callable[[Array], Array], kinks: Array) -> float:
        """The mean of a function of the gap that `wide` must fill, which bends at `kinks`."""
        if self.narrow.scale <= _UNSEEN * self.wide.scale:
            return float(function(np.array([-self.surplus]))[0])
        scale = self.narrow.sign * self.narrow.scale
        reach = 2 * self.narrow.scale * abs(self.narrow.law.edges).max()
        cuts = np.clip(-self.surplus - kinks, -reach, reach)[None] / scale
        rule = self.narrow.law.rule(cuts, self.order)
        gaps = -self.surplus - scale * rule.nodes
        return float(rule.total(function(gaps.ravel()).reshape(gaps.shape))[0])

    def shortage(self) -> float:
        """The unserved load in the stochastic-fluid model."""
        return self._over_narrow(self.wide.loss, self.wide.kinks)

    def queueing(self, root: float, impatience: float) -> float:
        """What the queue's own noise adds to that, at a load of root²."""
        bend, wide = _BEND * max(1, impatience**0.5), self.wide
        above_fluid = partial(_above_fluid, impatience=impatience)

        def given(gap: Array) -> Array:
            if not wide.scale:
                return above_fluid(np.clip(-gap, -1e3 * root, 1e3 * root) / root)
            score, narrowness = wide.sign * gap / wide.scale, root / wide.scale
            if narrowness < _FLAT_DENSITY:
                nodes, weights = gauss(bend[:-1], bend[1:], self.order)
                return narrowness * (weights * above_fluid(nodes)).sum() * wide.law.pdf(score)
            rule = wide.law.rule(score[:, None] + wide.sign * narrowness * bend, self.order)
            return rule.total(
                above_fluid(wide.sign * (rule.nodes - score[rule.owner, None]) / narrowness)
            )

        kinks = np.add.outer(wide.kinks, root * bend[::3]).ravel()
        return root * self._over_narrow(given, kinks)


def _lowest(cost: Callable[[float], float], low: float, high: float, unit: float) -> float:
    """Where a convex `cost` is least."""

    def scaled(place: float) -> float:
        return cost(place * unit) / unit

    low, high = low / unit, high / unit
    best = float(
        optimize.minimize_scalar(scaled, bounds=(low, high), options={"xatol": _SEARCH_TOLERANCE}).x
    )
    if not low + _SPAN < best < high - _SPAN:
        return best * unit
    # Comparing costs places a smooth floor to only half their digits; a parabola gives more.
    left, middle, right = (scaled(best + side * _SPAN) for side in (-1, 0, 1))
    vertex = best + _SPAN * (left - right) / max(2 * (left + right - 2 * middle), 1e-300)
    is_smooth = abs(vertex - best) < _SPAN and scaled(vertex) <= middle + 1e-14 * abs(middle)
    return (vertex if is_smooth else best) * unit


def by_both_rules(compute: Callable[[int], float]) -> Estimate:
    """What `compute` gives for the fine order, with the coarse order's departure as its error."""
    fine = compute(FINE)
    return Estimate(fine, abs(fine - compute(COARSE)) + _RESOLUTION * abs(fine))


class _Optimum(NamedTuple):
    """The plan at which a search ended, and what a further round of it might still gain."""

    plan: HedgedPlan
    slack: float = 0.0


class LargeSystem:
    """`problem`, whose peak load is 1, with every arrival rate multiplied by `load`."""

    def __init__(self, problem: Problem, load: float) -> None:
        assert isinstance(problem.supply, Supply)
        self.problem, self._supply = _Magnified(problem.merged[0], load), problem.supply
        self._impatience = 1 / (problem.patience.mean * problem.service_rate)
        demand, rates = problem.demand, self.problem.rates
        self._swings = demand.scale(rates) / problem.service_rate if demand else 0 * rates
        self._demand_law = demand.law if demand else self._supply.law

    def _period(self, plan: HedgedPlan, i: int, order: int) -> _Period:
        pool, load = float(plan.pools[i]), self.problem.loads[i]
        surplus = plan.surpluses[i] if plan.needs[i] else plan.base - load + plan.fixed_hedge
        supply = _Noise(float(self._supply.scale(pool)), self._supply.law, 1)
        demand = _Noise(float(self._swings[i]), self._demand_law, -1)
        wide, narrow = sorted((supply, demand), key=lambda noise: -noise.scale)
        return _Period(float(surplus), wide, narrow, order)

    def _rate(self, plan: HedgedPlan, i: int, order: int = COARSE) -> float:
        """What a period costs above the fluid cost of the plan's base."""
        problem, costs = self.problem, self.problem.costs
        more_pool = plan.surpluses[i] - plan.fixed_hedge if plan.needs[i] else 0
        wages = costs.fixed * plan.fixed_hedge + problem.only_pool.wage * more_pool
        return float(wages + problem.beta * self._period(plan, i, order).shortage())

    def _unhedged(self, base: float) -> HedgedPlan:
        needs = np.maximum(self.problem.loads - base, 0)
        return HedgedPlan(base, needs, 0.0, 0 * needs)

    def _fluid_excess(self, base: float) -> float:
        """What a base costs in the fluid model, above the best; exactly 0 in a tie."""
        problem, costs = self.problem, self.problem.costs
        kinks = np.r_[0, problem.loads]
        pools = np.maximum(problem.loads - kinks[:, None], 0)
        totals = (costs.fixed * kinks[:, None] + problem.only_pool.wage * pools) @ problem.lengths
        excess = totals[kinks == base][0] - totals.min()
        return float(excess) if excess > 1e-13 * totals.min() else 0.0

    def _cost(self, plan: HedgedPlan, order: int = COARSE) -> float:
        rates = [self._rate(plan, i, order) for i in range(plan.needs.size)]
        return self._fluid_excess(plan.base) + float(self.problem.lengths @ rates)

    def relaxed_cost(self, plan: HedgedPlan) -> Estimate:
        """The stochastic-fluid cost of a plan, above the fluid optimum."""
        return by_both_rules(lambda order: self._cost(plan, order))

    def queueing_cost(self, plan: HedgedPlan) -> Estimate:
        """The exact cost less the stochastic-fluid one."""
        roots = np.sqrt(self.problem.loads).tolist()

        def cost(order: int) -> float:
            periods = (self._period(plan, i, order) for i in range(len(roots)))
            added = [p.queueing(r, self._impatience) for p, r in zip(periods, roots, strict=True)]
            return self.problem.beta * float(self.problem.lengths @ added)

        value, error = by_both_rules(cost)
        # The limit is off by O(1) where it is of order √R, and a flat density by its slope.
        return Estimate(value, error + value * (1 / min(roots) + _FLAT_DENSITY))

    def _reach(self, need: float, i: int) -> tuple[float, float]:
        """The size of a period's noise, and how many times that any hedge is at most."""
        bulk = max(abs(end) for law in (self._supply.law, self._demand_law) for end in law.bulk)
        return float(self._supply.scale(need) + self._swings[i]), 12 * min(bulk, 50)

    def _with_best_pools(self, plan: HedgedPlan) -> HedgedPlan:
        surpluses = plan.surpluses.copy()
        for i in np.flatnonzero(plan.needs).tolist():

            def rate(surplus: float, i: int = i) -> float:
                surpluses[i] = surplus
                return self._rate(plan._replace(surpluses=surpluses), i)

            unit, most = self._reach(plan.needs[i], i)
            least = max(plan.fixed_hedge - plan.needs[i], -most * unit)
            surpluses[i] = _lowest(rate, least, most * unit, unit) if unit else 0
        return plan._replace(surpluses=surpluses)

    def _best_near(self, base: float) -> _Optimum:
        plan = self._with_best_pools(self._unhedged(base))
        if not (base and self._swings.any()):
            return _Optimum(plan)  # with known demand the cost has a kink here
        unit, most = self._reach(0, int(np.searchsorted(self.problem.loads, base)))
        room = min([most * unit, *plan.pools[plan.needs > 0]])

        def cost(hedge: float) -> float:
            return self._cost(plan._replace(fixed_hedge=hedge)) - self._fluid_excess(base)

        hedged = plan._replace(fixed_hedge=_lowest(cost, max(-most * unit, -base), room, unit))
        best = self._with_best_pools(hedged)
        # Levels are searched in turn, and each round gains less than the one before.
        return _Optimum(best, abs(self._cost(hedged) - self._cost(best)))

    @cached_property
    def _optimum(self) -> _Optimum:
        first, *others = sorted([0.0, *self.problem.loads.tolist()], key=self._fluid_excess)
        best = self._best_near(first)
        for base in others:
            if self._fluid_excess(base) < self._cost(best.plan):
                best = min(best, self._best_near(base), key=lambda each: self._cost(each.plan))
        return best

    @property
    def relaxed_optimum(self) -> HedgedPlan:
        """The best stochastic-fluid plan. At such loads it lies near a kink of the fluid cost."""
        return self._optimum.plan

    @cached_property
    def least_relaxed_cost(self) -> Estimate:
        """The cost of the `relaxed_optimum`, above the fluid optimum."""
        value, error = self.relaxed_cost(self._optimum.plan)
        return Estimate(value, error + self._optimum.slack)

    def plan(self, method: Method) -> HedgedPlan:
        """The plan of any method but the exact one."""
        if method == "fluid":
            return self._unhedged(fluid_plan(self.problem).fixed)
        return hedged_plan(self.problem) if method == "asymptotic" else self.relaxed_optimum

    def relaxed_gap(self, plan: HedgedPlan) -> Estimate:
        """What a plan costs above the best in the stochastic-fluid model."""
        if plan is self.relaxed_optimum:
            return Estimate(0.0, 0.0)
        best, own = self.least_relaxed_cost, self.relaxed_cost(plan)
        gap, error = own.value - best.value, own.error + best.error
        if gap < -error:
            raise ValueError("a plan is cheaper than the stochastic-fluid optimum")
        return Estimate(max(gap, 0.0), error)

    def gap_at_most(self, method: Method, solves_relaxation: bool = False) -> Estimate:
        """An upper bound on the exact gap, since no plan costs less than its relaxation.

        Where theory says that the plan `solves_relaxation`, a relaxed gap within its error is
        exactly 0. That error, a share of the spread, would otherwise hide a smaller order.
        """
        plan = self.plan(method)
        relaxed, queueing = self.relaxed_gap(plan), self.queueing_cost(plan)
        if solves_relaxation and relaxed.value <= relaxed.error:
            return queueing
        return Estimate(relaxed.value + queueing.value, relaxed.error + queueing.error)

    def gap_at_least(self, method: Method) -> float:
        """A lower bound: what the plan costs above a few rivals, less the errors of their costs.

        It has the error of `gap_at_most`, from which it starts.
        """
        best, root = self.relaxed_optimum, self.problem.loads[-1] ** 0.5
        at_most, savings = self.gap_at_most(method).value, [0.0]
        for step in root * np.array(_RIVALS):
            hedge = best.fixed_hedge + step if best.base else 0.0
            rival = best._replace(fixed_hedge=hedge, surpluses=best.surpluses + step)
            dearer = self.relaxed_cost(rival).value - self.least_relaxed_cost.value
            doubt = 2 * self.least_relaxed_cost.error if step else 0.0
            queueing = self.queueing_cost(rival)
            savings.append(at_most - dearer - doubt - queueing.value - queueing.error)
        return max(savings)
