"""Optimality conditions for one period, derived from the objective with F, L and σ abstract."""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symbolic.theory.symbols import (
    C,
    F,
    Finv,
    L,
    Mean,
    PoolNoise,
    R,
    beta,
    c0,
    c1,
    delta,
    epsilon,
    m,
    n,
    sigma,
    z,
)


class PoolTerms(NamedTuple):
    """A pool, of which `size` + `spread`·`noise` show up at its `wage`."""

    wage: sp.Expr
    size: sp.Expr
    spread: sp.Expr
    noise: sp.Symbol


ONE_POOL = (PoolTerms(c1, n, sigma(n), epsilon),)  # the paper's


def wage_bill(pools: tuple[PoolTerms, ...]) -> sp.Expr:
    """The mean wages of the employees and the `pools`."""
    return c0 * m + sp.Add(*(pool.wage * pool.size for pool in pools))


LINEAR_WAGES = wage_bill(ONE_POOL)


def noises_in(term: sp.Expr) -> list[sp.Symbol]:
    """The random symbols of a `term`."""
    noises = term.atoms(PoolNoise) | (term.free_symbols & {epsilon, delta})
    return sorted(noises, key=str)


def expected_positive_part(shortage: sp.Expr) -> sp.Expr:
    """E[(u − vε)⁺] = v·L(u/v), for a `shortage` u − vε with v > 0; with other noises, a `Mean`."""
    if noises_in(shortage) != [epsilon]:
        return Mean(sp.Max(shortage, 0))
    scale = -shortage.diff(epsilon)
    return scale * L(shortage.subs(epsilon, 0) / scale)


def solve_through_quantile(condition: sp.Expr, unknown: sp.Symbol) -> sp.Expr:
    """The root of a `condition` that holds `unknown` only inside one F(·)."""
    (probability,) = (term for term in condition.atoms(F) if term.has(unknown))
    level = linear_root(condition, probability)
    return linear_root(probability.args[0] - Finv(level), unknown)


def linear_root(expression: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    """The root of an `expression` that is linear in `unknown`, a symbol or a function value."""
    stand_in = sp.Dummy()
    line = expression.xreplace({unknown: stand_in})
    slope = sp.cancel(line.diff(stand_in))
    if slope.has(stand_in):
        raise ValueError(f"{expression} is not linear in {unknown}")
    return -line.subs(stand_in, 0) / slope


def servers(pools: tuple[PoolTerms, ...] = ONE_POOL) -> sp.Expr:
    """N. For one pool, this is equation (1)."""
    return m + sp.Add(*(pool.size + pool.spread * pool.noise for pool in pools))


def shortage_score() -> sp.Expr:
    """z: how many spreads the planned staff lies below the load."""
    return (R - m - n) / sigma(n)


def in_terms_of_score(expression: sp.Expr) -> sp.Expr:
    """`expression` with the load eliminated in favour of z."""
    return sp.expand(expression.subs(R, m + n + z * sigma(n)))


@cache
def objective(
    staffing: sp.Expr = LINEAR_WAGES, pools: tuple[PoolTerms, ...] = ONE_POOL, swing: sp.Expr = 0
) -> sp.Expr:
    """The stochastic-fluid cost rate for the load R + swing·δ. All the rest is derived from this.

    For one pool and a known load, it is equation (3).
    """
    return staffing + beta * expected_positive_part(R + swing * delta - servers(pools))


def without_noise(cost: sp.Expr) -> sp.Expr:
    """`cost` for ε = 0, whose loss function is z⁺."""
    return cost.replace(sigma, lambda _: sp.S(1)).replace(L, lambda u: sp.Max(u, 0))


@cache
def fluid_objective() -> sp.Expr:
    """Equation (4)."""
    return without_noise(objective())


@cache
def slope(variable: sp.Symbol) -> sp.Expr:
    """The derivative of the objective in m or n, in terms of z."""
    return in_terms_of_score(objective().diff(variable))


@cache
def curvature() -> sp.Expr:
    """The second derivative of the objective in n (section EC.3), in terms of z."""
    return in_terms_of_score(objective().diff(n, 2))


@cache
def critical_fractile() -> sp.Expr:
    """The value of F(z) at a stationary point in n: the argument of F⁻¹ in Theorem 2."""
    return sp.factor(linear_root(slope(n), F(z)))


@cache
def realised_cost() -> sp.Expr:
    """The cost rate given ε, for any customer cost C(N). Its mean is equation (2)."""
    return objective().replace(L, lambda _: sp.S(0)) + C(servers())
