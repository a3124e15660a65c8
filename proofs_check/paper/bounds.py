"""Lemmas EC.1 to EC.3 and EC.8: how far the exact cost of a plan lies above its relaxations."""

from functools import partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric.asymptotics.prescriptions import HedgedPlan
from numeric.model import Demand, Supply
from numeric.model.problem import MAX_STAFFED_LOAD
from proofs_check.claims import Check, Claim, for_all, of_order
from proofs_check.growth import Estimate, Growth, growth_of
from proofs_check.ladder import NEAR_LOADS
from proofs_check.large_loads import LargeSystem
from proofs_check.oracle import Oracle, system
from proofs_check.paper.regimes import refined_ceiling
from proofs_check.paper.shared import (
    ANY,
    BOUNDED,
    DEMAND_NOISES,
    DENSITY,
    IMPATIENCE,
    LADDER,
    LARGE,
    SERVICE_RATES,
    at_most,
    demand_like,
    with_corners,
)
from proofs_check.strategies import decimals, loads, noises

# Tiny wages leave the customers' part of the cost, which is what these lemmas bound.
_CUSTOMERS = {"fixed": 1e-9, "flexible": 1e-9, "beta": 1.0}
_PLANS: dict[str, Any] = {
    "noise": noises(),
    "load": loads(5),
    "powers": ANY,
    "staffed": decimals(0.5, 1.5),
    "fixed_share": decimals(0, 0.9, 1),
    "service_rate": SERVICE_RATES,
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
    service_rate: float = 1.0,
) -> bool | None:
    rates: dict[str, Any] = {"impatience": impatience, "service_rate": service_rate}
    rates["demand"] = Demand("0.3*lam^0.75", demand_noise) if demand_noise else None
    problem = system(_CUSTOMERS, noise, spread, [load], **rates)
    fixed, pool = fixed_share * staffed * load, (1 - fixed_share) * staffed * load
    supply = Supply(spread, noise)
    if supply.law.cdf(-(fixed + pool) / (supply.scale(pool) + 1e-100)) > 1e-12:
        return None  # the paper takes N ≥ 0 for granted
    return at_most(oracle.relaxed_cost(problem, fixed, [pool]), oracle.cost(problem, fixed, [pool]))


