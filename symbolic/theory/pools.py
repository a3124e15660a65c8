"""Several pools with independent noises, each with its own wage and spread."""

from functools import cache

import sympy as sp

from symbolic.theory import conditions, several_noises
from symbolic.theory.conditions import PoolTerms, linear_root
from symbolic.theory.several_noises import CHANCE, DEVIATION, PRICE, NormalForm
from symbolic.theory.symbols import F, Finv, Mean, PoolNoise, R, derivative_of, kappa, m, z


def slope_of(index: int) -> sp.Symbol:
    """aⱼ in σⱼ = aⱼnⱼ."""
    return sp.Symbol(f"a{index}", positive=True)


def pool(index: int, *, linear: bool = False) -> PoolTerms:
    """Pool number `index`, from 1 up. Its spread is abstract, unless it is `linear`."""
    wage, size = sp.symbols(f"c{index} n{index}", positive=True)
    sigma = derivative_of(f"sigma{index}", rf"\sigma_{index}", f"σ{chr(0x2080 + index)}", 0)
    spread = slope_of(index) * size if linear else sigma(size)
    return PoolTerms(wage, size, spread, PoolNoise(f"epsilon{index}", real=True))


def first(count: int, *, linear: bool = False) -> tuple[PoolTerms, ...]:
    """Pools 1 to `count`."""
    return tuple(pool(index, linear=linear) for index in range(1, count + 1))


@cache
def objective(count: int, *, linear: bool = False) -> sp.Expr:
    """The stochastic-fluid cost rate with so many pools."""
    pools = first(count, linear=linear)
    return conditions.objective(conditions.wage_bill(pools), pools)


@cache
def effective_wage(count: int) -> sp.Expr:
    """κ for linear spreads. The least cost is κ(R − m), so κ is its slope in the load."""
    return several_noises.slope(objective(count, linear=True), R)


@cache
def slope_at_best(count: int, index: int) -> sp.Expr:
    """The slope of the cost in one pool, at the best pools for linear spreads, in terms of κ."""
    slope = several_noises.slope(objective(count, linear=True), pool(index).size)
    return slope.subs(CHANCE, linear_root(effective_wage(count) - kappa, CHANCE))


def slope_when_unused(count: int, index: int) -> sp.Expr:
    """The same for a pool of size 0, whose noise is independent of the shortage and has mean 0."""
    return slope_at_best(count, index).replace(Mean, lambda _: sp.S(0))


@cache
def normal_form(count: int) -> NormalForm:
    """The objective for linear spreads and normal noises."""
    return several_noises.normal_form(objective(count, linear=True))


def _normal_level(count: int) -> sp.Expr:
    """F(z) at the best pools, in terms of κ."""
    return linear_root(normal_form(count).slope(R) - kappa, F(z))


def normal_score(count: int) -> sp.Expr:
    """z at the best pools, in terms of κ."""
    return Finv(_normal_level(count))


def normal_price(count: int) -> sp.Expr:
    """k at the best pools, in terms of κ."""
    return normal_form(count).price_at(normal_score(count), _normal_level(count))


@cache
def normal_pools(count: int) -> dict[sp.Symbol, sp.Expr]:
    """Each pool in terms of κ, k and τ: the root of its slope, or 0 if that is negative."""
    sizes = {}
    for each in first(count):
        slope = normal_form(count).slope(each.size).subs(F(z), _normal_level(count))
        root = linear_root(slope, each.size)
        scale = root.diff(kappa)
        sizes[each.size] = scale * sp.Max(sp.cancel(root / scale), 0)
    return sizes


@cache
def normal_norm(count: int) -> sp.Expr:
    """What k must be for those pools to have the deviation τ. κ is where this is `normal_price`."""
    variance = normal_form(count).variance.xreplace(normal_pools(count))
    return sp.sqrt(sp.expand_mul(variance * (PRICE / DEVIATION) ** 2))


@cache
def normal_deviation(count: int) -> sp.Expr:
    """τ at which those pools have the score z."""
    need = normal_form(count).need.xreplace(normal_pools(count))
    for_each_unit = sp.expand_mul((z * DEVIATION - need).diff(DEVIATION) * PRICE)
    return need.subs(DEVIATION, 0) * PRICE / for_each_unit


def normal_shares(count: int) -> tuple[sp.Expr, ...]:
    """Each pool for a unit of the load that the employees leave, in terms of κ, k and z."""
    deviation = normal_deviation(count) / (R - m)
    return tuple(size.subs(DEVIATION, deviation) for size in normal_pools(count).values())
