"""Staffing costs of the user's own: what is derived for them, against the cost as plain code."""

from collections.abc import Callable
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import sympy as sp
from hypothesis import strategies as st

from numeric._numerics.lambdified import value_of
from numeric.model import Supply
from proofs_check.claims import for_all
from proofs_check.oracle import Oracle
from proofs_check.paper.shared import at_most, best_hedge, close, hedge_cost
from proofs_check.strategies import decimals
from symbolic.catalogue import derive_formulas
from symbolic.codegen.export import export_solver
from symbolic.parsing.cost import parse_cost
from symbolic.results import Row
from symbolic.theory.own_cost import short_of_load

_FLOATS = Oracle()
_C0, _C1, _BETA, _LOAD = 0.5, 0.2, 1.5, 100.0
_PRICES = {"c0": _C0, "c1": _C1, "beta": _BETA}
_SPREAD, _NOISE = "0.6*n^0.75", "beta(2, 5)"
# Each cost as a user would type it, and as code.
_COSTS: dict[str, Callable[[float, float, float], float]] = {
    "c0*m + c1*n + k*n^2/200": lambda m, n, k: _C0 * m + _C1 * n + k * n**2 / 200,
    "c0*m + c1*n + k*n^1.5/12": lambda m, n, k: _C0 * m + _C1 * n + k * n**1.5 / 12,
    "c0*m + c1*n + k*n^2/(2*m + 2*n + 9)": (
        lambda m, n, k: _C0 * m + _C1 * n + k * n**2 / (2 * m + 2 * n + 9)
    ),
}
_QUADRATIC, _POWER, _COUPLED = _COSTS
_WEIGHTS = decimals(0.5, 2)  # k: with these, the best fluid plan is a blend
_STEP = 0.001  # of a difference quotient, in workers
# The step leaves an error of 6e-7 at the narrowest spread, and rounding one of about 1e-7.
_QUOTIENT_ERROR = 2e-6
_FAR_POOL = 1e9


@cache
def _derived(name: str, cost: str) -> Row:
    return dict(derive_formulas(name, cost=cost)[0].results)


@cache
def _short_of_load(cost: str) -> sp.Expr:
    return short_of_load(parse_cost(cost))


def _rate(cost: str, k: float, fixed: float, pool: float, load: float) -> float:
    """W + βE[(R − N)⁺], by quadrature."""
    short = _FLOATS.shortfall(_NOISE, load - fixed - pool, 0.6 * pool**0.75)
    return float(_COSTS[cost](fixed, pool, k) + _BETA * short)


@for_all(
    "own-cost-conditions",
    "For three staffing costs that are not linear, the derived slopes, fractile and second "
    "derivatives of Π̄ are its difference quotients.",
    cost=st.sampled_from(list(_COSTS)),
    k=_WEIGHTS,
    fixed=decimals(10, 100, 0),
    pool=decimals(10, 100, 0),
    score=decimals(-0.3, 0.8),
)
def conditions(_: Oracle, cost: str, k: float, fixed: float, pool: float, score: float) -> bool:
    scale, law = Supply(_SPREAD).scale, _FLOATS.law(_NOISE)
    spread = float(scale(pool))
    load = fixed + pool + score * spread
    steps = (-_STEP, 0, _STEP)
    grid = np.array([[_rate(cost, k, fixed + i, pool + j, load) for j in steps] for i in steps])
    level, slope, bend = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]]) / [
        [1],
        [_STEP],
        [_STEP**2],
    ]
    known: dict[str, Any] = {"m": fixed, "n": pool, "R": load, "z": score, "k": k, **_PRICES}
    known |= {"sigma": scale, **{f"sigma_{i}": partial(scale, derivative=i) for i in (1, 2)}}

    def derived(name: str, key: str) -> float:
        return float(value_of(_derived(name, cost)[key], law, **known))

    in_m, in_n = slope @ grid @ level, level @ grid @ slope
    # The slope in n falls by β(1 + zσ′) for each unit of F(z), and is 0 at the fractile.
    fractile = law.cdf(score) + in_n / (_BETA * (1 + score * scale(pool, 1)))
    first = {"slope_m": in_m, "slope": in_n, "fractile": fractile}
    second = {"curvature_m": bend @ grid @ level, "cross": slope @ grid @ slope}
    second["curvature"] = level @ grid @ bend
    second["determinant"] = second["curvature_m"] * second["curvature"] - second["cross"] ** 2
    misses = [derived("theorem-2", key) - value for key, value in first.items()]
    misses += [derived("second-derivative", key) - value for key, value in second.items()]
    return close(derived("objective", "objective"), grid[1, 1]) and (
        max(map(abs, misses)) < _QUOTIENT_ERROR
    )