lower_bounds = [
    for_all(id, statement, source=source, **_PLANS, **inputs)(_above_relaxation)
    for id, source, statement, inputs in (
        ("lemma-ec1-lower", "Lemma EC.1", "For θ = μ and N ≥ 0, E[Q] ≥ E[(R − N)⁺].", {}),
        (
            "lemma-ec2-lower",
            "Lemma EC.2",
            "For any θ and N ≥ 0, Π ≥ Π̄.",
            {"impatience": IMPATIENCE},
        ),
        (
            "lemma-ec8-lower",
            "Lemma EC.8",
            "For θ = μ and N ≥ 0, E[Q] ≥ E[(Λ/μ − N)⁺].",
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
    demand_noise: str = "uniform",
    service_rate: float = 1.0,
) -> Growth | None:
    """Π − Π̄ for a pool of R, with employees added so that it falls short with chance `level`."""
    supply = Supply(spread, noise)
    (q, a), score = supply.scale.growth(), min(float(supply.law.quantile(level)), 0)
    p = 0.0 if lead is None else round(q + lead, 9)
    if lead is not None and not (0 < p <= 1 and (max(p, q) > 0.5 or not refined)):
        return None
    rates: dict[str, Any] = {"impatience": impatience, "service_rate": service_rate}
    rates["demand"] = None if lead is None else demand_like(p, demand_noise)

    unit = system(_CUSTOMERS, noise, spread, [1], **rates)

    def excess(load: float) -> Estimate:
        fixed = -score * float(supply.scale(load))
        plan = HedgedPlan(0, np.array([load]), fixed, np.array([fixed]))
        in_the_limit = LargeSystem(unit, load).queueing_cost(plan)
        if load > MAX_STAFFED_LOAD:
            return in_the_limit
        problem = system(_CUSTOMERS, noise, spread, [load], **rates)
        if oracle.digits:
            exact = oracle.cost(problem, fixed, [load]) - oracle.relaxed_cost(
                problem, fixed, [load]
            )
        else:
            exact = oracle.excess(problem, fixed, [load])
        # The two share no quadrature, and the exact queue is the nearer to the truth.
        return Estimate(float(exact), abs(float(exact) - in_the_limit.value))

    if not level:  # floats cannot come closer to a pole than the exact queue does here
        return growth_of(excess, 1 - q, loads=NEAR_LOADS)
    if not refined:
        return growth_of(excess, 0.5, loads=LADDER)
    if impatience == 1 and lead is None:
        # The queue is then (X − N)⁺ for a Poisson X, whose variance R adds R·f/(2σ) to its mean.
        return growth_of(excess, 1 - q, limit=float(supply.law.pdf(score)) / (2 * a), loads=LADDER)
    ceiling = refined_ceiling(unit, demand_leads=p > q)
    return growth_of(excess, 1 - max(p, q), ceiling=ceiling, loads=LADDER)


def _upper(id: str, source: str, statement: str, refined: bool, **options: Any) -> Claim:
    inputs: dict[str, Any] = {"level": decimals(0.05, 0.5), "service_rate": SERVICE_RATES}
    inputs["noise"] = _BOUNDED if BOUNDED in options.get("needs", ()) else noises()
    inputs |= {"demand_noise": DEMAND_NOISES} if "lead" in options else {}
    options = with_corners(**inputs | options)
    return of_order(id, statement, source=source, **options)(partial(_excess_growth, refined))


_ABOVE_HALF = (LARGE[0], 1)
upper_bounds = [
    _upper(
        "lemma-ec1-upper",
        "Lemma EC.1",
        "For θ = μ, E[Q] exceeds E[(R − N)⁺] by O(√λ).",
        False,
        powers=ANY,
    ),
    _upper(
        "lemma-ec1-refined",
        "Lemma EC.1",
        "For θ = μ, q > 1/2 and a bounded density, Π exceeds Π̄ by O(λ/σ).",
        True,
        powers=_ABOVE_HALF,
        needs=[DENSITY, BOUNDED],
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
        corners=(),
    ),
    _upper(
        "lemma-ec2-upper",
        "Lemma EC.2",
        "For any θ, Π exceeds Π̄ by O(√λ).",
        False,
        powers=ANY,
        impatience=IMPATIENCE,
    ),
    _upper(
        "lemma-ec2-refined",
        "Lemma EC.2",
        "For q > 1/2 and a bounded density, Π exceeds Π̄ by O(λ/σ).",
        True,
        powers=_ABOVE_HALF,
        impatience=IMPATIENCE,
        needs=[DENSITY, BOUNDED],
    ),
    _upper(
        "lemma-ec8-upper",
        "Lemma EC.8",
        "For θ = μ and random demand, E[Q] exceeds its relaxation by O(√λ).",
        False,
        powers=ANY,
        lead=decimals(-0.6, 0.6),
    ),
    _upper(
        "lemma-ec8-demand",
        "Lemma EC.8",
        "For θ = μ, p above q and 1/2, and a bounded density of δ, Π exceeds Π̄ by O(λ/η).",
        True,
        powers=(0, 0.98),
        lead=decimals(0.02, 0.8),
    ),
    _upper(
        "lemma-ec8-supply",
        "Lemma EC.8",
        "For θ = μ, q above p and 1/2, and a bounded density of ε, Π exceeds Π̄ by O(λ/σ).",
        True,
        powers=_ABOVE_HALF,
        lead=decimals(-0.8, -0.02),
        needs=[DENSITY, BOUNDED],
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


@for_all(
    "shortage-rises-in-spread",
    "For any noise with mean 0, a wider spread leaves more load unserved on average.",
    noise=noises(),
    need=decimals(-2, 2),
    widths=st.lists(decimals(0.01, 3), min_size=2, max_size=2),
)
def wider(oracle: Oracle, noise: Any, need: float, widths: list[float]) -> bool:
    return at_most(*(oracle.shortfall(noise, need, width) for width in sorted(widths)))
