"""Lemmas EC.1 to EC.3 and EC.8: how far the exact cost of a plan lies above its relaxations."""

from functools import partial
from typing import Any

from hypothesis import strategies as st

from numeric.model import Demand, Supply
from proofs_check.claims import Check, Claim, Growth, for_all, of_order
from proofs_check.oracle import Oracle, system
from proofs_check.paper.gaps import DEMAND_NOISES
from proofs_check.paper.shared import IMPATIENCE, at_most, demand_like, power_of
from proofs_check.strategies import decimals, loads, noises

# Tiny wages leave the customers' part of the cost, which is what these lemmas bound.
_CUSTOMERS = {"fixed": 1e-9, "flexible": 1e-9, "beta": 1.0}
_PLANS: dict[str, Any] = {
    "noise": noises(),
    "load": loads(5),
    "powers": (0.1, 1),
    "staffed": decimals(0.5, 1.5),
    "fixed_share": decimals(0, 0.9, 1),
}
_BOUNDED = noises().filter(lambda noise: not noise.startswith("beta(0.") and ", 0." not in noise)


def _above_relaxation(
    oracle: Oracle,
    noise: Any,
    spread: str,
    load: float,
    staffed: float,
    fixed_share: float,
    impatience: float = 1.0,
    demand_noise: str | None = None,
) -> bool | None:
    demand = demand_noise and Demand("0.3*lam^0.75", demand_noise)
    problem = system(
        _CUSTOMERS, noise, spread, [load], impatience=impatience, demand=demand or None
    )
    fixed, pool = fixed_share * staffed * load, (1 - fixed_share) * staffed * load
    supply = Supply(spread, noise)
    if supply.law.cdf(-(fixed + pool) / (supply.scale(pool) + 1e-100)) > 1e-12:
        return None  # the paper takes N ≥ 0 for granted
    return at_most(oracle.relaxed_cost(problem, fixed, [pool]), oracle.cost(problem, fixed, [pool]))


lower_bounds = [
    for_all(id, statement, source=source, **_PLANS, **inputs)(_above_relaxation)
    for id, source, statement, inputs in (
        ("lemma-ec1-lower", "Lemma EC.1", "For θ = μ, E[Q] ≥ E[(R − N)⁺].", {}),
        ("lemma-ec2-lower", "Lemma EC.2", "For any θ, Π ≥ Π̄.", {"impatience": IMPATIENCE}),
        (
            "lemma-ec8-lower",
            "Lemma EC.8",
            "For θ = μ, E[Q] ≥ E[(Λ/μ − N)⁺].",
            {"demand_noise": DEMAND_NOISES},
        ),
    )
]


@for_all(
    "lemma-ec8-printed",
    "For θ = μ, E[Q] ≥ E[(Λ − N)⁺], with the arrival rate where the load belongs.",
    source="Lemma EC.8",
    expected="refuted",
    correction="lemma-ec8-lower",
    pinned={"load": 10.0, "service_rate": 2.0},
    load=loads(10, 100),
    service_rate=decimals(0.5, 4, 1),
)
def without_mu(oracle: Oracle, load: float, service_rate: float) -> bool:
    demand = Demand("0.1*lam")
    problem = system(_CUSTOMERS, "uniform", "0", [load], service_rate=service_rate, demand=demand)
    rate = oracle.number(load) * service_rate
    return at_most(
        oracle.shortfall("uniform", rate - load, rate / 10), oracle.cost(problem, load, [0])
    )


