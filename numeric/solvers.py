"""The ways to staff a problem, behind one function and one kind of result."""

from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np

from numeric._numerics.arrays import Array
from numeric.asymptotics.prescriptions import (
    NoPrescriptionError,
    asymptotic_plan,
    beyond_the_paper,
    fluid_plan,
)
from numeric.distributions.turnout import MAX_INVITED
from numeric.evaluation.outcomes import fluid_cost, queue_cost
from numeric.evaluation.pricing import mean_outcome, target_time, wage_rates
from numeric.evaluation.warnings import expected_turnout, plan_warnings
from numeric.model import Problem, ShowUp, Supply
from numeric.optimize.continuous import minimise
from numeric.optimize.objectives import Objective
from numeric.optimize.reasons import reason, unused_resources
from numeric.optimize.staffing import Staffing
from numeric.optimize.whole_workers import TabulatedProblem, WholeWorkerSearch, pool_too_large
from numeric.plans import Comparison, Method, Plan
from symbolic.errors import InputError, unknown, whole
from symbolic.inputs import Number, Numbers
from symbolic.theory.hedges import MAX_ORDER

METHODS: tuple[Method, ...] = get_args(Method)
_COSTS = {
    "exact": "equation (2)",
    "stochastic-fluid": "the stochastic-fluid cost",
    "fluid": "the fluid cost",
}


def _without_noise(problem: Problem) -> Problem:
    """Everyone who is expected comes, and the forecast is right."""
    cap = problem.max_pool and int(expected_turnout(problem, np.array(problem.max_pool)))
    return replace(problem, supply=Supply(0), demand=None, max_pool=cap)


def _in_whole_workers(problem: Problem, supply: ShowUp, fluid: bool) -> Staffing:
    uncapped = problem.max_pool is None or problem.max_pool > MAX_INVITED
    if uncapped and problem.loads.max() > MAX_INVITED * supply.show_rate:
        # The search would be long, only to end at the limit; the fluid plan tells at once.
        rough = minimise(Objective(_without_noise(problem), Supply(0), fluid=True), False)
        if rough.pools.max() > MAX_INVITED * supply.show_rate:
            raise pool_too_large(MAX_INVITED)
    tables = TabulatedProblem.of(problem, supply, fluid)
    tables = tables if problem.pays(problem.costs.flexible) else replace(tables, max_pool=0)
    best = WholeWorkerSearch(tables, problem.costs.flexible).optimum()
    return Staffing(best.fixed, best.invited[tables.place].astype(float), "optimal")


def _optimise(problem: Problem, method: Method, integer: bool) -> Staffing:
    supply, fluid = problem.supply, method != "exact"
    if isinstance(supply, ShowUp):
        best = _in_whole_workers(problem, supply, fluid)
        return best._replace(source=f"the minimum of {_COSTS[method]}, by branch and bound")
    best = minimise(Objective(problem, supply, fluid), integer)
    return best._replace(source=f"a search for the minimum of {_COSTS[method]}")


def _staff(problem: Problem, method: Method, integer: bool, order: int) -> Staffing:
    if method in ("exact", "stochastic-fluid"):
        return _optimise(problem, method, integer)
    if method == "asymptotic":
        plan = asymptotic_plan(problem, order)
    elif integer or beyond_the_paper(problem):
        plan = _optimise(_without_noise(problem), method, integer)
    else:
        plan = fluid_plan(problem)
    if isinstance(problem.supply, ShowUp):
        plan = plan._replace(pools=plan.pools / problem.supply.show_rate)
    if integer:
        plan = plan._replace(fixed=np.floor(plan.fixed + 0.5), pools=np.floor(plan.pools + 0.5))
    return plan


def plan_cost(problem: Problem, fixed: float, flexible: Numbers, method: Method = "exact") -> float:
    """The cost of a plan in the model of one method. Arguments are trusted."""
    pools: Array = np.asarray(flexible, float)
    if method == "fluid":
        expected = expected_turnout(problem, pools)
        return plan_cost(_without_noise(problem), fixed, expected, "stochastic-fluid")
    fluid = method != "exact"
    if fluid and isinstance(problem.supply, Supply):
        objective = Objective(problem, problem.supply, fluid)
        return float(problem.lengths @ objective(objective.place, fixed, pools)[0])
    outcome = partial(fluid_cost if fluid else queue_cost, problem)
    customers = mean_outcome(problem, outcome, fixed, pools, kinked=fluid)
    return float(problem.lengths @ (wage_rates(problem, fixed, pools) + customers))


def check_method(method: str, order: Number) -> None:
    """Refuse a method that does not exist, or an order that it has no use for."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if whole("`order`", order, least=1, most=MAX_ORDER) > 1 and method != "asymptotic":
        raise InputError("`order` applies to the asymptotic method only")


def solve(
    problem: Problem, method: Method = "exact", integer: bool = False, *, order: Number = 1
) -> Plan:
    """Choose the number of employees, and the flexible pool of each period.

    Args:
        problem: The system.
        method: "exact" minimises the true expected cost, equation (2). "stochastic-fluid" keeps
            the noise in turnout and demand but not that of the queue: (3), (9) and (11). "fluid"
            keeps no noise: (4) and (8). "asymptotic" is the paper's formula for large systems.
        integer: Staff whole workers. The asymptotic plan is rounded, and the others are the
            best among whole numbers. `ShowUp` supply always staffs whole workers.
        order: For "asymptotic", the terms of the hedge series to use. The paper's is 1.

    Returns:
        A `Plan`, whose `status` says how sure it is.

    References:
        Dong and Ibrahim (2017), whose equation numbers these are.

    >>> solve(example_problem(), "fluid")
    <Plan method=fluid, fixed=100, flexible=[100, 0], cost=125.781, status=optimal>
    """
    check_method(method, order)
    integer = integer or isinstance(problem.supply, ShowUp)
    fixed, pools, status, source = _staff(problem, method, integer, whole("order", order))
    cost, level = plan_cost(problem, fixed, pools), int if integer else float
    warnings = plan_warnings(problem, fixed, pools, target_time(problem, None))
    if status == "stopped early":
        warnings.insert(0, "the search stopped early, so a cheaper plan may exist")
    return Plan(
        method,
        level(fixed),
        tuple(map(level, pools)),
        cost,
        cost if method == "exact" else plan_cost(problem, fixed, pools, method),
        source,
        reason(problem, fixed, pools),
        (*unused_resources(problem), *warnings),
        status,
    )


def compare(problem: Problem, integer: bool = False) -> Comparison:
    """Staff a problem by every method that applies to it.

    Args:
        problem: The system.
        integer: Staff whole workers, as in `solve`.

    Returns:
        A `Comparison` of the plans, all at their exact cost.

    >>> compare(example_problem())
    <Comparison exact=121.751, stochastic-fluid=124.686, fluid=125.781, asymptotic=124.686>
    """
    plans, notes = [], []
    for method in METHODS:
        try:
            plans.append(solve(problem, method, integer))
        except NoPrescriptionError as absence:
            notes.append(str(absence))
    return Comparison(tuple(plans), tuple(notes))
