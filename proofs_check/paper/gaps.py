"""The theorems on optimality gaps: each plan against the exact optimum, on a ladder of loads."""

import math
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from hypothesis import strategies as st

from numeric.model import Supply
from numeric.model.problem import MAX_STAFFED_LOAD
from numeric.plans import Method
from proofs_check.claims import Claim, of_order
from proofs_check.growth import Estimate, Growth, growth_of
from proofs_check.ladder import FAR_LOADS
from proofs_check.large_loads import LargeSystem
from proofs_check.oracle import Oracle
from proofs_check.paper.regimes import Regime, problem_at, refined_ceiling, regime_of
from proofs_check.paper.shared import (
    ANY,
    CHEAP_FIXED,
    CHEAP_FLEXIBLE,
    DEMAND_NOISES,
    LADDER,
    LARGE,
    PEAK,
    SERVICE_RATES,
    SMALL,
    best_hedge,
    with_corners,
)
from proofs_check.strategies import Money, costs, decimals, noises


def _gap(
    method: Method, oracle: Oracle, inputs: dict[str, Any], solves_relaxation: bool
) -> tuple[Callable[[float], Estimate], Callable[[float], float]]:
    """An upper and a lower bound on a plan's gap. Within reach of the solver, both are exact."""
    large = cache(partial(LargeSystem, problem_at(1, **inputs)))
    exact = cache(lambda load: oracle.estimated_gap(problem_at(load, **inputs), method))

    def at_most(load: float) -> Estimate:
        if load <= MAX_STAFFED_LOAD:
            return exact(load)
        return large(load).gap_at_most(method, solves_relaxation)

    def at_least(load: float) -> float:
        return large(load).gap_at_least(method) if load > MAX_STAFFED_LOAD else exact(load).value

    return at_most, at_least


def _fluid_limit(oracle: Oracle, noise: Any, spread: str, costs: Money) -> float:
    """Without its hedge, a pool costs this much more, in units of λ^q."""
    unhedged = costs["beta"] * oracle.shortfall(noise, 0, 1)
    _, hedged = best_hedge(oracle, noise, costs["flexible"], costs["beta"])
    return float(unhedged - hedged) * Supply(spread).scale.growth()[1]


def _refined_constant(regime: Regime, inputs: dict[str, Any]) -> float:
    """That of O(λ/σ) or O(λ/η). Near a power of 1/2, the ratio takes beyond 1e300 to settle."""
    return refined_ceiling(problem_at(1, **inputs), demand_leads=regime.p > regime.q)


def _root_constant(_: Regime, inputs: dict[str, Any]) -> float:
    """That of the bound βKΣTᵢ√Rᵢ on what the queue adds, where K = v/(1 + v) and v² = θ/μ."""
    problem, v = problem_at(1, **inputs), inputs["impatience"] ** 0.5
    return float(problem.beta * v / (1 + v) * problem.lengths @ problem.loads**0.5)


def _fluid_constant(regime: Regime, inputs: dict[str, Any]) -> float:
    """That constant, plus βL(0)ΣTᵢ for each unit of either spread that a fluid plan ignores."""
    problem = problem_at(1, **inputs)
    assert isinstance(problem.supply, Supply)
    unhedged = problem.supply.scale.growth()[1] * problem.supply.law.loss(0.0)
    if demand := problem.demand:
        swing = demand.scale(problem.service_rate) / problem.service_rate
        unhedged = unhedged + swing * demand.law.loss(0.0)
    return _root_constant(regime, inputs) + float(problem.beta * problem.lengths.sum() * unhedged)


def _newsvendor_constant(regime: Regime, inputs: dict[str, Any]) -> float:
    """That of O(λ/η), or else that of O(√λ)."""
    if regime.p > 0.5:
        return refined_ceiling(problem_at(1, **inputs), demand_leads=True)
    return _root_constant(regime, inputs)


