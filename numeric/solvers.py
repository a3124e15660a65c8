"""The ways to staff a problem, behind one function and one kind of result."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import get_args

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array
from numeric.asymptotics.prescriptions import (
    NoPrescriptionError,
    asymptotic_plan,
    beyond_the_paper,
    fluid_plan,
)
from numeric.distributions.turnout import MAX_INVITED
from numeric.evaluation.outcomes import CUSTOMER_COSTS, QueueModel
from numeric.evaluation.pricing import mean_outcome, target_time, wage_rates
from numeric.evaluation.seen_demand import Days
from numeric.evaluation.warnings import expected_turnout, plan_warnings
from numeric.model import Problem, ShowUp, Supply
from numeric.optimize.bounds import NoCertificateError
from numeric.optimize.certificate import certified
from numeric.optimize.continuous import minimise
from numeric.optimize.objectives import Objective
from numeric.optimize.reasons import reason, unused_resources
from numeric.optimize.staffing import Staffing, UnreachableTargetError
from numeric.optimize.surge import is_seen, staff_days, unseen
from numeric.optimize.whole_workers import TabulatedProblem, WholeWorkerSearch, pool_too_large
from numeric.plans import Comparison, Method, Plan, Surge
from numeric.queueing.diffusion import initial_hazard
from symbolic.errors import InputError, unknown, whole
from symbolic.inputs import Number, Numbers
from symbolic.theory.hedges import MAX_ORDER

METHODS: tuple[Method, ...] = get_args(Method)
PAPER_METHODS = METHODS[:4]
_MODELS: dict[Method, QueueModel] = {"exact": "exact", "diffusion": "diffusion"}
_COSTS = {
    "exact": "equation (2)",
    "diffusion": "the diffusion cost",
    "stochastic-fluid": "the stochastic-fluid cost",
    "fluid": "the fluid cost",
}


def _without_noise(problem: Problem) -> Problem:
    """Everyone who is expected comes, and the forecast is right."""
    cap = problem.max_pool and int(expected_turnout(problem, np.array(problem.max_pool)))
    return replace(problem, supply=Supply(0), demand=None, max_pool=cap)


def _in_whole_workers(problem: Problem, supply: ShowUp, model: QueueModel) -> Staffing:
    uncapped = problem.max_pool is None or problem.max_pool > MAX_INVITED
    if uncapped and problem.loads.max() > MAX_INVITED * supply.show_rate:
        # The search would be long, only to end at the limit; the fluid plan tells at once.
        rough = minimise(Objective(_without_noise(problem), Supply(0), "fluid"), False)
        if rough.pools.max() > MAX_INVITED * supply.show_rate:
            raise pool_too_large(MAX_INVITED)
    tables = TabulatedProblem.of(problem, supply, model)
    tables = tables if problem.pays(problem.costs.flexible) else replace(tables, max_pool=0)
    best = WholeWorkerSearch(tables, problem.costs.flexible).optimum()
    return Staffing(best.fixed, best.invited[tables.place].astype(float), "optimal")


def _optimise(problem: Problem, method: Method, integer: bool, certify: bool = False) -> Staffing:
    supply, model = problem.supply, _MODELS.get(method, "fluid")
    proved = f"the minimum of {_COSTS[method]}, by branch and bound"
    if model == "diffusion" and initial_hazard(problem.patience) is None:
        raise NoPrescriptionError(
            "the diffusion plan does not apply: it needs a patience whose density at 0 is above 0 "
            "and finite, as otherwise the queue is not of order √λ"
        )
    if isinstance(supply, ShowUp):
        return _in_whole_workers(problem, supply, model)._replace(source=proved)
    objective = Objective(problem, supply, model)
    best = minimise(objective, integer)._replace(
        source=f"a search for the minimum of {_COSTS[method]}"
    )
    if certify:
        return certified(objective, integer, best)._replace(source=proved)
    if model == "exact" and supply.spread.has(sp.sin, sp.cos):  # its valleys can escape a scan
        with suppress(NoCertificateError):
            if (checked := certified(objective, integer, best)).status == "optimal":
                return checked._replace(source=proved)
    return best


def _staff(
    problem: Problem, method: Method, integer: bool, order: int, certify: bool = False
) -> Staffing:
    if method in ("exact", "stochastic-fluid", "diffusion"):
        return _optimise(problem, method, integer, certify)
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
    model = _MODELS.get(method, "fluid")
    if model == "fluid" and isinstance(problem.supply, Supply):
        objective = Objective(problem, problem.supply, model)
        return float(problem.lengths @ objective(objective.place, fixed, pools)[0])
    outcome = partial(CUSTOMER_COSTS[model], problem)
    customers = mean_outcome(problem, outcome, fixed, pools, kinked=model == "fluid")
    return float(problem.lengths @ (wage_rates(problem, fixed, pools) + customers))


def check_method(method: str, order: Number) -> None:
    """Refuse a method that does not exist, or an order that it has no use for."""
    if method not in METHODS:
        raise unknown("method", method, METHODS)
    if whole("`order`", order, least=1, most=MAX_ORDER) > 1 and method != "asymptotic":
        raise InputError("`order` applies to the asymptotic method only")


def _priced(
    problem: Problem, method: Method, staffing: Staffing, integer: bool, certify: bool
) -> Plan:
    fixed, pools, status, source, bound = staffing
    cost, level = plan_cost(problem, fixed, pools), int if integer else float
    warnings = plan_warnings(problem, fixed, pools, target_time(problem, None))
    if status == "stopped early":
        warnings.insert(0, "the search stopped early, so a cheaper plan may exist")
    if method == "diffusion" and not problem.memoryless:
        warnings.append(
            "the diffusion plan knows patience only by its density at 0, which holds while waits "
            "are short; compare it with the exact plan if turnout or demand stray far"
        )
    if certify and bound is None:  # the search over whole workers is exact
        bound = cost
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
        None if bound is None else min(bound, cost),
    )


def _with_surge(problem: Problem, days: Days, plan: Plan, integer: bool) -> Plan:
    """From the plan for the `days` to one for the problem's own periods."""
    try:
        beforehand = solve(unseen(problem), integer=integer).cost
    except UnreachableTargetError:
        beforehand = None
    pools, starts = np.array(plan.flexible), np.flatnonzero(np.diff(days.owner)) + 1
    rates, chances, sizes = (
        tuple(tuple(part.tolist()) for part in np.split(column, starts))
        for column in (days.problem.rates, days.chance, pools)
    )
    saving = None if beforehand is None else beforehand - plan.cost
    general = plan_warnings(days.problem, plan.fixed, pools, target_time(problem, None))
    own = plan_warnings(days.problem, plan.fixed, pools, target_time(problem, None), days.owner)
    cause = "Blend: employees carry the quieter days, and the pool is invited once demand is seen."
    return replace(
        plan,
        flexible=tuple(days.mean(pools).tolist()),
        reason=cause if plan.kind == "blended" else plan.reason,
        warnings=(*(each for each in plan.warnings if each not in general), *own),
        surge=Surge(rates, chances, sizes, beforehand, saving),
    )


