"""Claims about the fluid plans, and about a linear spread over several periods."""

from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric.solvers import solve
from proofs_check.claims import Check, for_all
from proofs_check.oracle import Oracle, system
from proofs_check.paper import printed
from proofs_check.paper.shared import (
    DENSITY,
    LARGE,
    LINEAR,
    PEAK,
    SERVICE_RATES,
    SLOPES,
    at_most,
    best_hedge,
    best_share,
    close,
    formula_value,
    hedge_cost,
    switching_wage,
)
from proofs_check.strategies import Money, costs, decimals, loads, noises

_THRESHOLD: dict[str, Any] = {
    "needs": LINEAR["needs"],
    "noise": noises(),
    "a": SLOPES,
    "fixed_wage": decimals(0.05, 0.45),
    "low_length": decimals(0.2, 1, 1),
}
_EXAMPLE = {"noise": "uniform", "a": 0.25, "fixed_wage": 0.25, "low_length": 1.0}


def _linear_programme(costs: Money, demand: list[float], lengths: list[float]) -> float:
    """The fluid optimum over m, each nᵢ and each shortage."""
    from scipy.optimize import linprog

    time, count = np.array(lengths), len(demand)
    prices = np.r_[costs["fixed"] * time.sum(), costs["flexible"] * time, costs["beta"] * time]
    cover = np.hstack([np.ones((count, 1)), np.eye(count), np.eye(count)])
    return float(linprog(prices, -cover, -np.array(demand)).x @ prices)


def _fluid_is(
    oracle: Oracle,
    costs: Money,
    demand: list[float],
    lengths: list[float],
    fixed: float,
    service_rate: float,
    tie: bool = False,
) -> bool:
    problem = system(costs, "uniform", "0", demand, lengths, service_rate=service_rate)
    best = _linear_programme(costs, demand, lengths)
    stated = oracle.relaxed_cost(problem, fixed, [max(load - fixed, 0) for load in demand])
    plan = solve(problem, "fluid")
    is_stated = close(plan.fixed, fixed, 1e-15) or tie  # λ/μ is rounded
    return close(stated, best) and close(plan.objective, best) and is_stated


def _lemma_2(
    case: str, oracle: Oracle, costs: Money, load: float, service_rate: float = 1.0
) -> Check | None:
    if (costs["fixed"] <= costs["flexible"]) != (case == "a"):
        return None
    fixed = load if case == "a" else 0
    return Check(_fluid_is(oracle, costs, [load], [1], fixed, service_rate), case)


def _lemma_4(
    case: str,
    oracle: Oracle,
    costs: Money,
    ratio: float,
    low_length: float,
    service_rate: float = 1.0,
) -> Check | None:
    c0, c1 = costs["fixed"], costs["flexible"]
    reached, fixed = (
        ("ii", 0.0)
        if c0 > c1
        else ("i-a", 100.0)
        if c0 <= c1 / (1 + low_length)
        else ("i-b", 100 * ratio)
    )
    if reached != case:
        return None
    return Check(
        _fluid_is(
            oracle,
            costs,
            [100, 100 * ratio],
            [1, low_length],
            fixed,
            service_rate,
            close(c0, c1 / (1 + low_length)),
        ),
        case,
    )


def _lemma_5(
    case: str,
    oracle: Oracle,
    noise: Any,
    a: float,
    costs: Money,
    ratio: float,
    low_length: float,
    service_rate: float = 1.0,
) -> Check | None:
    theory, c0, c1 = oracle.theory(noise, costs["beta"]), costs["fixed"], costs["flexible"]
    reached = (
        "c" if c1 < theory.zeta0(c0, a) else "b" if c1 < theory.zeta1(c0, a, 1, low_length) else "a"
    )
    if reached != case:
        return None
    demand = [100, 100 * ratio]
    fixed = {"a": demand[0], "b": demand[1], "c": 0}[case]
    problem = system(costs, noise, f"{a}*n", demand, [1, low_length], service_rate=service_rate)
    share = theory.eta(c1, a)
    stated = oracle.relaxed_cost(problem, fixed, [share * max(load - fixed, 0) for load in demand])
    best = solve(problem, "stochastic-fluid")
    return Check(close(stated, oracle.relaxed_cost(problem, best.fixed, best.flexible)), case)


def _by_case(lemma: int, function: Any, statements: dict[str, str], **inputs: Any) -> list[Any]:
    return [
        for_all(
            f"lemma-{lemma}-{case}",
            text,
            source=f"Lemma {lemma}({case})",
            cases=[case],
            service_rate=SERVICE_RATES,
            **inputs,
        )(partial(function, case))
        for case, text in statements.items()
    ]


lemma_2 = _by_case(
    2,
    _lemma_2,
    {"a": "For c₀ ≤ c₁, the fluid plan is m = R.", "b": "For c₁ < c₀, the fluid plan is n = R."},
    costs=costs(),
    load=loads(),
)
lemma_4 = _by_case(
    4,
    _lemma_4,
    {
        "i-a": "For c₀ ≤ c₁T_H/(T_H + T_L), the fluid plan is all fixed.",
        "i-b": "For c₁T_H/(T_H + T_L) < c₀ ≤ c₁, it is m = R_L with a pool R_H − R_L.",
        "ii": "For c₀ > c₁, the fluid plan is all flexible.",
    },
    costs=costs(),
    **PEAK,
)
lemma_5 = _by_case(
    5,
    _lemma_5,
    {
        "a": "For σ = a·n and c₁ from the corrected ζ₁ up, the best plan is all fixed.",
        "b": "For ζ₀ ≤ c₁ < ζ₁ (corrected), the best plan is m = R_L with a pool η*(R_H − R_L).",
        "c": "For c₁ < ζ₀, the best plan is a pool η*R_H, capped at R_L/R_H.",
    },
    **LINEAR,
    **PEAK,
)