def _gap_claim(
    id: str,
    source: str,
    statement: str,
    method: Method,
    exponent: Callable[[Regime], float],
    where: Callable[[Regime], bool] = lambda _: True,
    *,
    strictly: bool = False,
    solves_relaxation: bool = False,
    misses_the_hedge: bool = False,
    constant: Callable[[Regime, dict[str, Any]], float] | None = None,
    **options: Any,
) -> Claim:
    options |= {"demand_noise": DEMAND_NOISES} if "lead" in options else {}
    common = {"noise": noises(), "costs": costs(), "service_rate": SERVICE_RATES}
    common["impatience"] = st.sampled_from([1.0, 3.0, 0.5])

    @of_order(id, statement, source=source, **with_corners(**common | options))
    def claim(
        oracle: Oracle, service_rate: float = 1.0, low_length: float = 1.0, **given: Any
    ) -> Growth | None:
        idle = low_length if "ratio" in given else 0
        regime = regime_of(given["costs"], given["spread"], given.get("lead"), idle)
        if regime is None or not where(regime):
            return None
        given |= {"service_rate": service_rate, "low_length": low_length}
        at_most, at_least = _gap(method, oracle, given, solves_relaxation)
        limit = None
        if misses_the_hedge and regime.workforce == "flexible" and 0.5 < regime.q < 1:
            limit = _fluid_limit(Oracle(), given["noise"], given["spread"], given["costs"])
        return growth_of(
            at_most,
            exponent(regime),
            strictly=strictly,
            limit=limit,
            ceiling=constant(regime, given) if constant and limit is None else None,
            loads=LADDER,
            at_least=at_least,
        )

    return claim


def _root(_: Regime) -> float:
    return 0.5


def _spread(regime: Regime) -> float:
    return max(regime.q, regime.p)


def _largest(regime: Regime) -> float:
    return max(_spread(regime), 0.5)


def _refined(regime: Regime) -> float:
    return 1 - _largest(regime)


def _newsvendor(regime: Regime) -> float:
    return min(0.5, 1 - regime.p)


def _is(workforce: str) -> Callable[[Regime], bool]:
    return lambda regime: regime.workforce == workforce


def _noisy(regime: Regime) -> bool:
    return _spread(regime) > 0.5


_RELAXED: Method = "stochastic-fluid"
_POOL: dict[str, Any] = {"costs": CHEAP_FLEXIBLE}
_HEDGED: dict[str, Any] = {"strictly": True, "powers": LARGE}
_BELOW_1 = (0.01, 1 - 1e-6)
_ANY_DEMAND: dict[str, Any] = {"powers": _BELOW_1, "lead": decimals(-0.6, 0.6)}
NOISIER_DEMAND: dict[str, Any] = {"powers": (0.01, 0.97), "lead": decimals(0.02, 0.8)}
NOISIER_SUPPLY: dict[str, Any] = {"powers": LARGE, "lead": decimals(-0.8, -0.02)}