@for_all(
    "own-cost-blend",
    "For a pool whose cost rises like n² or n^1.5, the derived fluid blend is the cheapest plan "
    "with m + n = R, and the derived fluid cost short of the load is W + β(R − m − n).",
    cost=st.sampled_from([_QUADRATIC, _POWER]),
    k=_WEIGHTS,
)
def blend(_: Oracle, cost: str, k: float) -> bool:
    fixed, pool = (
        value_of(_derived("lemma-2", cost)[key], R=_LOAD, k=k, **_PRICES)
        for key in ("blend_fixed", "blend_pool")
    )
    least = _FLOATS.minimise(lambda n: _COSTS[cost](_LOAD - n, n, k), 0, _LOAD)[1]
    short = value_of(_short_of_load(cost), m=fixed, n=pool / 2, R=_LOAD, k=k, **_PRICES)
    return (
        close(fixed + pool, _LOAD)
        and close(_COSTS[cost](fixed, pool, k), least, 1e-10)
        and close(short, _COSTS[cost](fixed, pool / 2, k) + _BETA * pool / 2)
    )


@for_all(
    "own-cost-hedge",
    "For a pool whose marginal wage has a limit, the derived hedge is the best at that wage.",
    k=decimals(0.5, 2, 1),
)
def hedge(_: Oracle, k: float) -> bool:
    smaller, larger = (_COSTS[_COUPLED](0, size * _FAR_POOL, k) for size in (1, 2))
    wage = (larger - smaller) / _FAR_POOL
    stated = value_of(_derived("theorem-3", _COUPLED)["gamma"], _FLOATS.law(_NOISE), k=k, **_PRICES)
    given = (_FLOATS, _NOISE, wage, _BETA)
    return at_most(hedge_cost(*given)(stated), best_hedge(*given)[1])


@cache
def _exported(cost: str) -> Callable[..., Any]:
    module: dict[str, Any] = {}
    exec(export_solver(_NOISE, _SPREAD, cost=cost), module)
    solver: Callable[..., Any] = module["solve"]
    return solver


@for_all(
    "own-cost-exported",
    "For two periods and a staffing cost that is not linear, an exported solver's plan costs what "
    "it says, and no plan is cheaper that moves any of its levels by 0.01 or by 10.",
    cost=st.sampled_from([_QUADRATIC, _COUPLED]),
    k=st.sampled_from([0.5, 2.0]),
)
def exported(_: Oracle, cost: str, k: float) -> bool:
    demand, lengths = (_LOAD, 2 * _LOAD), (2.0, 0.5)

    def total(levels: Any) -> float:
        fixed, *pools = np.maximum(levels, 0).tolist()
        rates = [_rate(cost, k, fixed, *period) for period in zip(pools, demand, strict=True)]
        return float(np.dot(lengths, rates))

    plan = _exported(cost)(demand, lengths=lengths, k=k, **_PRICES)
    levels, moves = np.r_[plan.fixed, plan.flexible], np.array(list(product((-1, 0, 1), repeat=3)))
    rivals = [total(levels + size * move) for size in (0.01, 10) for move in moves]
    return close(plan.objective, total(levels)) and at_most(total(levels), min(rivals))
