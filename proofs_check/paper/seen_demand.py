"""Pools that are invited once demand is seen: formulas and solver, against direct search."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric._numerics.lambdified import value_of
from numeric.given_plan import evaluate
from numeric.model import Demand
from numeric.solvers import solve
from proofs_check.claims import Check, for_all
from proofs_check.oracle import Oracle, system
from proofs_check.paper.shared import (
    ABOVE_MINUS_1,
    DEMAND_NOISES,
    DENSITY,
    SLOPES,
    at_most,
    best_share,
    close,
)
from proofs_check.strategies import Money, costs, decimals
from symbolic.catalogue import derive_formulas
from symbolic.results import Row

_FLOATS = Oracle()
_LOAD = 200.0
_SAME_PLACE = 1e-4  # a search by costs places a minimum to about half their digits
_SAME_ON_OTHER_DAYS = 1e-4  # of a cost: the solver puts a finite set of days for the density
# A solve takes a tenth of a second, so its claims draw from a few systems.
_FEW: dict[str, Any] = {
    "wage": st.sampled_from([0.2, 0.45]),
    "service_rate": st.sampled_from([60.0, 0.5]),
}


@cache
def _formulas() -> Row:
    return dict(derive_formulas("seen-demand")[0].results)


def _uncovered(demand_noise: str, swing: float, fixed: float) -> float:
    """E[(R + swing·δ − m)⁺]."""
    return float(_FLOATS.shortfall(demand_noise, _LOAD - fixed, -swing))


def _best_level(demand_noise: str, swing: float, wage: float, kappa: float) -> tuple[float, float]:
    """The best m and its cost, if each unit of load that it leaves costs κ."""
    return _FLOATS.minimise(
        lambda fixed: wage * fixed + kappa * _uncovered(demand_noise, swing, fixed), 0, 2 * _LOAD
    )


@for_all(
    "seen-demand-formulas",
    "For σ = a·n, κ > c₀ and a load R + sδ that is seen, the best stochastic-fluid plan has "
    "m = R + sF⁻¹(1 − c₀/κ) and the pool η*(R + sδ − m)⁺, where F is the law of δ.",
    needs=[DENSITY, ABOVE_MINUS_1],
    noise=st.sampled_from(["uniform", "beta(2, 5)"]),
    a=SLOPES,
    costs=costs((1, 3)),
    demand_noise=DEMAND_NOISES,
    swing=decimals(10, 100, 0),
    seen=decimals(-1, 1),
)
def formulas(
    _: Oracle, noise: Any, a: float, costs: Money, demand_noise: str, swing: float, seen: float
) -> bool | None:
    share, kappa = best_share(_FLOATS, noise, a, costs)
    if not costs["fixed"] < kappa < costs["beta"]:
        return None
    known = {"R": _LOAD, "s": swing, "c0": costs["fixed"], "kappa": kappa, "eta_star": share}
    fixed = float(value_of(_formulas()["fixed"], _FLOATS.law(demand_noise), **known))
    pool = value_of(_formulas()["pool"], m=fixed, delta=seen, **known)
    cost = costs["fixed"] * fixed + kappa * _uncovered(demand_noise, swing, fixed)
    need = _LOAD + swing * seen - fixed
    on_the_day = costs["flexible"] * pool + costs["beta"] * _FLOATS.shortfall(
        noise, need - pool, a * pool
    )
    least = _best_level(demand_noise, swing, costs["fixed"], kappa)[1]
    return at_most(cost, least) and close(on_the_day, kappa * max(need, 0))


@for_all(
    "seen-demand-relaxed",
    "For σ = n/4 and a skewed demand that is seen, the asymptotic plan has the least "
    "stochastic-fluid cost, and the pool η*(R − m)⁺ on each day.",
    cases=("flexible", "blended"),
    demand_noise=st.sampled_from(["beta(2, 5)", "beta(4, 2)"]),
    **_FEW,
)
def relaxed(_: Oracle, wage: float, demand_noise: str, service_rate: float) -> Check:
    money, demand = (
        {"fixed": 0.3, "flexible": wage, "beta": 1.0},
        Demand("0.3*lam", demand_noise, True),
    )
    problem = system(money, "uniform", "n/4", [_LOAD], service_rate=service_rate, demand=demand)
    plan, swing = solve(problem, "asymptotic"), 0.3 * _LOAD
    assert plan.surge
    share, kappa = best_share(_FLOATS, "uniform", 0.25, money)
    uncovered = _uncovered(demand_noise, swing, plan.fixed)
    least = _best_level(demand_noise, swing, money["fixed"], kappa)[1]
    needs = np.maximum(np.array(plan.surge.arrival_rates[0]) / service_rate - plan.fixed, 0)
    holds = (
        close(money["fixed"] * plan.fixed + kappa * uncovered, least)
        and close(plan.objective, least, _SAME_ON_OTHER_DAYS)
        and close(plan.flexible[0], share * uncovered, _SAME_PLACE)
        and np.allclose(plan.surge.pools[0], share * needs, rtol=_SAME_PLACE)
    )
    return Check(holds, plan.kind)


@for_all(
    "seen-demand-exact",
    "If each of two periods has one of two loads, and that is seen, the exact plan and its price "
    "are those of four known periods, and seeing saves what the plan made beforehand costs more.",
    **_FEW,
)
def exact(_: Oracle, wage: float, service_rate: float) -> bool:
    money = {"fixed": 0.3, "flexible": wage, "beta": 1.0}
    rates: dict[str, Any] = {"impatience": 3.0, "service_rate": service_rate}
    # δ is −1 on two days in three and 2 on the third, so the load is 0.8R or 1.4R.
    demand = Demand("0.2*lam", [-1, -1, 2])
    unseen = system(money, "uniform", "n/4", [50, 100], [3, 1.5], demand=demand, **rates)
    seen = replace(unseen, demand=replace(demand, seen=True))
    known = solve(system(money, "uniform", "n/4", [40, 70, 80, 140], [2, 1, 1, 0.5], **rates))
    plan = solve(seen)
    assert plan.surge and plan.surge.value_of_information is not None
    mean_pools = np.reshape(known.flexible, (2, 2)) @ [2 / 3, 1 / 3]
    return (
        close(plan.cost, known.cost)
        and close(evaluate(seen, known.fixed).cost, known.cost)
        and np.allclose(plan.flexible, mean_pools, rtol=_SAME_PLACE, atol=_SAME_PLACE)
        and close(plan.cost + plan.surge.value_of_information, solve(unseen).cost)
    )