theorems = [
    _gap_claim(
        "theorem-1-fluid",
        "Theorem 1",
        "The fluid gap is O(max(σ, √λ)).",
        "fluid",
        _largest,
        misses_the_hedge=True,
        constant=_fluid_constant,
        powers=ANY,
    ),
    _gap_claim(
        "theorem-1-stochastic-fluid",
        "Theorem 1",
        "The stochastic-fluid gap is O(√λ).",
        _RELAXED,
        _root,
        constant=_root_constant,
        powers=ANY,
    ),
    _gap_claim(
        "theorem-1-refined",
        "Theorem 1",
        "With a large pool and σ above √n, the stochastic-fluid gap is O(λ/σ).",
        _RELAXED,
        _refined,
        constant=_refined_constant,
        powers=LARGE,
        **_POOL,
    ),
    _gap_claim(
        "theorem-1-refined-pole",
        "Theorem 1",
        "For the arcsine law, whose density has a pole, the stochastic-fluid gap is still O(λ/σ).",
        _RELAXED,
        _refined,
        constant=_refined_constant,
        noise=st.just("beta(0.5, 0.5)"),
        powers=LARGE,
        corners=(),
        **_POOL,
    ),
    _gap_claim(
        "theorem-3-a",
        "Theorem 3(a)",
        "For c₀ ≤ c₁, m = R is O(√λ) optimal.",
        "asymptotic",
        _root,
        constant=_root_constant,
        costs=CHEAP_FIXED,
        powers=ANY,
    ),
    _gap_claim(
        "theorem-3-b-i",
        "Theorem 3(b.I)",
        "For c₁ < c₀ and q ≤ 1/2, n = R is O(√λ) optimal.",
        "asymptotic",
        _root,
        constant=_fluid_constant,
        powers=SMALL,
        **_POOL,
    ),
    _gap_claim(
        "theorem-3-b-ii",
        "Theorem 3(b.II)",
        "For c₁ < c₀ and 1/2 < q < 1, n = R + γ*σ is o(σ) optimal.",
        "asymptotic",
        _spread,
        **_HEDGED,
        **_POOL,
    ),
    _gap_claim(
        "theorem-4-a",
        "Theorem 4(a)",
        "For q ≤ 1/2, the fluid plan is O(√λ) optimal.",
        "asymptotic",
        _root,
        constant=_fluid_constant,
        powers=SMALL,
        **PEAK,
    ),
    _gap_claim(
        "theorem-4-b-i",
        "Theorem 4(b.I)",
        "For cheap fixed staff, m = R_H is o(σ) optimal.",
        "asymptotic",
        _spread,
        _is("fixed"),
        costs=costs((1.2, 6)),
        **_HEDGED,
        **PEAK,
    ),
    _gap_claim(
        "theorem-4-b-ii",
        "Theorem 4(b.II)",
        "m = R_L with a hedged pool is o(σ) optimal.",
        "asymptotic",
        _spread,
        _is("blend"),
        costs=CHEAP_FIXED,
        **_HEDGED,
        **PEAK,
    ),
    _gap_claim(
        "theorem-4-b-iii",
        "Theorem 4(b.III)",
        "For c₁ < c₀ and σ(n)/n^q that has a limit, a hedged pool and cap are o(σ) optimal.",
        "asymptotic",
        _spread,
        **_HEDGED,
        **_POOL,
        **PEAK,
    ),
    _gap_claim(
        "theorem-5-fluid",
        "Theorem 5",
        "With random demand, the fluid gap is O(max(√λ, σ, η)).",
        "fluid",
        _largest,
        constant=_fluid_constant,
        **_ANY_DEMAND,
    ),
    _gap_claim(
        "theorem-5-stochastic-fluid",
        "Theorem 5",
        "The stochastic-fluid gap is O(√λ).",
        _RELAXED,
        _root,
        constant=_root_constant,
        **_ANY_DEMAND,
    ),
    _gap_claim(
        "theorem-5-a",
        "Theorem 5(a)",
        "For p above q and 1/2, the stochastic-fluid gap is O(λ/η).",
        _RELAXED,
        _refined,
        _noisy,
        constant=_refined_constant,
        **NOISIER_DEMAND,
    ),
    _gap_claim(
        "theorem-5-b",
        "Theorem 5(b)",
        "With a large pool and q above p and 1/2, the stochastic-fluid gap is O(λ/σ).",
        _RELAXED,
        _refined,
        constant=_refined_constant,
        **NOISIER_SUPPLY,
        **_POOL,
    ),
    _gap_claim(
        "theorem-6-a",
        "Theorem 6(a)",
        "For c₀ ≤ c₁, the newsvendor m is O(min(√λ, λ/η)) optimal.",
        "asymptotic",
        _newsvendor,
        solves_relaxation=True,
        constant=_newsvendor_constant,
        costs=CHEAP_FIXED,
        **_ANY_DEMAND,
    ),
    _gap_claim(
        "theorem-6-b-i",
        "Theorem 6(b.I)",
        "For c₁ < c₀ and p above q and 1/2, γ₁*η is o(η) optimal.",
        "asymptotic",
        _spread,
        _noisy,
        strictly=True,
        **NOISIER_DEMAND,
        **_POOL,
    ),
    _gap_claim(
        "theorem-6-b-ii",
        "Theorem 6(b.II)",
        "For c₁ < c₀ and q above p and 1/2, γ₂*σ is o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        **NOISIER_SUPPLY,
        **_POOL,
    ),
    _gap_claim(
        "theorem-6-b-iii",
        "Theorem 6(b.III)",
        "For c₁ < c₀ and p = q > 1/2, γ₃*σ is o(σ) optimal.",
        "asymptotic",
        _spread,
        lead=st.just(0.0),
        **_HEDGED,
        **_POOL,
    ),
    _gap_claim(
        "theorem-6-b-printed",
        "Theorem 6(b)",
        "The hedges are o(max(σ, η)) optimal for all p, q > 0, even if both are at most 1/2.",
        "asymptotic",
        _spread,
        strictly=True,
        costs=CHEAP_FLEXIBLE,
        powers=(0.01, 0.5),
        lead=decimals(-0.1, 0),
        expected="refuted",
        correction="theorem-6-b-iii",
        pinned={
            "noise": "uniform",
            "spread": "n^0.4",
            "lead": 0.0,
            "demand_noise": "uniform",
            "costs": {"fixed": 0.5, "flexible": 0.25, "beta": 1.0},
            "impatience": 1.0,
            "service_rate": 1.0,
        },
    ),
    _gap_claim(
        "theorem-6-several-periods",
        "own",
        "For c₀ < c₁ and q > 1/2, Theorem 6, period by period, is o(max(σ, η)) optimal.",
        "asymptotic",
        _spread,
        costs=costs((1.05, 6)),
        lead=st.sampled_from([0.0, 0.1, -0.2]),
        **_HEDGED,
        **PEAK,
    ),
    _gap_claim(
        "theorem-ec1-fluid",
        "Theorem EC.1",
        "Over two periods, the fluid gap is O(√λ + σ).",
        "fluid",
        _largest,
        constant=_fluid_constant,
        powers=ANY,
        **PEAK,
    ),
    _gap_claim(
        "theorem-ec1-stochastic-fluid",
        "Theorem EC.1",
        "The stochastic-fluid gap is O(√λ).",
        _RELAXED,
        _root,
        constant=_root_constant,
        powers=ANY,
        **PEAK,
    ),
]