def solve(
    problem: Problem,
    method: Method = "exact",
    integer: bool = False,
    *,
    order: Number = 1,
    certify: bool = False,
) -> Plan:
    """Choose the number of employees, and the flexible pool of each period.

    Args:
        problem: The system.
        method: "exact" minimises the true expected cost, equation (2). "stochastic-fluid" keeps
            the noise in turnout and demand but not that of the queue: (3), (9) and (11). "fluid"
            keeps no noise: (4) and (8). "asymptotic" is the paper's formula for large systems.
            "diffusion" keeps all noise, with the queue replaced by its diffusion limit.
        integer: Staff whole workers. The asymptotic plan is rounded, and the others are the
            best among whole numbers. `ShowUp` supply always staffs whole workers.
        order: For "asymptotic", the terms of the hedge series to use. The paper's is 1.
        certify: For "exact", also prove a `lower_bound` within 1e-6 of the cost, by branch and
            bound. It checks on a grid that the customers' cost is convex in the headcount, and
            trusts quadrature to 2e-8 of the cost.

    Returns:
        A `Plan`, whose `status` says how sure it is.

    References:
        Dong and Ibrahim (2017), whose equation numbers these are.

    >>> solve(example_problem(), "fluid")
    <Plan method=fluid, fixed=100, flexible=[100, 0], cost=125.781, status=optimal>
    """
    check_method(method, order)
    integer = integer or isinstance(problem.supply, ShowUp)
    if certify and method != "exact":
        raise InputError("`certify` applies to the exact method only")
    staff = partial(_staff, method=method, integer=integer, order=whole("order", order))
    if not is_seen(problem):
        return _priced(problem, method, staff(problem, certify=certify), integer, certify)
    days, staffing = staff_days(problem, staff)
    staffing = staff(days.problem, certify=True) if certify else staffing
    return _with_surge(
        problem, days, _priced(days.problem, method, staffing, integer, certify), integer
    )


def compare(
    problem: Problem, integer: bool = False, methods: Iterable[Method] = PAPER_METHODS
) -> Comparison:
    """Staff a problem by every method that applies to it.

    Args:
        problem: The system.
        integer: Staff whole workers, as in `solve`.
        methods: By default the paper's four. The exact plan always comes first.

    Returns:
        A `Comparison` of the plans, all at their exact cost.

    >>> compare(example_problem())
    <Comparison exact=121.751, stochastic-fluid=124.686, fluid=125.781, asymptotic=124.686>
    """
    plans, notes = [], []
    chosen: list[Method] = ["exact", *methods]
    for method in dict.fromkeys(chosen):
        try:
            plans.append(solve(problem, method, integer))
        except NoPrescriptionError as absence:
            notes.append(str(absence))
    return Comparison(tuple(plans), tuple(notes))
