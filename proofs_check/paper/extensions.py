"""Several pools, a correlation and the worst case: what no proof covers, and the solvers."""

import math
from dataclasses import replace
from functools import cache
from typing import Any

from hypothesis import strategies as st
from scipy import special

from numeric._numerics.lambdified import on_arrays, value_of
from numeric.given_plan import evaluate
from numeric.model import Demand, Pool, Problem, Supply
from numeric.plans import Plan
from numeric.solvers import solve
from proofs_check.claims import Check, for_all
from proofs_check.oracle import Oracle, system
from proofs_check.paper.shared import DENSITY, SLOPES, at_most, best_share, close
from proofs_check.strategies import Money, costs, decimals
from symbolic.theory import correlation, worst_case

_FLOATS = Oracle()
_LOAD = 100.0
_LARGE_LOAD = 1e4  # at which the queue's term leaves a ceiling little slack
_LEAST_POOL = 1e-4 * _LOAD  # a search leaves less than this of a pool that does not pay
# A solve takes up to half a second, so these claims draw from a few systems.
_SIDES = st.sampled_from([0.97, 1.03])  # a wage, over the threshold that it is to test
_DEAR_EMPLOYEES = {"fixed": 0.95, "flexible": 0.3, "beta": 1.0}


def _with_second_pool(problem: Problem, wage: float, supply: Supply) -> Problem:
    return problem.with_pools([problem.only_pool, Pool("second", wage, supply)])


@for_all(
    "several-pools-used",
    "For two pools of any laws with linear spreads, and dear employees, the best stochastic-fluid "
    "plan uses the second pool exactly when its wage is below the effective wage κ of the first.",
    cases=("used", "unused"),
    needs=[DENSITY],
    noise=st.sampled_from(["uniform", "beta(2, 5)"]),
    second=st.sampled_from([("0.1*n", "triangular"), ("0.9*n", "beta(4, 2)")]),
    side=_SIDES,
)
def used(_: Oracle, noise: Any, second: tuple[str, str], side: float) -> Check | None:
    kappa = best_share(_FLOATS, noise, 0.4, _DEAR_EMPLOYEES)[1]
    if kappa >= _DEAR_EMPLOYEES["fixed"]:
        return None
    alone = system(_DEAR_EMPLOYEES, noise, "0.4*n", [_LOAD])
    plan = solve(_with_second_pool(alone, side * kappa, Supply(*second)), "stochastic-fluid")
    is_used = plan.pools[1].flexible[0] > _LEAST_POOL
    saves = not at_most(kappa * _LOAD * (1 - 1e-7), plan.objective)
    return Check(is_used == saves == (side < 1), "used" if side < 1 else "unused")


def _threshold(noise: Any, rho: float, **known: float) -> float:
    """The derived ζ, with its mean by quadrature."""
    score = value_of(correlation.demand_score(), Phiinv=special.ndtri, **known)

    def when_short(turnout: Any) -> Any:
        scores = special.ndtri(_FLOATS.law(noise).cdf(turnout).clip(1e-300, 1 - 1e-16))
        chance = correlation.chance_given_score()
        return turnout * on_arrays(chance, Phi=special.ndtr, X=scores, rho=rho, z0=score)

    mean = _FLOATS.mean(noise, when_short)
    return float(value_of(correlation.threshold(), Mean=lambda _: mean, J=1, epsilon=1, **known))


@for_all(
    "correlation-threshold",
    "For σ = a·n and any two laws under a normal copula, where employees would be hired without a "
    "pool, the best stochastic-fluid plan has a pool exactly when c₁ < c₀ + aβE[εJ]. Here J is 1 "
    "on the days that would then have a shortage.",
    cases=("a dearer pool pays", "a cheaper pool does not"),
    needs=[DENSITY],
    noise=st.just("beta(2, 5)"),
    rho=st.sampled_from([0.6, -0.6]),
    side=_SIDES,
)
def threshold(_: Oracle, noise: Any, rho: float, side: float) -> Check | None:
    money = {"fixed": 0.3, "beta": 1.0}
    wage = side * _threshold(noise, rho, c0=money["fixed"], beta=money["beta"], a=0.5)
    if wage <= 0:
        return None
    demand = Demand(0.3 * _LOAD, "uniform", correlation=rho)
    problem = system({**money, "flexible": wage}, noise, "0.5*n", [_LOAD], demand=demand)
    is_used = solve(problem, "stochastic-fluid").flexible[0] > _LEAST_POOL
    surprise = "a dearer pool pays" if side < 1 else "a cheaper pool does not"
    is_surprising = (side < 1) == (wage > money["fixed"])
    return Check(is_used == (side < 1), surprise if is_surprising else "")


@for_all(
    "worst-case-kappa",
    "The best stochastic-fluid plan for the noise worst_case has the derived κ and η*.",
    a=SLOPES,
    costs=costs((0.3, 0.95)),
)
def kappa(_: Oracle, a: float, costs: Money) -> bool:
    known = {"a": a, "c1": costs["flexible"], "beta": costs["beta"]}
    wage = value_of(worst_case.effective_wage(), **known)
    share = value_of(worst_case.best_share(), kappa=wage, **known)
    problem = system({**costs, "fixed": costs["beta"]}, "worst_case", f"{a}*n", [_LOAD])
    plan = solve(problem, "stochastic-fluid")
    return close(plan.objective, wage * _LOAD) and close(plan.flexible[0], share * _LOAD, 1e-4)


def _two_points(chance: float) -> str:
    """The law with mean 0 and variance 1 whose lower value has this `chance`."""
    odds = math.sqrt(chance / (1 - chance))
    return f"atoms({{{-1 / odds!r}: {chance!r}, {odds!r}: {1 - chance:.12g}}})"


def _beside(problem: Problem, other: str) -> Problem:
    if other == "a second pool":
        return _with_second_pool(problem, 0.33, Supply("0.3*n", "uniform"))
    return replace(problem, demand=Demand("0.1*lam", "uniform"))


@cache
def _cautious(other: str) -> Plan:
    problem = system(_DEAR_EMPLOYEES, "worst_case", "0.1*n", [_LARGE_LOAD])
    return solve(_beside(problem, other), "stochastic-fluid")


@for_all(
    "worst-case-ceiling-joint",
    "Beside an independent second pool or random demand, too, no law of ε with mean 0 and variance "
    "1 takes the exact cost of a plan above its cost ceiling. Laws on two points are tried.",
    cases=("a second pool", "random demand"),
    other=st.sampled_from(["a second pool", "random demand"]),
    chance=decimals(0.05, 0.95),
)
def ceiling_beside(_: Oracle, other: str, chance: float) -> Check:
    plan = _cautious(other)
    truth = _beside(system(_DEAR_EMPLOYEES, _two_points(chance), "0.1*n", [_LARGE_LOAD]), other)
    assert plan.cost_ceiling is not None
    return Check(at_most(evaluate(truth, plan.fixed, plan.pools).cost, plan.cost_ceiling), other)