def _excess_growth(
    refined: bool,
    oracle: Oracle,
    noise: Any,
    spread: str,
    level: float,
    impatience: float = 1.0,
    lead: float | None = None,
) -> Growth:
    """Π − Π̄ for a pool of R, with fixed staff added so that it falls short with chance `level`."""
    q, supply = power_of(spread), Supply(spread, noise)
    p = 0.0 if lead is None else q + lead
    demand = None if lead is None else demand_like(p, "uniform")

    def excess(load: float) -> Any:
        problem = system(_CUSTOMERS, noise, spread, [load], impatience=impatience, demand=demand)
        fixed = max(-float(supply.law.quantile(level) * supply.scale(load)), 0)
        if oracle.digits:
            return oracle.cost(problem, fixed, [load]) - oracle.relaxed_cost(problem, fixed, [load])
        return oracle.excess(problem, fixed, [load])

    return Growth(excess, 1 - max(p, q) if refined else 0.5)


def _upper(id: str, source: str, statement: str, refined: bool, **options: Any) -> Claim:
    inputs = {"noise": _BOUNDED, "level": decimals(0.05, 0.5)} | options
    return of_order(id, statement, source=source, **inputs)(partial(_excess_growth, refined))


_ANY, _LARGE = (0.1, 1), (0.6, 1)
upper_bounds = [
    _upper(
        "lemma-ec1-upper",
        "Lemma EC.1",
        "For θ = μ, E[Q] exceeds E[(R − N)⁺] by O(√λ).",
        False,
        powers=_ANY,
    ),
    _upper(
        "lemma-ec1-refined",
        "Lemma EC.1",
        "For q > 1/2 and a bounded density, Π exceeds Π̄ by O(λ/σ).",
        True,
        powers=_LARGE,
    ),
    _upper(
        "lemma-ec1-refined-printed",
        "Lemmas EC.1, EC.2 and EC.8",
        "Π exceeds Π̄ by O(λ/σ) for any positive density, even one with a pole where N = R.",
        True,
        powers=(0.9, 1),
        level=st.just(0.0),
        expected="refuted",
        noise=decimals(0.2, 0.5, 1).map(lambda shape: f"beta({shape}, {shape})"),
        correction="lemma-ec1-refined",
        pinned={"noise": "beta(0.5, 0.5)", "spread": "0.5*n", "level": 0.0},
    ),
    _upper(
        "lemma-ec2-upper",
        "Lemma EC.2",
        "For any θ, Π exceeds Π̄ by O(√λ).",
        False,
        powers=_ANY,
        impatience=IMPATIENCE,
    ),
    _upper(
        "lemma-ec2-refined",
        "Lemma EC.2",
        "For q > 1/2 and a bounded density, Π exceeds Π̄ by O(λ/σ).",
        True,
        powers=_LARGE,
        impatience=IMPATIENCE,
    ),
    _upper(
        "lemma-ec8-upper",
        "Lemma EC.8",
        "With random demand, E[Q] exceeds its relaxation by O(√λ).",
        False,
        powers=(0.3, 0.7),
        lead=decimals(-0.2, 0.2),
    ),
    _upper(
        "lemma-ec8-demand",
        "Lemma EC.8",
        "For p above q and 1/2, Π exceeds Π̄ by O(λ/η).",
        True,
        powers=(0.45, 0.6),
        lead=decimals(0.2, 0.3),
    ),
    _upper(
        "lemma-ec8-supply",
        "Lemma EC.8",
        "For q above p and 1/2, Π exceeds Π̄ by O(λ/σ).",
        True,
        powers=_LARGE,
        lead=decimals(-0.4, -0.2),
    ),
]


@for_all(
    "lemma-ec3",
    "(R − m − n)⁺ ≤ E[(R − N)⁺] ≤ (R − m − n)⁺ + σ·E[ε⁺].",
    source="Lemma EC.3",
    cases=("covered", "uncertain", "short"),
    noise=noises(),
    score=decimals(-2, 2),
    width=loads(),
)
def jensen(oracle: Oracle, noise: Any, score: float, width: float) -> Check:
    fluid, mean = max(score * width, 0), oracle.shortfall(noise, score * width, width)
    holds = at_most(fluid, mean) and at_most(mean, fluid + oracle.shortfall(noise, 0, width))
    return Check(holds, "covered" if score < -1 else "short" if score > 1 else "uncertain")