@of_order(
    "theorem-4-b-iii-printed",
    "The hedged pool and cap are o(σ) optimal for any σ = Θ(n^q), such as n^(3/4)(1 + w·sin ln n).",
    source="Theorem 4(b.III)",
    expected="refuted",
    correction="theorem-4-b-iii",
    pinned={"noise": "uniform", "wave": 0.1, "ratio": 0.2},
    needs=["a density"],
    noise=noises(),
    wave=decimals(0.05, 0.12),
    ratio=PEAK["ratio"],
    service_rate=SERVICE_RATES,
)
def wavy_spread(
    _: Oracle, noise: Any, wave: float, ratio: float, service_rate: float = 1.0
) -> Growth:
    """The cap assumes σ(ξR)/σ(R) → ξ^q. Along loads with one phase of the sine, it is another."""
    money = {"fixed": 0.5, "flexible": 0.25, "beta": 1.0}
    waving, plain = (
        problem_at(1, noise, spread, money, ratio, service_rate=service_rate)
        for spread in (f"n^0.75*(1 + {wave}*sin(log(n)))", "n^0.75")
    )
    loads = tuple(math.exp(2 * math.pi * (math.log(load) // (2 * math.pi))) for load in FAR_LOADS)

    def gap(load: float) -> Estimate:
        # Where the sine is 0, the prescription is the same for both spreads.
        return LargeSystem(waving, load).relaxed_gap(LargeSystem(plain, load).plan("asymptotic"))

    return growth_of(gap, 0.75, strictly=True, loads=loads[:6])
