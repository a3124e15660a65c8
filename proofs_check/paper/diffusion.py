"""The diffusion plan: the order of its gap, and the limits of its staffing."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric.asymptotics.diffusion import square_root_hedge, steady_blend
from numeric.model import Problem, Supply
from numeric.optimize.objectives import Objective
from numeric.optimize.pools import TOLERANCE
from numeric.plans import Plan
from numeric.solvers import solve
from proofs_check.claims import Claim, for_all, of_order
from proofs_check.growth import Estimate, Growth, growth_of
from proofs_check.oracle import Oracle, system
from proofs_check.paper.shared import (
    ANY,
    BOUNDED,
    DENSITY,
    IMPATIENCE,
    PEAK,
    SERVICE_RATES,
    with_corners,
)
from proofs_check.strategies import Money, costs, decimals, loads

_SYSTEMS: dict[str, Any] = {
    "noise": st.sampled_from(["uniform", "triangular", "beta(2, 5)", "beta(4, 2)"]),
    "impatience": st.sampled_from([1.0, 3.0, 0.5]),
    "service_rate": SERVICE_RATES,
    "source": "own",
}
# Further up, the gap is below what the search for the exact plan can resolve.
_LOADS = (1e1, 1e2, 1e3, 1e4, 1e5)
_LARGE = 1e7
# Of β/√R. The gap is a square, (A + B/√R)²/√R. Where A all but vanishes it dips and rises again,
# so no trend settles by 1e5. It is then held to this ceiling, a thousandth of the general bound.
_FAINT = 1e-4
_PLAIN_GAP = 1000 * TOLERANCE  # of the cost: from here up, a difference of costs has three digits


def _gap_between(problem: Problem, plan: Plan, best: Plan) -> Estimate:
    """What `plan` costs above the `best` one, for periods in order of load.

    A small gap would drown in the rounding of the costs. Its slope falls to 0 at the optimum, so
    it is half the step between the plans times the slope at `plan`. The slope that is left at the
    optimum, times that step, is its error.
    """
    assert isinstance(problem.supply, Supply)
    if plan.cost - best.cost > _PLAIN_GAP * best.cost:
        return Estimate(plan.cost - best.cost, TOLERANCE * best.cost)
    objective = Objective(problem)
    fixed_step, pool_steps = plan.fixed - best.fixed, np.subtract(plan.flexible, best.flexible)

    def rise(at: Plan) -> float:
        _, by_fixed, by_pool = objective(objective.place, at.fixed, np.c_[list(at.flexible)])
        return abs(float(problem.lengths @ (by_fixed * fixed_step + by_pool * pool_steps)))

    return Estimate(rise(plan) / 2, rise(best))


def _estimated_gap(problem: Problem) -> Estimate:
    return _gap_between(problem, solve(problem, "diffusion"), solve(problem))


def diffusion_gap(problem: Problem) -> float:
    """What the diffusion plan costs above the exact one, for periods in order of load."""
    return _estimated_gap(problem).value


def _system_at(
    load: float,
    noise: Any,
    spread: str,
    costs: Money,
    ratio: float = 0,
    lengths: Sequence[float] = (1.0, 1.0),
    **rates: Any,
) -> Problem:
    """One period, or with a `ratio` a quiet one before it."""
    periods = ([ratio * load, load], lengths) if ratio else ([load], lengths[-1:])
    return system(costs, noise, spread, *periods, **rates)


def _gap_claim(id: str, statement: str, exponent: float, strictly: bool, **options: Any) -> Claim:
    @of_order(id, statement, needs=[DENSITY, BOUNDED], **_SYSTEMS, **options)
    def claim(_: Oracle, service_rate: float = 1.0, **given: Any) -> Growth:
        @cache
        def gap(load: float) -> Estimate:
            return _estimated_gap(_system_at(load, service_rate=service_rate, **given))

        faint = _FAINT * given["costs"]["beta"]
        if not strictly and sum(gap(_LOADS[-1])) <= faint * _LOADS[-1] ** exponent:
            return growth_of(gap, exponent, ceiling=faint, loads=_LOADS)
        return growth_of(gap, exponent, strictly=strictly, loads=_LOADS)

    return claim


# A ladder this short settles an order only for these spreads; the claim after them takes any.
gaps = [
    _gap_claim(
        "diffusion-gap",
        "For one period, σ = a√n and c₁ from 0.3c₀ to 0.6c₀, the diffusion plan's gap is O(1/√λ).",
        -0.5,
        False,
        costs=costs((0.3, 0.6)),
        powers=(0.5, 0.5),
    ),
    _gap_claim(
        "diffusion-gap-two-periods",
        "For two periods of equal length, q ≤ 1/2 and c₁ from 1.2c₀ to 1.6c₀, the diffusion plan's "
        "gap tends to 0.",
        0,
        True,
        costs=costs((1.2, 1.6)),
        ratio=decimals(0.2, 0.7, 1),
        powers=(0, 0.5),
    ),
]


@for_all(
    "diffusion-gap-small",
    "For one period or two, a peak load from 10 to 1e5, θ/μ from 0.1 to 10 and wages from 0.03β to "
    "0.9β, the diffusion plan's gap is below βΣTᵢ/(10√Rᵢ), if its m is within √R of the exact one.",
    **with_corners(
        **_SYSTEMS | {"impatience": IMPATIENCE},
        powers=ANY,
        costs=costs(),
        load=loads(10, _LOADS[-1]),
        ratio=st.one_of(st.just(0.0), decimals(0.2, 0.7, 1)),
        lengths=st.lists(PEAK["low_length"], min_size=2, max_size=2),
    ),
)
def gap_is_small(
    _: Oracle,
    noise: Any,
    spread: str,
    costs: Money,
    impatience: float,
    load: float,
    ratio: float,
    service_rate: float = 1.0,
    lengths: Sequence[float] = (1.0, 1.0),
) -> bool | None:
    """Where two unlike plans all but tie, the diffusion cost may pick the wrong one, at O(1)."""
    rates: dict[str, Any] = {"impatience": impatience, "service_rate": service_rate}
    problem = _system_at(load, noise, spread, costs, ratio, lengths, **rates)
    plan, best = solve(problem, "diffusion"), solve(problem)
    if abs(plan.fixed - best.fixed) > load**0.5:
        return None
    bound = costs["beta"] * float(problem.lengths @ problem.loads**-0.5) / 10
    return _gap_between(problem, plan, best).value < bound


@for_all(
    "diffusion-square-root",
    "For σ = a√n, c₁ ≤ 0.8c₀ and R = 1e7, the exact pool is within 0.005√R of R + y*√R.",
    a=decimals(0.1, 2, 1),
    costs=costs((0.3, 0.8)),
    **_SYSTEMS,
)
def square_root_rule(
    _: Oracle, noise: Any, a: float, costs: Money, impatience: float, service_rate: float = 1.0
) -> bool:
    rates: dict[str, Any] = {"impatience": impatience, "service_rate": service_rate}
    plan = solve(_system_at(_LARGE, noise, f"{a}*sqrt(n)", costs, **rates))
    prices = {"c1": costs["flexible"], "beta": costs["beta"], "a": a}
    hedge = square_root_hedge(Oracle().law(noise), impatience, **prices)
    return not plan.fixed and abs((plan.pool - _LARGE) / _LARGE**0.5 - hedge) < 5e-3


@for_all(
    "diffusion-blend",
    "For σ = a·n, a steady R = 1e7 and c₁ from 10% to 70% of the way from c₀ down to ζ₀, the exact "
    "pool is within 2% of k*√R.",
    a=decimals(0.2, 0.9, 1),
    wage=decimals(0.1, 0.8, 1),
    discount=decimals(0.1, 0.7, 1),
    **_SYSTEMS,
)
def steady_pool(
    _: Oracle,
    noise: Any,
    a: float,
    wage: float,
    discount: float,
    impatience: float,
    service_rate: float = 1.0,
) -> bool:
    flexible = wage + discount * Oracle().theory(noise, 1).omega(wage, a)
    money = {"fixed": wage, "flexible": flexible, "beta": 1.0}
    rates: dict[str, Any] = {"impatience": impatience, "service_rate": service_rate}
    plan = solve(_system_at(_LARGE, noise, f"{a}*n", money, **rates))
    pool = steady_blend(Oracle().law(noise), impatience, c0=wage, c1=flexible, beta=1, a=a)[1]
    return abs(plan.pool / _LARGE**0.5 / pool - 1) < 0.02
