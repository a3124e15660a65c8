"""What the solvers return."""

from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from numeric._numerics.arrays import Array
from numeric.model import Problem
from numeric.optimize.reasons import Kind, workforce_kind
from numeric.optimize.staffing import Status
from symbolic.errors import InputError, whole
from symbolic.results import Result, Row

Method: TypeAlias = Literal["exact", "stochastic-fluid", "fluid", "asymptotic", "diffusion"]


@dataclass(frozen=True, repr=False)
class Surge(Result):
    """The pools of a plan whose demand is `seen`. Its data frame has a row for each rate.

    Attributes:
        arrival_rates: For each period, the rates that the plan was worked out for, rising.
        chances: The share of days that each of those stands for.
        pools: The pool for each.
        cost_unseen: The cost of the exact plan that must invite beforehand; None if no such plan
            meets the targets.
        value_of_information: What this plan saves against that one.

    >>> costs, demand = Costs("1/3", 0.45, 1, 1), Demand("0.3*lam", seen=True)
    >>> problem = Problem(1, "exponential(rate=3)", costs, Supply("n/4"), [Period(200)], demand)
    >>> surge = solve(problem).surge
    >>> round(surge.pool(250)), round(surge.value_of_information, 2)
    (67, 4.87)
    """

    arrival_rates: tuple[tuple[float, ...], ...]
    chances: tuple[tuple[float, ...], ...]
    pools: tuple[tuple[float, ...], ...]
    cost_unseen: float | None
    value_of_information: float | None

    def pool(self, arrival_rate: float, period: int = 0) -> float:
        """The pool to invite on seeing this rate, by interpolation. Periods count from 0.

        A rate just beyond the `arrival_rates`, by up to 2% of their range, gets the nearest's pool.
        """
        period = whole("`period`", period, most=len(self.pools) - 1)
        rates = self.arrival_rates[period]
        room = (rates[-1] - rates[0]) / 50  # the rates stop just short of the ends of demand
        if not rates[0] - room <= arrival_rate <= rates[-1] + room:
            raise InputError(f"the plan covers rates from {rates[0]:.4g} to {rates[-1]:.4g}")
        return float(np.interp(arrival_rate, rates, self.pools[period]))

    def _rows(self) -> list[Row]:
        return [
            {"period": i, "arrival_rate": rate, "chance": chance, "pool": pool}
            for i, days in enumerate(
                zip(self.arrival_rates, self.chances, self.pools, strict=True), 1
            )
            for rate, chance, pool in zip(*days, strict=True)
        ]

    def _headline(self) -> Row:
        return {"periods": len(self.pools), "value_of_information": self.value_of_information}


@dataclass(frozen=True, repr=False)
class PlannedPool(Result):
    """One pool's part in a plan. Its data frame has a row for each period.

    Attributes:
        name: That of the `Pool`, or "flexible" if the problem lists none.
        flexible: Its expected turnout in each period; under `ShowUp`, the number invited.

    >>> solve(example_problem(), integer=True).pools
    (<PlannedPool name=flexible, flexible=[99, 0]>,)
    """

    name: str
    flexible: tuple[float, ...]

    def _rows(self) -> list[Row]:
        return [{"period": i, "flexible": size} for i, size in enumerate(self.flexible, 1)]

    def _headline(self) -> Row:
        return vars(self)


def planned_pools(problem: Problem, sizes: Array) -> tuple[PlannedPool, ...]:
    """The `sizes` of the problem's pools, under their names."""
    columns = zip(problem.pools, problem.by_pool(sizes).T.tolist(), strict=True)
    return tuple(PlannedPool(pool.name, tuple(column)) for pool, column in columns)


def pool_columns(pools: tuple[PlannedPool, ...], period: int) -> dict[str, float]:
    """For a data frame: the size of each pool in one `period`, if there are several."""
    return {f"pools.{pool.name}": pool.flexible[period] for pool in pools} if len(pools) > 1 else {}


