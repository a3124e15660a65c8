"""The diffusion plan: the order of its gap, and the limits of its staffing."""

from functools import cache, partial
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric.asymptotics.diffusion import square_root_hedge, steady_blend
from numeric.model import Problem, Supply
from numeric.optimize.objectives import Objective
from numeric.solvers import solve
from proofs_check.claims import Claim, for_all, of_order
from proofs_check.growth import Growth
from proofs_check.oracle import Oracle, system
from proofs_check.paper.shared import ANY, BOUNDED, DENSITY, with_corners
from proofs_check.strategies import Money, costs, decimals, loads, spreads

_NOISES = st.sampled_from(["uniform", "triangular", "beta(2, 5)", "beta(4, 2)"])
_IMPATIENCE = st.sampled_from([1.0, 3.0, 0.5])
# Further up, the gap is below what the search for the exact plan can resolve.
_LOADS = (1e1, 1e2, 1e3, 1e4, 1e5)
_LARGE = 1e7


def diffusion_gap(problem: Problem) -> float:
    """What the diffusion plan costs above the exact one, for periods in order of load.

    A small gap would drown in the rounding of the costs. Its slope falls to 0 at the optimum, so
    it is half the step between the plans times the slope at the diffusion plan.
    """
    assert isinstance(problem.supply, Supply)
    plan, best = solve(problem, "diffusion"), solve(problem)
    if plan.cost - best.cost > 1e-7 * best.cost:
        return plan.cost - best.cost
    objective, pools = Objective(problem, problem.supply), np.array(plan.flexible)
    _, by_fixed, by_pool = objective(objective.place, plan.fixed, pools)
    rise = by_fixed * (plan.fixed - best.fixed) + by_pool * (pools - best.flexible)
    return abs(float(problem.lengths @ rise)) / 2


def _gap_at(
    load: float, noise: Any, spread: str, costs: Money, impatience: float, ratio: float = 0
) -> float:
    rates = [ratio * load, load] if ratio else [load]
    return diffusion_gap(system(costs, noise, spread, rates, impatience=impatience))


def _gap_claim(id: str, statement: str, exponent: float, strictly: bool, **options: Any) -> Claim:
    options |= {"noise": _NOISES, "impatience": _IMPATIENCE, "needs": [DENSITY, BOUNDED]}

    @of_order(id, statement, source="own", powers=ANY, **options)
    def claim(_: Oracle, **given: Any) -> Growth:
        return Growth(cache(partial(_gap_at, **given)), exponent, strictly, loads=_LOADS)

    return claim


# A ladder this short settles an order only for these spreads; the claim after them takes any.
gaps = [
    _gap_claim(
        "diffusion-gap",
        "For one period and wages that do not nearly tie, the diffusion plan's gap is O(1/√λ).",
        -0.5,
        False,
        costs=costs((0.3, 0.6)),
        spread=spreads(0.5, 0.5),
    ),
    _gap_claim(
        "diffusion-gap-two-periods",
        "For two periods, the diffusion plan's gap tends to 0.",
        0,
        True,
        costs=costs((1.2, 1.6)),
        ratio=decimals(0.2, 0.7, 1),
        spread=spreads(0, 0.5),
    ),
]


@for_all(
    "diffusion-gap-small",
    "Up to a load of 1e5, for one period or two, the diffusion plan's gap is below β/(10√λ).",
    source="own",
    **with_corners(
        noise=_NOISES,
        impatience=_IMPATIENCE,
        powers=ANY,
        costs=st.one_of(costs((0.3, 0.6)), costs((1.2, 1.6))),
        load=loads(10, _LOADS[-1]),
        ratio=st.one_of(st.just(0.0), decimals(0.2, 0.7, 1)),
    ),
)
def gap_is_small(
    _: Oracle, noise: Any, spread: str, costs: Money, impatience: float, load: float, ratio: float
) -> bool:
    return _gap_at(load, noise, spread, costs, impatience, ratio) < costs["beta"] / 10 / load**0.5


@for_all(
    "diffusion-square-root",
    "For σ = a√n and cheap flexible workers, the exact pool is R + y*√R + o(√R).",
    source="own",
    noise=_NOISES,
    a=decimals(0.1, 2, 1),
    costs=costs((0.3, 0.8)),
    impatience=_IMPATIENCE,
)
def square_root_rule(oracle: Oracle, noise: Any, a: float, costs: Money, impatience: float) -> bool:
    plan = solve(system(costs, noise, f"{a}*sqrt(n)", [_LARGE], impatience=impatience))
    prices = {"c1": costs["flexible"], "beta": costs["beta"], "a": a}
    hedge = square_root_hedge(Oracle().law(noise), impatience, **prices)
    return not plan.fixed and abs((plan.pool - _LARGE) / _LARGE**0.5 - hedge) < 5e-3


@for_all(
    "diffusion-blend",
    "For σ = a·n, steady demand and ζ₀ < c₁ < c₀, the exact pool is k*√R + o(√R).",
    source="own",
    noise=_NOISES,
    a=decimals(0.2, 0.9, 1),
    wage=decimals(0.1, 0.8, 1),
    discount=decimals(0.1, 0.7, 1),
    impatience=_IMPATIENCE,
)
def steady_pool(
    oracle: Oracle, noise: Any, a: float, wage: float, discount: float, impatience: float
) -> bool:
    flexible = wage + discount * Oracle().theory(noise, 1).omega(wage, a)
    money = {"fixed": wage, "flexible": flexible, "beta": 1.0}
    plan = solve(system(money, noise, f"{a}*n", [_LARGE], impatience=impatience))
    _, pool = steady_blend(Oracle().law(noise), impatience, c0=wage, c1=flexible, beta=1, a=a)
    return abs(plan.pool / _LARGE**0.5 / pool - 1) < 0.02
