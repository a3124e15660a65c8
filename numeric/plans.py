"""What the solvers return."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from numeric.optimize.reasons import Kind, workforce_kind
from numeric.optimize.staffing import Status
from symbolic.results import Result, Row

Method: TypeAlias = Literal["exact", "stochastic-fluid", "fluid", "asymptotic"]


@dataclass(frozen=True, repr=False)
class Plan(Result):
    """How many to staff. Its data frame has a row for each period.

    Attributes:
        method: The method that made it.
        fixed: m, the employees, who are on duty in every period.
        flexible: nᵢ, the expected turnout of each period; under `ShowUp`, the number invited.
        cost: The exact expected cost of this plan, whatever the method.
        objective: Its cost in the method's own model; stochastic-fluid for `asymptotic`.
        source: The equation or result behind the plan.
        reason: Why the plan is fixed, flexible or blended.
        warnings: Where it misses a target, the model fits badly, or a wage rules workers out.
        status: How sure it is, in the method's own model: proved "optimal"; the "best found" by
            a search that ran to its end; from one that "stopped early"; or "prescribed" by a
            formula for large systems.

    >>> plan = solve(example_problem(), integer=True)
    >>> plan
    <Plan method=exact, fixed=112, flexible=[99, 0], cost=121.754, status=best found>
    >>> plan.pool, plan.caps, plan.kind
    (99, (1.0, 0.0), 'blended')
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
            for i, (size, cap) in enumerate(zip(self.flexible, self.caps, strict=True), 1)
        ]

    def _headline(self) -> Row:
        return {k: getattr(self, k) for k in ("method", "fixed", "flexible", "cost", "status")}


@dataclass(frozen=True, repr=False)
class Comparison(Result):
    """What `compare` returns. Its data frame has a row for each method.

    Attributes:
        plans: The `Plan` of each method, exact first.
        notes: Why any method has none.

    >>> compare(example_problem()).to_frame()[["method", "gap"]].round(2)
                 method   gap
    0             exact  0.00
    1  stochastic-fluid  2.94
    2             fluid  4.03
    3        asymptotic  2.94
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
            {name: getattr(plan, name) for name in names} | {"gap": gap}
            for plan, gap in zip(self.plans, self.gaps, strict=True)
        ]

    def _headline(self) -> Row:
        return {plan.method: plan.cost for plan in self.plans}
