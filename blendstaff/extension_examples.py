"""Worked numbers for several pools, for a correlation, and for the worst case."""

from collections.abc import Callable
from functools import partial

import numpy as np
import sympy as sp
from scipy import optimize, special

from blendstaff.example_model import Example, Model, Value, Worked
from numeric._numerics.lambdified import on_arrays, value_of
from numeric.distributions.copula import Copula
from numeric.distributions.noise import law_of
from numeric.distributions.scores import scored
from numeric.model import Costs, Demand, Period, Pool, Problem, Supply
from numeric.solvers import solve
from symbolic.catalogue import assumptions
from symbolic.catalogue.pools import COUNT
from symbolic.distributions.deviations import normal_deviation, worst_case_deviation
from symbolic.distributions.noise import as_noise
from symbolic.errors import InputError
from symbolic.parsing.formula import exact
from symbolic.theory import correlation, pools, thresholds, worst_case
from symbolic.theory.several_noises import DEVIATION
from symbolic.theory.symbols import n

_INDICES = range(1, COUNT + 1)
_SEARCHED_COST, _SEARCHED_STAFF = 6, 4  # right digits; the cost is flat at its minimum
_RESIDUAL = 1e-9  # the share by which a root may miss its condition
_ORDER = 12  # of the Gauss rule for a mean under the copula


def _for_normal(formula: sp.Expr, **values: float) -> float:
    return float(value_of(formula, law_of(as_noise("normal")), **values))


def _root(name: str, function: Callable[[float], float], low: float, high: float) -> float:
    if not function(low) < 0 < function(high):
        raise InputError(f"{name} cannot be resolved at these numbers")
    return float(optimize.brentq(function, low, high, xtol=1e-15 * high))


def _problem(
    model: Model,
    fixed_wage: float,
    flexible_wage: float | None,
    supply: Supply | list[Pool],
    demand: Demand | None = None,
) -> Problem:
    """One period at μ = 1, in which all of β is the cost of callers who hang up."""
    return Problem(
        service_rate=1,
        patience="exponential(rate=1)",
        costs=Costs(fixed_wage, flexible_wage, abandonment=model["beta"]),
        supply=supply,
        periods=[Period(model["R"])],
        demand=demand,
    )


def _normal_pools(
    beta: float, wages: list[float], slopes: list[float]
) -> tuple[float, list[float]]:
    """κ, and each pool for a unit of load, for standard normal noises."""
    known = {"beta": beta, "R": 1.0, "m": 0.0}
    for index, wage, slope in zip(_INDICES, wages, slopes, strict=True):
        known |= {f"c{index}": wage, f"a{index}": slope}
    excess = pools.normal_norm(COUNT) / pools.normal_price(COUNT) - 1

    def at(formula: sp.Expr, kappa: float, **more: float) -> float:
        return _for_normal(formula, kappa=kappa, **known, **more)

    kappa = _root("κ", partial(at, excess), min(wages), beta * (1 - _RESIDUAL))
    if abs(at(excess, kappa)) > _RESIDUAL:
        raise InputError("κ lies too close to a wage or to β for the pools to be resolved")
    score, price = at(pools.normal_score(COUNT), kappa), at(pools.normal_price(COUNT), kappa)
    return kappa, [at(share, kappa, z=score, k=price) for share in pools.normal_shares(COUNT)]


def _searched_pools(
    model: Model, wages: list[float], slopes: list[float]
) -> tuple[float, list[float]]:
    """The same for any noise, from a plan for which employees are too dear."""
    beta, load = model["beta"], model["R"]
    offered = [
        Pool(str(index), wage, Supply(exact(slope) * n, model.noise))
        for index, wage, slope in zip(_INDICES, wages, slopes, strict=True)
        if wage < beta
    ]
    plan = solve(_problem(model, 2 * beta, None, offered), "stochastic-fluid")
    sizes = {pool.name: pool.flexible[0] for pool in plan.pools}
    return plan.objective / load, [sizes.get(str(index), 0.0) / load for index in _INDICES]


def _several_pools(model: Model) -> Worked:
    (c0, c1), load = model.wages, model["R"]
    first = model["a1"] if model.numbers.setting.spread is None else model.a
    wages, slopes = [c1, model["c2"], model["c3"]], [first, model["a2"], model["a3"]]
    if (deviation := normal_deviation(model.noise)) is None:
        kappa, shares = _searched_pools(model, wages, slopes)
        cost, staff = partial(Value, digits=_SEARCHED_COST), partial(Value, digits=_SEARCHED_STAFF)
    else:
        scaled = [slope * float(deviation) for slope in slopes]
        kappa, shares = _normal_pools(model["beta"], wages, scaled)
        cost = staff = partial(Value)
    values = [cost("kappa", "κ", kappa)]
    for index, share in zip(_INDICES, shares, strict=True):
        values.append(staff(f"pool_{index}", f"n{chr(0x2080 + index)}", share * load))
    remark = "At these wages employees alone are best." if c0 <= kappa else ""
    return Worked(values, " and m = 0", remark)


