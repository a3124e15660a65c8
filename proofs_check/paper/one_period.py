"""Claims about the best plan under steady demand, against direct minimisation."""

from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from numeric.model import Supply
from numeric.plans import Method
from numeric.solvers import solve
from proofs_check.claims import Check, for_all
from proofs_check.oracle import Oracle, Real, system
from proofs_check.paper import printed
from proofs_check.paper.shared import (
    ANY,
    CHEAP_FLEXIBLE,
    DENSITY,
    IMPATIENCE,
    LINEAR,
    SERVICE_RATES,
    at_most,
    best_hedge,
    best_share,
    close,
    formula_value,
    hedge_cost,
)
from proofs_check.strategies import Money, costs, decimals, loads, noises

_CONCAVE: dict[str, Any] = {
    "noise": noises(),
    "powers": (0.01, 1 - 1e-6),
    "service_rate": SERVICE_RATES,
}
_SHAPE: dict[str, Any] = {"pool": loads(2, 300), "score": decimals(-0.9, 0.9), **_CONCAVE}
_UNIT_COSTS = {"fixed": 0.5, "flexible": 0.25, "beta": 1.0}
_U_SHAPE = {
    "noise": "density(0.005 + 1.485*x^2, -1, 1)",
    "spread": "n^0.75",
    "pool": 100,
    "score": 0.0,
}


def _at_pool(oracle: Oracle, formula: sp.Expr, noise: Any, spread: str, **values: Real) -> Real:
    scale = Supply(spread).scale
    spreads = {
        "sigma": scale,
        "sigma_1": partial(scale, derivative=1),
        "sigma_2": partial(scale, derivative=2),
    }
    return formula_value(oracle, formula, noise, m=0, **spreads, **values)


def _pool_only(
    oracle: Oracle, noise: Any, spread: str, costs: Money, load: float, service_rate: float
) -> Real | None:
    """The best pool without fixed staff, by search; None where the optimum is not within it."""
    problem = system(costs, noise, spread, [load], service_rate=service_rate)
    high = load + 4 * float(Supply(spread).scale(load))
    pool, _ = oracle.minimise(lambda n: oracle.relaxed_cost(problem, 0, [n]), 0, high)
    return pool if 0.05 * load < pool < 0.99 * high else None


def _equation_5(
    fractile: sp.Expr,
    oracle: Oracle,
    noise: Any,
    spread: str,
    costs: Money,
    load: float,
    service_rate: float = 1.0,
) -> bool | None:
    pool = _pool_only(oracle, noise, spread, costs, load, service_rate)
    if pool is None or oracle.law(noise).discrete:
        return None
    level = _at_pool(
        oracle, fractile, noise, spread, R=load, n=pool, c1=costs["flexible"], beta=costs["beta"]
    )
    return bool(
        abs(level - oracle.law(noise).cdf((load - pool) / Supply(spread).scale(pool))) < 1e-4
    )


_POOLS: dict[str, Any] = {"costs": CHEAP_FLEXIBLE, "load": loads(20, 2000), **_CONCAVE}
theorem_2_printed = for_all(
    "theorem-2-printed",
    "The best pool solves equation (5) as printed, with c₁/β − σ′L(z) in its bracket.",
    source="Theorem 2, equation (5)",
    expected="refuted",
    correction="theorem-2",
    pinned={"noise": "uniform", "spread": "n^0.75", "costs": _UNIT_COSTS, "load": 100},
    **_POOLS,
)(partial(_equation_5, printed.FRACTILE))
theorem_2_holds = for_all(
    "theorem-2-at-optimum",
    "The best pool, found by direct search, solves the corrected equation (5).",
    source="Theorem 2",
    **_POOLS,
)(partial(_equation_5, printed.FRACTILE_CORRECTED))


def _second_difference(
    oracle: Oracle, noise: Any, spread: str, pool: float, score: float, service_rate: float
) -> tuple[Real | None, Real]:
    """The load that lies `score` spreads above the pool, and the bend of Π̄ there."""
    scale = float(Supply(spread).scale(pool))
    load = pool + scale * score
    if load <= 0:
        return None, 0
    problem = system(_UNIT_COSTS, noise, spread, [load], service_rate=service_rate)
    step = oracle.number(min(scale, pool)) / 200
    low, middle, high = (oracle.relaxed_cost(problem, 0, [pool + i * step]) for i in (-1, 0, 1))
    return load, (low - 2 * middle + high) / step**2


@for_all(
    "ec3-second-derivative-printed",
    "∂²Π̄/∂n² has the term +σ″∫x·f(x)dx.",
    source="Section EC.3",
    expected="refuted",
    correction="ec3-second-derivative",
    pinned={"noise": "uniform", "spread": "n^0.75", "pool": 10, "score": 0.0},
    **_SHAPE,
)
def printed_curvature(
    oracle: Oracle, noise: Any, spread: str, pool: float, score: float, service_rate: float = 1.0
) -> bool | None:
    load, bend = _second_difference(oracle, noise, spread, pool, score, service_rate)
    if load is None or abs(bend) < 1e-6 or oracle.law(noise).discrete:
        return None
    stated, corrected = (
        _at_pool(oracle, formula, noise, spread, R=load, n=pool, beta=1)
        for formula in (printed.CURVATURE, printed.CURVATURE_CORRECTED)
    )
    # Beside a kink of f, a difference quotient is too coarse to judge any formula by.
    return close(stated, bend, 0.01) if close(corrected, bend, 0.003) else None