@for_all(
    "lemma-5-zeta1",
    "With c₀′ for c₀ throughout, ζ₁ is where the pool goes out of use.",
    source="Lemma 5",
    **_THRESHOLD,
)
def zeta1(
    oracle: Oracle, noise: Any, a: float, fixed_wage: float, low_length: float
) -> bool | None:
    if 1 + a * oracle.law(noise).quantile(fixed_wage * (1 + low_length)) <= 0:
        return None  # only a noise beyond [−1, 1] gets here
    stated = oracle.theory(noise, 1).zeta1(fixed_wage, a, 1, low_length)
    return close(stated, switching_wage(oracle, noise, a, fixed_wage * (1 + low_length)))


@for_all(
    "lemma-5-zeta1-printed",
    "The printed ζ₁, with c₀ outside F⁻¹, is where the pool goes out of use.",
    source="Section 6.1.2, Lemma 5, section EC.6",
    expected="refuted",
    correction="lemma-5-zeta1",
    pinned=_EXAMPLE,
    **_THRESHOLD,
)
def zeta1_printed(
    oracle: Oracle, noise: Any, a: float, fixed_wage: float, low_length: float
) -> bool:
    stated = formula_value(
        oracle, printed.ZETA_1, noise, c0=fixed_wage, a=a, beta=1, T_H=1, T_L=low_length
    )
    return close(stated, switching_wage(oracle, noise, a, fixed_wage * (1 + low_length)), 1e-3)


@for_all(
    "zeta0-below-zeta1",
    "ζ₀ is below the corrected ζ₁.",
    source="Section 6.1.2",
    **_THRESHOLD,
)
def ordered(oracle: Oracle, noise: Any, a: float, fixed_wage: float, low_length: float) -> bool:
    theory = oracle.theory(noise, 1)
    return bool(theory.zeta0(fixed_wage, a) < theory.zeta1(fixed_wage, a, 1, low_length))


@for_all(
    "printed-zeta1-below-zeta0",
    "The printed ζ₁ is never above ζ₀, so it leaves no wage for the blend of Lemma 5(b).",
    **_THRESHOLD,
)
def no_room(oracle: Oracle, noise: Any, a: float, fixed_wage: float, low_length: float) -> bool:
    given = {"c0": fixed_wage, "a": a, "beta": 1, "T_H": 1, "T_L": low_length}
    stated = formula_value(oracle, printed.ZETA_1, noise, **given)
    return at_most(stated, switching_wage(oracle, noise, a, fixed_wage))


@for_all(
    "zeta1-below-c0-printed",
    "The pool goes out of use at a wage below c₀, as it would at the printed ζ₁.",
    source="Section 6.1.2",
    expected="refuted",
    correction="lemma-5-zeta1",
    pinned=_EXAMPLE,
    **_THRESHOLD,
)
def below_c0(oracle: Oracle, noise: Any, a: float, fixed_wage: float, low_length: float) -> bool:
    return bool(switching_wage(oracle, noise, a, fixed_wage * (1 + low_length)) < fixed_wage)


@for_all(
    "effective-wage",
    "For σ = a·n and any number of periods, the newsvendor plan at the wage κ is the best.",
    cases=("fixed", "blended", "flexible"),
    periods=st.lists(st.tuples(loads(1, 1000), decimals(0.5, 3, 1)), min_size=2, max_size=6),
    service_rate=SERVICE_RATES,
    **LINEAR,
)
def effective_wage(
    oracle: Oracle,
    noise: Any,
    a: float,
    costs: Money,
    periods: list[Any],
    service_rate: float = 1.0,
) -> Check:
    problem = system(costs, noise, f"{a}*n", *zip(*periods, strict=True), service_rate=service_rate)
    stated, best = (solve(problem, method) for method in ("asymptotic", "stochastic-fluid"))
    uncovered = sum(length * max(load - stated.fixed, 0) for load, length in periods)
    kappa = best_share(oracle, noise, a, costs)[1]
    newsvendor = costs["fixed"] * stated.fixed * problem.lengths.sum() + kappa * uncovered
    values = (oracle.relaxed_cost(problem, plan.fixed, plan.flexible) for plan in (stated, best))
    return Check(all(close(newsvendor, value, 1e-6) for value in values), stated.kind)


@for_all(
    "capped-hedges-closed-form",
    "γ₃* = γ* and ν₃* = γ*(ξ^q − ξ) minimise the objective of Theorem 4(b.III).",
    noise=noises(),
    costs=costs(),
    ratio=PEAK["ratio"],
    power=decimals(0.51, 0.99),
    powers=LARGE,
    needs=[DENSITY],
)
def capped_hedges(oracle: Oracle, noise: Any, costs: Money, ratio: float, power: float) -> bool:
    theory, wage = oracle.theory(noise, costs["beta"]), costs["flexible"]
    gamma, nu = theory.gamma(wage), theory.nu(wage, ratio, power)
    # In γ and ξγ + ν the objective separates, so each part can be searched alone.
    parts = [
        ((oracle, noise, wage, costs["beta"], scale), hedge)
        for scale, hedge in ((1, gamma), (ratio**power, ratio * gamma + nu))
    ]
    return all(at_most(hedge_cost(*given)(hedge), best_hedge(*given)[1]) for given, hedge in parts)
