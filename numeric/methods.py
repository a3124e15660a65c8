"""The levels that each method staffs, and what a plan costs in the model of each."""

from dataclasses import replace
from functools import partial

import numpy as np

from numeric._numerics.arrays import Array
from numeric.asymptotics.prescriptions import (
    NoPrescriptionError,
    asymptotic_plan,
    beyond_the_paper,
    fluid_plan,
)
from numeric.distributions.turnout import MAX_INVITED
from numeric.evaluation.outcomes import CUSTOMER_COSTS, QueueModel
from numeric.evaluation.pricing import mean_outcome, wage_rates
from numeric.model import Pool, Problem, Supply
from numeric.optimize.bounds import NoCertificateError
from numeric.optimize.certificate import certified
from numeric.optimize.continuous import minimise
from numeric.optimize.objectives import Objective
from numeric.optimize.show_up_pool import pool_too_large
from numeric.optimize.staffing import Staffing
from numeric.optimize.whole_workers import best_whole_plan
from numeric.plans import Method
from numeric.queueing.diffusion import initial_hazard
from symbolic.errors import InputError
from symbolic.inputs import Numbers

SEARCHES = ("exact", "stochastic-fluid", "diffusion")  # they keep the noise, and so the targets
MAX_MIXED_LOAD = 2000
_MODELS: dict[Method, QueueModel] = {"exact": "exact", "diffusion": "diffusion"}
_COSTS = {
    "exact": "equation (2)",
    "diffusion": "the diffusion cost",
    "stochastic-fluid": "the stochastic-fluid cost",
    "fluid": "the fluid cost",
}


def _without_noise(problem: Problem) -> Problem:
    """Everyone who is expected comes, and the forecast is right."""

    def certain(pool: Pool) -> Pool:
        # 29% of 100 is 29 workers, though the product falls just short.
        cap = pool.max_pool and int(round(pool.max_pool * pool.show_rate, 6))
        return Pool(pool.name, pool.wage, Supply(0), cap)

    return problem.with_pools([certain(pool) for pool in problem.pools], demand=None)


def _with_show_rates(problem: Problem, model: QueueModel) -> Staffing:
    most = np.where(problem.pool_caps > MAX_INVITED, MAX_INVITED * problem.show_rates, np.inf)
    if problem.loads.max() > most.min():
        # The search would be long, only to end at the limit; the fluid plan tells at once.
        rough = minimise(Objective(_without_noise(problem), "fluid"), False)
        if (rough.pools > most).any():
            raise pool_too_large(MAX_INVITED)
    return best_whole_plan(problem, model)


def _check_size(problem: Problem) -> None:
    """Beside a spread, a show rate is summed worker by worker at each level that is tried."""
    if problem.in_whole_workers and problem.loads.max() > MAX_MIXED_LOAD:
        raise InputError(
            f"the load is {problem.loads.max():,.0f}, and the limit is {MAX_MIXED_LOAD:,} where "
            "one pool has a show rate and another a spread; describe all the pools in the same way"
        )


def _through_every_valley(objective: Objective, integer: bool, scanned: Staffing) -> Staffing:
    """The plan for a spread that oscillates, whose valleys can escape a scan."""
    if objective.model != "exact":
        cause = "only the exact method searches every valley"
    else:
        try:
            return certified(objective, integer, scanned)
        except NoCertificateError as refusal:
            cause = refusal.cause
    doubt = f"the spread oscillates and {cause}, so a cheaper plan may exist"
    return scanned._replace(warnings=(doubt,))


def _optimise(problem: Problem, method: Method, integer: bool, certify: bool = False) -> Staffing:
    model = _MODELS.get(method, "fluid")
    if model == "diffusion" and initial_hazard(problem.patience) is None:
        raise NoPrescriptionError(
            "the diffusion plan does not apply: it needs a patience whose density at 0 is above 0 "
            "and finite, as otherwise the queue is not of order √λ"
        )
    if problem.has_only_show_rates:
        best = _with_show_rates(problem, model)
    else:
        _check_size(problem)
        objective = Objective(problem, model)
        best = minimise(objective, integer)
        if certify:
            best = certified(objective, integer, best)
        elif problem.has_oscillating_spread:
            best = _through_every_valley(objective, integer, best)
    if best.status == "optimal":
        return best._replace(source=f"the minimum of {_COSTS[method]}, by branch and bound")
    return best._replace(source=f"a search for the minimum of {_COSTS[method]}")


def _by_the_formula(problem: Problem, order: int) -> Staffing:
    plan = asymptotic_plan(problem, order)
    if order > 1 and np.array_equal(plan.pools, asymptotic_plan(problem, 1).pools):
        unused = f"order {order} changes nothing here: no pool has a hedge with further terms"
        return plan._replace(warnings=(unused,))
    return plan


def staff(
    problem: Problem, method: Method, integer: bool, order: int, certify: bool = False
) -> Staffing:
    """The levels of one method, not yet checked, with a row of pools for each period."""
    if method in SEARCHES:
        return _optimise(problem, method, integer, certify)
    if method == "fluid" and problem.targets and problem.targets.max_asa is not None:
        raise NoPrescriptionError("the fluid method has no plan for a target of `max_asa`")
    if method == "asymptotic":
        plan = _by_the_formula(problem, order)
    elif integer or beyond_the_paper(replace(problem, demand=None) if problem.copula else problem):
        plan = _optimise(_without_noise(problem), method, integer)
    else:
        plan = fluid_plan(problem)
    plan = plan._replace(pools=problem.by_pool(plan.pools))
    if problem.in_whole_workers:
        plan = plan._replace(
            pools=plan.pools / problem.show_rates,
            source=f"{plan.source}, rounded to whole invitations",
            searched_cost=None,
        )
    if integer:
        plan = plan._replace(fixed=np.floor(plan.fixed + 0.5), pools=np.floor(plan.pools + 0.5))
    return plan


def plan_cost(
    problem: Problem, fixed: float, flexible: Numbers | Array, method: Method = "exact"
) -> float:
    """The cost of a plan in the model of one method. Arguments are trusted."""
    pools = problem.by_pool(np.asarray(flexible, float))
    if method == "fluid":
        expected = pools * problem.show_rates
        return plan_cost(_without_noise(problem), fixed, expected, "stochastic-fluid")
    model = _MODELS.get(method, "fluid")
    if model == "fluid" and not problem.has_only_show_rates:
        objective = Objective(problem, model)
        return float(problem.lengths @ objective(objective.place, fixed, pools)[0])
    outcome = partial(CUSTOMER_COSTS[model], problem)
    customers = mean_outcome(problem, outcome, fixed, pools, kinked=model == "fluid")
    return float(problem.lengths @ (wage_rates(problem, fixed, pools) + customers))
