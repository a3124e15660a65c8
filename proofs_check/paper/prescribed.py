"""The plans that `solve` prescribes, each against a direct search of its limit objective.

A ladder shows a wrong hedge only through its cost, and only for the cases that it happens to
draw. Here each scaled hedge is read off the plan itself, in every branch.
"""

from dataclasses import replace
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric.asymptotics.prescriptions import threshold_margins
from numeric.model import Demand, Supply
from numeric.solvers import solve
from proofs_check.claims import Check, for_all
from proofs_check.oracle import Oracle, Real, system
from proofs_check.paper.regimes import problem_at, regime_of
from proofs_check.paper.shared import (
    DEMAND_NOISES,
    DENSITY,
    LARGE,
    LINEAR,
    PEAK,
    SERVICE_RATES,
    at_most,
    best_hedge,
    close,
    hedge_cost,
    hedge_reach,
    joint_hedge_cost,
    switching_wage,
    with_corners,
)
from proofs_check.strategies import Money, costs, decimals, noises

_LOAD = 1e8
_PLANS: dict[str, Any] = {"noise": noises(), "service_rate": SERVICE_RATES, **PEAK}


def _minimises(
    oracle: Oracle, hedge: Real, noise: Any, wage: float, beta: float, scale: float
) -> bool:
    """Whether `hedge` is the best against the noise `scale`·ε."""
    given = (oracle, noise, wage, beta, np.sign(scale))
    return at_most(hedge_cost(*given)(hedge / abs(scale)), best_hedge(*given)[1] + 1e-10)


@for_all(
    "prescribed-supply-hedges",
    "At R = 1e8, the asymptotic plan has the fluid m, and its hedges minimise their limit costs.",
    source="Theorems 3 and 4",
    cases=("no hedge", "fixed", "blend", "flexible"),
    **with_corners(costs=costs((0.3, 5)), powers=(0.3, 0.99), **_PLANS),
)
def supply_hedges(oracle: Oracle, **given: Any) -> Check | None:
    noise, money, ratio = given["noise"], given["costs"], given["ratio"]
    if (regime := regime_of(money, given["spread"], None, given["low_length"])) is None:
        return None
    plan, scale = solve(problem_at(_LOAD, **given), "asymptotic"), Supply(given["spread"]).scale
    base = {"fixed": _LOAD, "blend": ratio * _LOAD, "flexible": 0}[regime.workforce]
    needs = [_LOAD - base, max(ratio * _LOAD - base, 0)]
    if regime.q <= 0.5 or regime.workforce == "fixed":
        unhedged = np.allclose([plan.fixed, *plan.flexible], [base, *needs], rtol=1e-13, atol=0)
        return Check(unhedged, "no hedge" if regime.q <= 0.5 else "fixed")
    wages, spread = (money["flexible"], money["beta"]), float(scale(needs[0]))
    holds = close(plan.fixed, base) and _minimises(
        oracle, plan.pool - needs[0], noise, *wages, spread
    )
    if regime.workforce == "blend":
        return Check(holds and plan.flexible[1] == 0, "blend")
    # The cap is ξ + νσ/R, and the quiet period's limit objective is in ξγ + ν.
    quiet = ratio * (plan.pool - _LOAD) + (plan.caps[1] - ratio) * _LOAD
    return Check(
        holds and _minimises(oracle, quiet, noise, *wages, ratio**regime.q * spread), "flexible"
    )


@for_all(
    "prescribed-demand-hedges",
    "Under random demand at R = 1e8, each hedge of the asymptotic plan minimises its limit cost.",
    source="Theorem 6",
    cases=("fixed", "blend", "p > q", "p < q", "p = q"),
    costs=costs((0.3, 5)),
    powers=(0.3, 0.9),
    lead=st.sampled_from([0.0, 0.1, -0.1]),
    demand_noise=st.sampled_from(["beta(2, 5)", "beta(4, 2)"]) | DEMAND_NOISES,
    needs=[DENSITY],
    **_PLANS,
)
def demand_hedges(oracle: Oracle, **given: Any) -> Check | None:
    money, noise, demand_noise, idle = (
        given[k] for k in ("costs", "noise", "demand_noise", "low_length")
    )
    regime = regime_of(money, given["spread"], given["lead"], idle)
    if (
        regime is None
        or close(money["fixed"], money["flexible"])
        or close(money["fixed"] * (1 + idle), money["flexible"])
    ):
        return None
    problem, wage, beta = problem_at(_LOAD, **given), money["flexible"], money["beta"]
    assert isinstance(problem.demand, Demand)
    plan = solve(problem, "asymptotic")
    swings = problem.demand.scale(problem.rates) / given["service_rate"]
    holds = plan.fixed == 0
    if regime.workforce != "flexible":
        # An employee is paid throughout, and spares a flexible worker in any busier period.
        i, paid = int(regime.workforce == "blend"), money["fixed"] * (1 + idle)
        net = (paid - wage) / idle if i else paid
        holds = _minimises(
            oracle, plan.fixed - problem.loads[i], demand_noise, net, beta, -swings[i]
        )
        holds &= not any(plan.flexible[i:])
    for i in range({"fixed": 0, "blend": 1, "flexible": 2}[regime.workforce]):
        surplus = plan.fixed + plan.flexible[i] - problem.loads[i]
        spread = float(Supply(given["spread"]).scale(problem.loads[i] - plan.fixed))
        if not plan.flexible[i]:
            return None  # the load is too small for these hedges
        if regime.p > regime.q:
            holds &= _minimises(oracle, surplus, demand_noise, wage, beta, -swings[i])
        elif regime.p < regime.q:
            holds &= _minimises(oracle, surplus, noise, wage, beta, spread)
        else:
            cost = joint_hedge_cost(noise, demand_noise, swings[i] / spread, wage, beta)
            step = 1e-3 * (hedge_reach(noise) + swings[i] / spread)
            holds &= cost(surplus / spread) <= min(
                cost(surplus / spread + s) for s in (-step, step)
            )
    order = "p > q" if regime.p > regime.q else "p < q" if regime.p < regime.q else "p = q"
    return Check(bool(holds), order if regime.workforce == "flexible" else regime.workforce)