@for_all(
    "stochastic-fluid-convex-in-n",
    "For a concave spread, Π̄ is convex in n.",
    source="Section EC.3",
    expected="refuted",
    correction="ec3-second-derivative",
    pinned=_U_SHAPE,
    **_SHAPE,
)
def convex_in_n(
    oracle: Oracle, noise: Any, spread: str, pool: float, score: float, service_rate: float = 1.0
) -> bool | None:
    load, bend = _second_difference(oracle, noise, spread, pool, score, service_rate)
    return None if load is None else bool(bend > -1e-6)


def _lemma_3(
    case: str,
    oracle: Oracle,
    noise: Any,
    a: float,
    costs: Money,
    load: float,
    service_rate: float = 1.0,
) -> Check | None:
    theory = oracle.theory(noise, costs["beta"])
    fixed_only = costs["flexible"] > costs["fixed"] + theory.omega(costs["fixed"], a)
    if fixed_only != (case == "a"):
        return None
    stated = (load, [0]) if fixed_only else (0, [load * theory.eta(costs["flexible"], a)])
    problem = system(costs, noise, f"{a}*n", [load], service_rate=service_rate)
    best = solve(problem, "stochastic-fluid")
    found = oracle.relaxed_cost(problem, best.fixed, best.flexible)
    return Check(close(oracle.relaxed_cost(problem, *stated), found), case)


lemma_3 = [
    for_all(
        f"lemma-3-{case}",
        statement,
        source=f"Lemma 3({case})",
        cases=[case],
        load=loads(),
        service_rate=SERVICE_RATES,
        **LINEAR,
    )(partial(_lemma_3, case))
    for case, statement in (
        ("a", "For σ = a·n and c₁ > c₀ + ω, the best plan is m = R alone."),
        ("b", "For σ = a·n and c₁ ≤ c₀ + ω, the best plan is n = η*R alone."),
    )
]


def _side_of_one(reverse: bool, oracle: Oracle, noise: Any, a: float, costs: Money) -> Check | None:
    share, _ = best_share(oracle, noise, a, costs)
    if abs(share - 1) < 1e-5:
        return None
    cheap = costs["flexible"] <= formula_value(
        oracle, printed.ETA_SIDE_WAGE, noise, a=a, beta=costs["beta"]
    )
    return Check((share > 1) == (cheap != reverse), "η* > 1" if share > 1 else "η* < 1")


eta_side = for_all(
    "lemma-3-eta-side",
    "η* ≥ 1 exactly when c₁ ≤ βF(0) − βaL(0).",
    source="Lemmas 3 and 5",
    cases=("η* > 1", "η* < 1"),
    **LINEAR,
)(partial(_side_of_one, False))
eta_side_printed = for_all(
    "ec4-eta-side-printed",
    "y* < 1 when Ξ₂′(1) < 0, and y* > 1 otherwise.",
    source="Section EC.4",
    expected="refuted",
    correction="lemma-3-eta-side",
    pinned={"noise": "uniform", "a": 0.25, "costs": _UNIT_COSTS},
    **LINEAR,
)(partial(_side_of_one, True))


@for_all(
    "omega-negative",
    "ω < 0.",
    source="Section 5.2",
    **LINEAR,
)
def omega_negative(oracle: Oracle, noise: Any, a: float, costs: Money) -> bool:
    return bool(oracle.theory(noise, costs["beta"]).omega(costs["fixed"], a) < 0)


@for_all(
    "gamma-closed-form",
    "γ* = −F⁻¹(c₁/β) minimises c₁γ + βE[(−γ − ε)⁺].",
    noise=noises(),
    costs=costs(),
    needs=[DENSITY],
)
def gamma_closed_form(oracle: Oracle, noise: Any, costs: Money) -> bool:
    given = (oracle, noise, costs["flexible"], costs["beta"])
    stated = oracle.theory(noise, costs["beta"]).gamma(costs["flexible"])
    return at_most(hedge_cost(*given)(stated), best_hedge(*given)[1])


def _never_blends(
    method: Method,
    oracle: Oracle,
    noise: Any,
    spread: str,
    costs: Money,
    load: float,
    impatience: float,
    service_rate: float = 1.0,
) -> bool:
    problem = system(costs, noise, spread, [load], impatience=impatience, service_rate=service_rate)
    blend = solve(problem, method)
    if blend.kind != "blended":
        return True
    price = oracle.cost if method == "exact" else oracle.relaxed_cost
    # A wage of β rules a resource out.
    rivals = [
        solve(replace(problem, costs=replace(problem.costs, **{unused: problem.beta})), method)
        for unused in ("fixed", "flexible")
    ]
    pure = min(price(problem, plan.fixed, plan.flexible) for plan in rivals)
    return bool(price(problem, blend.fixed, blend.flexible) > pure * (1 - 1e-5))


_STEADY: dict[str, Any] = {
    "noise": noises(),
    "costs": costs((0.7, 1.1)),
    "load": loads(20, 300),
    "impatience": IMPATIENCE,
    "powers": ANY,
    "service_rate": SERVICE_RATES,
}
never_blends = for_all(
    "stationary-never-blends-relaxed",
    "For steady demand and a concave spread, no blend beats both pure plans in problem (3).",
    source="Section 5",
    needs=[DENSITY],
    **_STEADY,
)(partial(_never_blends, "stochastic-fluid"))
never_blends_exact = for_all(
    "stationary-never-blends-exact",
    "Even at a finite load, no blend beats both pure plans in problem (2).",
    source="own, on section 5.3, which speaks only of large loads",
    expected="refuted",
    correction="stationary-never-blends-relaxed",
    pinned={
        "noise": "uniform",
        "spread": "0.25*n",
        "costs": {"fixed": 1.0, "flexible": 0.9, "beta": 4.0},
        "load": 100,
        "impatience": 3.0,
    },
    **_STEADY,
)(partial(_never_blends, "exact"))
