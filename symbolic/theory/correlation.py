"""One period in which turnout and the load R + sδ have a joint law."""

from functools import cache

import sympy as sp

from symbolic.distributions.gaussian import Phi, Phiinv
from symbolic.theory import conditions, several_noises
from symbolic.theory.conditions import LINEAR_WAGES, ONE_POOL, linear_root
from symbolic.theory.several_noises import CHANCE, DEVIATION, PRICE, NormalForm
from symbolic.theory.surge import SWING
from symbolic.theory.symbols import F, Finv, a, c1, m, n, sigma, z, z0

RHO = sp.Symbol("rho", real=True)  # the correlation of the normal copula
DISCOUNT = sp.Symbol("t", real=True)  # stands for `discount`
SCORE = sp.Symbol("X", real=True)  # the normal score of ε


@cache
def objective() -> sp.Expr:
    """The stochastic-fluid cost rate."""
    return conditions.objective(LINEAR_WAGES, ONE_POOL, SWING)


def linear_objective() -> sp.Expr:
    """The objective for σ = a·n."""
    return objective().replace(sigma, lambda pool: a * pool)


@cache
def slope(variable: sp.Symbol) -> sp.Expr:
    """The derivative of the objective in m or n."""
    return several_noises.slope(objective(), variable)


def chance_short() -> sp.Expr:
    """The chance of a shortage wherever employees are hired."""
    return linear_root(slope(m), CHANCE)


@cache
def threshold() -> sp.Expr:
    """For σ = a·n, the wage below which a first flexible worker pays. J is that without a pool."""
    in_pool = several_noises.slope(linear_objective(), n).subs(CHANCE, chance_short())
    return linear_root(in_pool, c1)


def demand_score() -> sp.Expr:
    """z₀: without a pool, the days with a shortage are those on which δ has a score above −z₀."""
    return Phiinv(chance_short())


@cache
def chance_given_score() -> sp.Expr:
    """The chance of such a day under the copula, given the score X of ε."""
    own_part = sp.Dummy(real=True)  # standard normal, and independent of X
    score_of_demand = RHO * SCORE + sp.sqrt(1 - RHO**2) * own_part
    return Phi(sp.factor_terms(-linear_root(score_of_demand + z0, own_part)))


@cache
def normal_form() -> NormalForm:
    """The objective for σ = a·n and normal noises."""
    return several_noises.normal_form(linear_objective(), RHO)


def _normal_level() -> sp.Expr:
    return linear_root(normal_form().slope(m), F(z))


def normal_score() -> sp.Expr:
    """z₀: the score wherever employees are hired."""
    return Finv(_normal_level())


def normal_price() -> sp.Expr:
    """k at that score."""
    return normal_form().price_at(normal_score(), _normal_level())


def normal_fixed() -> sp.Expr:
    """m at that score, in terms of n and τ."""
    return linear_root(normal_form().need - z0 * DEVIATION, m)


@cache
def normal_cost() -> sp.Expr:
    """The cost with those employees, in terms of n, k and τ."""
    form = normal_form()
    cost = form.cost.subs(m, normal_fixed().subs(z0, z))
    wages = sp.expand(cost - DEVIATION * form.price()).subs(F(z), _normal_level())
    return sp.collect(sp.expand(wages), n) + PRICE * DEVIATION


def normal_slope() -> sp.Expr:
    """The slope of that cost in n."""
    return normal_form().slope(n).subs(F(z), _normal_level())


@cache
def discount() -> sp.Expr:
    """t: the slope of τ in the spread a·n at which the cost is flat."""
    widening = sp.Dummy()
    along = normal_cost().diff(n) + normal_cost().diff(DEVIATION) * a * widening
    return linear_root(along, widening)


@cache
def normal_pool() -> sp.Expr:
    """The n at which τ has the slope t, for |t| < 1. It is the best pool if it is positive."""
    variance, square = normal_form().variance, sp.Dummy(positive=True)
    lean = sp.Dummy(real=True)  # τ times its slope, which has the sign of t
    pool = linear_root(variance.diff(n) / (2 * a) - lean, n)
    in_square = sp.expand(variance.subs(n, pool)).subs(lean**2, square)
    top, bottom = sp.fraction(linear_root(DISCOUNT**2 * in_square - square, square))
    top = sp.expand(-top / (SWING * DISCOUNT) ** 2)
    return sp.factor_terms(pool.subs(lean, SWING * DISCOUNT * sp.sqrt(top / -bottom)))


def best_normal_pool() -> sp.Expr:
    """n*: the positive part of that."""
    scale = SWING / a
    return scale * sp.Max(normal_pool() / scale, 0)


@cache
def normal_threshold() -> sp.Expr:
    """`threshold` for normal noises, in terms of k."""
    deviation = sp.sqrt(normal_form().variance)
    return linear_root(normal_slope().subs(DEVIATION, deviation).subs(n, 0), c1)
