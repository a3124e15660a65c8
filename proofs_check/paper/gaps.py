"""The theorems on optimality gaps: each plan against the exact optimum, on a ladder of loads."""

from collections.abc import Callable
from typing import Any

from hypothesis import strategies as st

from numeric.plans import Method
from proofs_check.claims import Claim, Growth, of_order
from proofs_check.oracle import Oracle, system
from proofs_check.paper.shared import CHEAP_FIXED, CHEAP_FLEXIBLE, demand_like, power_of
from proofs_check.strategies import costs, decimals, noises

# Takes q, the growth of the supply's spread, and p, that of the demand's.
Exponent = Callable[[float, float], float]
SMALL, LARGE, ANY = (0.1, 0.5), (0.6, 0.85), (0.1, 0.85)
# With a peak as long as the low period, the flexible wage decides the case of Lemma 4.
PEAKED_FIXED, PEAKED_BLEND = costs((2.2, 3.0)), costs((1.1, 1.3))
EITHER = CHEAP_FLEXIBLE | CHEAP_FIXED
DEMAND_NOISES = st.sampled_from(["uniform", "triangular", "beta(2, 5)"])


def _gap_claim(
    id: str,
    source: str,
    statement: str,
    method: Method,
    exponent: Exponent,
    *,
    strictly: bool = False,
    peaked: bool = False,
    **options: Any,
) -> Claim:
    """`lead`, if drawn, is p − q and makes demand random."""
    if peaked:
        options["ratio"] = decimals(0.2, 0.8, 1)
    if "lead" in options:
        options |= {"demand_noise": DEMAND_NOISES, "service_rate": st.sampled_from([1.0, 2.0])}

    @of_order(
        id,
        statement,
        source=source,
        noise=noises(),
        impatience=st.sampled_from([1.0, 3.0, 0.5]),
        **options,
    )
    def claim(
        oracle: Oracle,
        noise: Any,
        spread: str,
        costs: dict[str, float],
        ratio: float | None = None,
        lead: float | None = None,
        demand_noise: str = "",
        **rates: Any,
    ) -> Growth:
        q = power_of(spread)
        p = 0.0 if lead is None else q + lead
        demand = None if lead is None else demand_like(p, demand_noise)

        def gap(load: float) -> float:
            periods = [load] if ratio is None else [load, ratio * load]
            return oracle.gap(system(costs, noise, spread, periods, demand=demand, **rates), method)

        return Growth(gap, exponent(q, p), strictly)

    return claim


def _root(q: float, p: float) -> float:
    return 0.5


def _largest(q: float, p: float) -> float:
    return max(q, p, 0.5)


def _refined(q: float, p: float) -> float:
    return 1 - _largest(q, p)


def _spread(q: float, p: float) -> float:
    return max(q, p)


_RELAXED: Method = "stochastic-fluid"
_NOISIER_DEMAND: dict[str, Any] = {"powers": (0.45, 0.6), "lead": decimals(0.2, 0.3)}
_NOISIER_SUPPLY: dict[str, Any] = {"powers": LARGE, "lead": decimals(-0.4, -0.2)}
_ANY_DEMAND: dict[str, Any] = {"powers": (0.3, 0.7), "lead": decimals(-0.2, 0.2)}