def _threshold(model: Model) -> float:
    """ζ for any law of ε: the mean is over ε alone, with the chance of a shortage given it."""
    rule, scores = scored(model.law).rule(Copula(model["rho"]), np.zeros((1, 0)), _ORDER)
    score = value_of(correlation.demand_score(), Phiinv=special.ndtri, **model.prices)
    chances = on_arrays(
        correlation.chance_given_score(), Phi=special.ndtr, X=scores, rho=model["rho"], z0=score
    )
    # ε has mean 0, so a constant can be taken off the chances. Its tails then matter less.
    mean = rule.total(rule.nodes * (chances - special.ndtr(score)))[0]
    at_mean = {"Mean": lambda _: mean, "J": 1.0, "epsilon": 1.0}
    return float(value_of(correlation.threshold(), a=model.a, **model.prices, **at_mean))


def _normal_plan(known: dict[str, float]) -> tuple[float, float, float]:
    """m, n and the cost, for standard normal noises."""
    form, value = correlation.normal_form(), partial(_for_normal, **known)
    deviation = sp.sqrt(form.variance)
    cost = form.cost.xreplace({DEVIATION: deviation})
    discount = value(correlation.discount(), k=value(correlation.normal_price()))
    if discount < 1:
        pool = value(correlation.best_normal_pool(), t=discount) if discount > -1 else 0.0
        at_pool = {"n": pool, "tau": value(deviation, n=pool)}
        fixed = value(correlation.normal_fixed(), z0=value(correlation.normal_score()), **at_pool)
        if fixed >= 0:
            return fixed, pool, value(cost, m=fixed, n=pool)

    def slope(size: float) -> float:
        return value(cost.diff(n), m=0.0, n=size)

    most = value(cost, m=0.0, n=0.0) / known["c1"]  # whose wages alone cost as much as no pool
    pool = _root("the pool", slope, 0, most) if slope(0) < 0 else 0.0
    return 0.0, pool, value(cost, m=0.0, n=pool)


def _correlation(model: Model) -> Worked:
    (c0, c1), load, swing = model.wages, model["R"], model["swing"]
    demand_noise = model.numbers.in_full.bound.demand_noise
    assert demand_noise
    turnout, demand = normal_deviation(model.noise), normal_deviation(demand_noise)
    if turnout is None or demand is None:
        forecast = Demand(exact(swing), demand_noise, correlation=model["rho"])
        supply = Supply(exact(model.a) * n, model.noise)
        plan = solve(_problem(model, c0, c1, supply, forecast), "stochastic-fluid")
        values = [
            Value("threshold", "ζ", _threshold(model), _SEARCHED_COST),
            Value("fixed", "m", plan.fixed, _SEARCHED_STAFF),
            Value("pool", "n", plan.flexible[0], _SEARCHED_STAFF),
            Value("objective", "Π̄", plan.objective, _SEARCHED_COST),
        ]
    else:
        known = {**model.prices, "R": load, "rho": model["rho"]}
        known |= {"a": model.a * float(turnout), "s": swing * float(demand)}
        price = _for_normal(correlation.normal_price(), **known)
        threshold = _for_normal(correlation.normal_threshold(), k=price, **known)
        fixed, pool, cost = _normal_plan(known)
        values = [
            Value("threshold", "ζ", threshold),
            Value("fixed", "m", fixed),
            Value("pool", "n", pool),
            Value("objective", "Π̄", cost),
        ]
    if model.demand_law.cdf(-load / swing) >= 1 - c0 / model["beta"]:
        remark = "ζ is left out, as no employees would be hired even without a pool."
        return Worked(values[1:], remark=remark)
    return Worked(values)


def _cost_if_true(model: Model, known: dict[str, float], kappa: float) -> float:
    """What the pool for the worst case costs for each unit of load, under the given noise."""
    share = value_of(worst_case.best_share(), kappa=kappa, **known)
    return float(value_of(thresholds.flexible_cost(), model.law, eta=share, **known))


def _worst_case(model: Model) -> Worked:
    numbers = model.numbers
    deviation = worst_case_deviation(model.noise) if numbers.setting.noise else None
    scale, values, remarks = float(deviation or 1), [], []
    is_sublinear = assumptions.check(assumptions.SUBLINEAR, numbers.in_full).holds
    if numbers.setting.spread is None or is_sublinear:
        hedge = scale * value_of(worst_case.gamma_star(), **model.prices)
        values.append(Value("gamma", "γ*", hedge))
    else:
        remarks.append("γ* is left out, as it needs 1/2 < q < 1.")
    if slope := model.coefficient():
        known = {**model.prices, "a": slope * scale}
        kappa = value_of(worst_case.effective_wage(), **known)
        values.append(Value("zeta0", "ζ₀", value_of(worst_case.zeta0(), **known)))
        values.append(Value("kappa", "κ", kappa))
        if numbers.setting.noise and deviation is None:
            values.append(Value("kappa_if_true", "κ′", _cost_if_true(model, known, kappa)))
            remarks.append("If the given noise is true, at its own variance, that pool costs κ′.")
    else:
        remarks.append("ζ₀ and κ are left out, as they need σ = a·n.")
    return Worked(values, remark=" ".join(remarks))


EXAMPLES = {
    "several-pools": Example(_several_pools, "c1 c2 c3 a1 a2 a3 beta R noise"),
    "correlation": Example(_correlation, "c0 c1 beta a R swing rho noise demand_noise"),
    "worst-case": Example(_worst_case, "c0 c1 beta a noise", needs_noise=False),
}