@dataclass(frozen=True, repr=False)
class IfTrue(Result):
    """How a plan for the worst case fares if one given law is true after all.

    Attributes:
        noise: That law, which was scaled to the variance of each `worst_case`.
        cost: The plan's exact cost under it.
        best_cost: That of the exact plan which knows the law; None if none meets the targets.
        regret: The difference, which for an approximate plan includes its own gap. It is below 0
            only if the plan misses a target under that law.
        warnings: Where the plan misses a target under that law, or the law fits badly.

    >>> costs, supply = Costs("1/3", 0.25, 1, 1), Supply("n/4", "worst_case")
    >>> problem = Problem(1, "exponential(rate=3)", costs, supply, [Period(100)])
    >>> round(solve(problem, true_noise="normal").if_true.regret, 2)
    0.47
    """

    noise: str
    cost: float
    best_cost: float | None
    regret: float | None
    warnings: tuple[str, ...]


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """How many to staff. Its data frame has a row for each period.

    Attributes:
        method: The method that made it.
        fixed: m, the employees, who are on duty in every period.
        flexible: nᵢ, the expected turnout of each period; under `ShowUp`, the number invited.
            If demand is seen, it is the mean over the days. Several pools are summed.
        cost: The exact expected cost of this plan, whatever the method.
        objective: Its cost in the method's own model; stochastic-fluid for `asymptotic`.
        source: The equation or result behind the plan.
        reason: Why the plan is fixed, flexible or blended.
        warnings: Where it misses a target, the model fits badly, or a wage rules workers out.
        status: How sure it is, in the method's own model: proved "optimal"; the "best found" by
            a search that ran to its end; from one that "stopped early"; "prescribed" by a
            formula for large systems; or "failed check", for the cause in the first warning.
        lower_bound: No plan costs less than this; None unless the plan was certified.
        surge: If demand is seen, the pool for each demand, and what seeing it is worth.
        gap_reason: The result behind `gap_bound`, or why there is none; empty for `exact`.
        gap_bound: The most by which `cost` can exceed the exact optimum under the same caps, in
            whole workers if the plan is. It is as sure as `status`. None for `exact`, and where
            no theorem applies.
        pools: A `PlannedPool` for each pool, in the problem's order.
        cost_ceiling: With a `worst_case` noise, the most that the plan's exact cost can be under
            any law of that mean and variance. None without one, and where no theorem applies.
        if_true: How the plan fares under the `true_noise`, if one was given.

    >>> plan = solve(example_problem(), integer=True)
    >>> plan
    <Plan method=exact, fixed=112, flexible=[99, 0], cost=121.754, status=best found>
    >>> plan.pool, plan.caps, plan.kind
    (99, (1.0, 0.0), 'blended')
    >>> round(solve(example_problem(), "stochastic-fluid").gap_bound, 2)
    20.41
    """

    method: Method
    fixed: float
    flexible: tuple[float, ...]
    cost: float
    objective: float
    source: str
    reason: str
    warnings: tuple[str, ...]
    status: Status = "best found"
    lower_bound: float | None = None
    surge: Surge | None = None
    gap_reason: str = ""
    gap_bound: float | None = None
    pools: tuple[PlannedPool, ...] = ()
    cost_ceiling: float | None = None
    if_true: IfTrue | None = None

    @property
    def pool(self) -> float:
        """The size of the flexible pool, max nᵢ."""
        return max(self.flexible)

    @property
    def caps(self) -> tuple[float, ...]:
        """αᵢ = nᵢ/pool, the share of the pool that each period uses."""
        pool = self.pool
        return tuple(size / pool if pool else 0.0 for size in self.flexible)

    @property
    def kind(self) -> Kind:
        """One of "fixed", "flexible", "blended" and "none"."""
        return workforce_kind(self.fixed, self.pool)

    def _rows(self) -> list[Row]:
        return [
            {"period": i, "fixed": self.fixed, "flexible": size, "cap": cap}
            | pool_columns(self.pools, i - 1)
            for i, (size, cap) in enumerate(zip(self.flexible, self.caps, strict=True), 1)
        ]

    def _headline(self) -> Row:
        return {k: getattr(self, k) for k in ("method", "fixed", "flexible", "cost", "status")}


def without_gap_bound(plan: Plan, reason: str) -> Plan:
    """`plan` with no `gap_bound`, for this `reason`. The exact plan needs neither."""
    return plan if plan.method == "exact" else replace(plan, gap_bound=None, gap_reason=reason)


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """What `compare` returns. Its data frame has a row for each method.

    Attributes:
        plans: The `Plan` of each method, exact first.
        notes: Why any method has none.

    >>> compare(example_problem()).to_frame()[["method", "gap", "gap_bound"]].round(2)
                 method   gap  gap_bound
    0             exact  0.00        NaN
    1  stochastic-fluid  2.94      20.41
    2             fluid  4.03      28.74
    3        asymptotic  2.94      20.41
    """

    plans: tuple[Plan, ...]
    notes: tuple[str, ...]

    @property
    def gaps(self) -> tuple[float, ...]:
        """What each plan costs above the exact one; below 0 for a plan that misses a target."""
        return tuple(plan.cost - self.plans[0].cost for plan in self.plans)

    def _rows(self) -> list[Row]:
        names = ("method", "fixed", "pool", "cost", "status")
        return [
            {name: getattr(plan, name) for name in names}
            | {"gap": gap, "gap_bound": plan.gap_bound}
            for plan, gap in zip(self.plans, self.gaps, strict=True)
        ]

    def _headline(self) -> Row:
        return {plan.method: plan.cost for plan in self.plans}