@for_all(
    "fixed-hedge-closed-form",
    "Theorem 6(a): under steady demand the employees' hedge is the newsvendor's quantile of δ/μ.",
    source="Theorem 6(a)",
    costs=costs((1, 3)),
    demand_noise=DEMAND_NOISES,
    service_rate=SERVICE_RATES,
)
def fixed_hedge(oracle: Oracle, costs: Money, demand_noise: str, service_rate: float) -> bool:
    demand = Demand("10", demand_noise)
    plan = solve(
        system(costs, "uniform", "sqrt(n)", [100], service_rate=service_rate, demand=demand),
        "asymptotic",
    )
    return _minimises(
        oracle, plan.fixed - 100, demand_noise, costs["fixed"], costs["beta"], -10 / service_rate
    )


@for_all(
    "blended-hedge-closed-form",
    "In (EC.6) the employees take no hedge, and the pool takes γ*.",
    source="Theorem 4(b.II)",
    needs=[DENSITY],
    noise=noises(),
    costs=costs((1, 3)),
    low_length=PEAK["low_length"],
    more=decimals(0, 1),
)
def blended_hedge(
    oracle: Oracle, noise: Any, costs: Money, low_length: float, more: float
) -> bool | None:
    if (premium := costs["fixed"] * (1 + low_length) - costs["flexible"]) <= 0:
        return None
    given = (oracle, noise, costs["flexible"], costs["beta"])
    stated = hedge_cost(*given)(oracle.theory(noise, costs["beta"]).gamma(costs["flexible"]))
    return at_most(stated, premium * more + best_hedge(*given)[1])


@for_all(
    "prescribed-series",
    "With an order k, the asymptotic plan has the fluid m, and pools from k terms of the series.",
    order=st.integers(2, 3),
    noise=st.sampled_from(["uniform", "beta(2, 5)"]),
    costs=costs((0.3, 0.9)),
    powers=(0.3, LARGE[1]),
    service_rate=SERVICE_RATES,
    needs=[DENSITY],
)
def series(
    oracle: Oracle, noise: Any, spread: str, costs: Money, order: int, service_rate: float = 1.0
) -> bool:
    problem = system(costs, noise, spread, [_LOAD, _LOAD / 3], service_rate=service_rate)
    plan = solve(problem, "asymptotic", order=order)
    theory = Oracle().theory(noise, costs["beta"])
    pools = [
        max(theory.hedged_pool(costs["flexible"], spread, load, order), 0)
        for load in (_LOAD, _LOAD / 3)
    ]
    return plan.fixed == 0 and np.allclose(plan.flexible, pools, rtol=1e-13)


@for_all(
    "threshold-margins",
    "The margins that a sweep draws pass 0 at ζ₀ and at ζ₁.",
    **LINEAR | {"costs": costs((1, 1)), "low_length": decimals(0.2, 1, 1)},
    service_rate=SERVICE_RATES,
)
def margins(
    oracle: Oracle, noise: Any, a: float, costs: Money, low_length: float, service_rate: float = 1.0
) -> bool | None:
    beta, wages = costs["beta"], np.array([1, 1 + low_length]) * costs["fixed"]
    if wages[1] > 0.95 * beta:
        return None
    periods = [100, 40, 0], [1, low_length, 1e-12]
    problem = system(costs, noise, f"{a}*n", *periods, service_rate=service_rate)
    for i, wage in enumerate(wages):
        threshold = float(switching_wage(oracle, noise, a, wage / beta)) * beta
        below, above = (
            threshold_margins(
                replace(problem, costs=replace(problem.costs, flexible=threshold * step))
            )[i]
            for step in (1 - 1e-4, 1 + 1e-4)
        )
        if below is None or above is None or not below < 0 < above:
            return False
    return True
