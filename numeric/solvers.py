"""The four ways to staff a problem, behind one function and one kind of result."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from numeric._numerics.arrays import Array
from numeric.asymptotics.prescriptions import (
    NoPrescriptionError,
    Prescription,
    asymptotic_plan,
    fluid_plan,
)
from numeric.distributions.turnout import Turnout
from numeric.evaluation.customer_cost import (
    ample_servers,
    customer_cost,
    fluid_cost,
    highest_loads,
    queue_cost,
)
from numeric.evaluation.headcount_table import HeadcountTable
from numeric.evaluation.pricing import mean_outcome, plan_warnings, wage_rates
from numeric.model import Problem, ShowUp, Supply
from numeric.optimize.continuous import minimise
from numeric.optimize.objectives import objective_for
from numeric.optimize.reasons import reason, unused_resources, workforce_kind
from numeric.optimize.whole_workers import Search, Workload
from symbolic.errors import InputError, unknown, whole
from symbolic.theory.hedges import MAX_ORDER

METHODS = ("exact", "stochastic-fluid", "fluid", "asymptotic")


@dataclass(frozen=True)
class Plan:
    """How many to staff.

    Attributes:
        method: One of the four methods.
        fixed: m, shared by all periods.
        flexible: nᵢ, the expected turnout of each period; under show-up supply, those invited.
        cost: The exact cost of this plan, equation (2).
        objective: Its cost in the method's own model; stochastic-fluid for `asymptotic`.
        source: The equation or result behind the plan.
        reason: Why the plan is fixed, flexible or blended.
        warnings: Where the model fits badly, and which workers their wage rules out.
    """

    method: str
    fixed: float
    flexible: tuple[float, ...]
    cost: float
    objective: float
    source: str
    reason: str
    warnings: tuple[str, ...]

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
    def kind(self) -> str:
        """One of "fixed", "flexible", "blended" and "none"."""
        return workforce_kind(self.fixed, self.flexible)


@dataclass(frozen=True)
class Comparison:
    """The `plans` of each method, exact first, and `notes` on any method that has none."""

    plans: tuple[Plan, ...]
    notes: tuple[str, ...]

    @property
    def gaps(self) -> tuple[float, ...]:
        """What each plan costs above the exact optimum."""
        return tuple(plan.cost - self.plans[0].cost for plan in self.plans)


def _optimise(problem: Problem, fluid: bool, integer: bool) -> Prescription:
    source = "the global minimum of " + ("the stochastic-fluid cost" if fluid else "equation (2)")
    if isinstance(problem.supply, Supply):
        fixed, pools, _ = minimise(objective_for(problem, problem.supply, fluid), integer)
        return Prescription(fixed, pools, source)
    rates, lengths, place = problem.distinct_periods()
    cost = customer_cost(problem, fluid)
    table = HeadcountTable.of(
        lambda rows, heads: cost(rates[rows, None], heads),
        ample_servers(highest_loads(problem, rates)),
    )
    workload = Workload(
        lengths,
        rates / problem.service_rate,
        Turnout(problem.supply),
        problem.costs.fixed,
        table,
        max_pool=None if problem.pays(problem.costs.flexible) else 0,
    )
    best = Search(workload, problem.costs.flexible).best(
        None if problem.pays(problem.costs.fixed) else 0
    )
    return Prescription(best.fixed, best.invited[place], source)


def _without_noise(problem: Problem) -> Problem:
    return replace(problem, supply=Supply(0), demand=None)


def _prescribe(problem: Problem, method: str, integer: bool, order: int) -> Prescription:
    if method in ("exact", "stochastic-fluid"):
        return _optimise(problem, method != "exact", integer)
    supply = problem.supply
    if method == "asymptotic":
        plan = asymptotic_plan(problem, order)
    elif problem.memoryless and not integer:
        plan = fluid_plan(problem)
    else:
        plan = _optimise(_without_noise(problem), True, integer)
        plan = plan._replace(source="the global minimum of the fluid cost")
    if isinstance(supply, ShowUp):
        plan = plan._replace(pools=plan.pools / supply.show_rate)
    if integer:
        plan = plan._replace(fixed=np.floor(plan.fixed + 0.5), pools=np.floor(plan.pools + 0.5))
    return plan


def plan_cost(problem: Problem, fixed: float, pools: Array, method: str = "exact") -> float:
    """The cost of a plan in the model of one method."""
    pools, supply = np.asarray(pools, float), problem.supply
    if method == "fluid":
        pools = pools * (supply.show_rate if isinstance(supply, ShowUp) else 1)
        return plan_cost(_without_noise(problem), fixed, pools, "stochastic-fluid")
    if method != "exact" and isinstance(supply, Supply):
        objective = objective_for(problem, supply, True)
        return float(problem.lengths @ objective(objective.place, fixed, pools)[0])
    outcome = partial(queue_cost if method == "exact" else fluid_cost, problem)
    rates = wage_rates(problem, fixed, pools) + mean_outcome(problem, outcome, fixed, pools)
    return float(problem.lengths @ rates)


def check_method(method: str, order: int) -> None:
    """Refuse a method that does not exist, or an order that it has no use for."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if whole("order", order, least=1, most=MAX_ORDER) > 1 and method != "asymptotic":
        raise InputError("order applies to the asymptotic method only")


def solve(
    problem: Problem, method: str = "exact", integer: bool = False, *, order: int = 1
) -> Plan:
    """Staff a problem.

    Args:
        problem: The system.
        method: "exact", equation (2); "stochastic-fluid", (3), (9) and (11); "fluid", (4) and
            (8); or "asymptotic", the paper's prescription for the regime.
        integer: Staff whole workers. The asymptotic plan is rounded, and the others are
            optimal among whole numbers. Show-up supply always staffs whole workers.
        order: For "asymptotic", the terms of the hedge series to use. The paper's is 1.
    """
    check_method(method, order)
    integer = integer or isinstance(problem.supply, ShowUp)
    fixed, pools, source = _prescribe(problem, method, integer, whole("order", order))
    cost = plan_cost(problem, fixed, pools)
    level = int if integer else float
    return Plan(
        method,
        level(fixed),
        tuple(map(level, pools)),
        cost,
        cost if method == "exact" else plan_cost(problem, fixed, pools, method),
        source,
        reason(problem, fixed, pools),
        (*unused_resources(problem), *plan_warnings(problem, np.asarray(pools, float))),
    )


def compare(problem: Problem, integer: bool = False) -> Comparison:
    """Staff a problem by every method that applies to it."""
    plans, notes = [], []
    for method in METHODS:
        try:
            plans.append(solve(problem, method, integer))
        except NoPrescriptionError as absence:
            notes.append(str(absence))
    return Comparison(tuple(plans), tuple(notes))