theorems = [
    _gap_claim(
        "theorem-1-fluid",
        "Theorem 1",
        "The fluid gap is O(max(σ, √λ)).",
        "fluid",
        _largest,
        costs=EITHER,
        powers=(0.1, 1),
    ),
    _gap_claim(
        "theorem-1-stochastic-fluid",
        "Theorem 1",
        "The stochastic-fluid gap is O(√λ).",
        _RELAXED,
        _root,
        costs=EITHER,
        powers=(0.1, 1),
    ),
    _gap_claim(
        "theorem-1-refined",
        "Theorem 1",
        "With a large pool and σ above √n, the stochastic-fluid gap is O(λ/σ).",
        _RELAXED,
        _refined,
        costs=CHEAP_FLEXIBLE,
        powers=LARGE,
    ),
    _gap_claim(
        "theorem-3-a",
        "Theorem 3(a)",
        "For c₀ ≤ c₁, m = R is O(√λ) optimal.",
        "asymptotic",
        _root,
        costs=CHEAP_FIXED,
        powers=ANY,
    ),
    _gap_claim(
        "theorem-3-b-i",
        "Theorem 3(b.I)",
        "For q ≤ 1/2, n = R is O(√λ) optimal.",
        "asymptotic",
        _root,
        costs=CHEAP_FLEXIBLE,
        powers=SMALL,
    ),
    _gap_claim(
        "theorem-3-b-ii",
        "Theorem 3(b.II)",
        "For q > 1/2, n = R + γ*σ is o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        costs=CHEAP_FLEXIBLE,
        powers=LARGE,
    ),
    _gap_claim(
        "theorem-4-a",
        "Theorem 4(a)",
        "For q ≤ 1/2, the fluid plan is O(√λ) optimal.",
        "asymptotic",
        _root,
        peaked=True,
        costs=costs(),
        powers=SMALL,
    ),
    _gap_claim(
        "theorem-4-b-i",
        "Theorem 4(b.I)",
        "For cheap fixed staff, m = R_H is o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        peaked=True,
        costs=PEAKED_FIXED,
        powers=LARGE,
    ),
    _gap_claim(
        "theorem-4-b-ii",
        "Theorem 4(b.II)",
        "m = R_L with a hedged pool is o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        peaked=True,
        costs=PEAKED_BLEND,
        powers=LARGE,
    ),
    _gap_claim(
        "theorem-4-b-iii",
        "Theorem 4(b.III)",
        "A hedged pool and cap are o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        peaked=True,
        costs=CHEAP_FLEXIBLE,
        powers=LARGE,
    ),
    _gap_claim(
        "theorem-5-fluid",
        "Theorem 5",
        "With random demand, the fluid gap is O(max(√λ, σ, η)).",
        "fluid",
        _largest,
        costs=EITHER,
        **_ANY_DEMAND,
    ),
    _gap_claim(
        "theorem-5-stochastic-fluid",
        "Theorem 5",
        "The stochastic-fluid gap is O(√λ).",
        _RELAXED,
        _root,
        costs=EITHER,
        **_ANY_DEMAND,
    ),
    _gap_claim(
        "theorem-5-a",
        "Theorem 5(a)",
        "Where demand is the noisier, the stochastic-fluid gap is O(λ/η).",
        _RELAXED,
        _refined,
        costs=EITHER,
        **_NOISIER_DEMAND,
    ),
    _gap_claim(
        "theorem-5-b",
        "Theorem 5(b)",
        "Where a large pool is the noisier, the stochastic-fluid gap is O(λ/σ).",
        _RELAXED,
        _refined,
        costs=CHEAP_FLEXIBLE,
        **_NOISIER_SUPPLY,
    ),
    _gap_claim(
        "theorem-6-a",
        "Theorem 6(a)",
        "For c₀ ≤ c₁, the newsvendor m is O(min(√λ, λ/η)) optimal.",
        "asymptotic",
        lambda q, p: min(0.5, 1 - p),
        costs=CHEAP_FIXED,
        **_ANY_DEMAND,
    ),
    _gap_claim(
        "theorem-6-b-i",
        "Theorem 6(b.I)",
        "For p above q and 1/2, γ₁*η is o(η) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        costs=CHEAP_FLEXIBLE,
        **_NOISIER_DEMAND,
    ),
    _gap_claim(
        "theorem-6-b-ii",
        "Theorem 6(b.II)",
        "For q above p and 1/2, γ₂*σ is o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        costs=CHEAP_FLEXIBLE,
        **_NOISIER_SUPPLY,
    ),
    _gap_claim(
        "theorem-6-b-iii",
        "Theorem 6(b.III)",
        "For p = q > 1/2, γ₃*σ is o(σ) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        costs=CHEAP_FLEXIBLE,
        powers=LARGE,
        lead=st.just(0.0),
    ),
    _gap_claim(
        "theorem-6-b-printed",
        "Theorem 6(b)",
        "The hedges are o(max(σ, η)) optimal for all p, q > 0, even if both are at most 1/2.",
        "asymptotic",
        _spread,
        strictly=True,
        costs=CHEAP_FLEXIBLE,
        powers=(0.3, 0.4),
        lead=decimals(-0.1, 0.1),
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
        "Theorem 6, period by period, is o(max(σ, η)) optimal.",
        "asymptotic",
        _spread,
        strictly=True,
        peaked=True,
        costs=PEAKED_BLEND | PEAKED_FIXED,
        powers=(0.6, 0.75),
        lead=st.sampled_from([0.0, 0.1, -0.2]),
    ),
    _gap_claim(
        "theorem-ec1-fluid",
        "Theorem EC.1",
        "Over two periods, the fluid gap is O(√λ + σ).",
        "fluid",
        _largest,
        peaked=True,
        costs=costs(),
        powers=ANY,
    ),
    _gap_claim(
        "theorem-ec1-stochastic-fluid",
        "Theorem EC.1",
        "The stochastic-fluid gap is O(√λ).",
        _RELAXED,
        _root,
        peaked=True,
        costs=costs(),
        powers=ANY,
    ),
]
