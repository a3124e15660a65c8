"""Safety hedges: the limits of Theorems 3, 4 and 6, and the series that refines them."""

from functools import cache

import sympy as sp
from sympy.polys.ring_series import rs_mul
from sympy.polys.rings import PolyElement

from symbolic.theory import limits
from symbolic.theory.conditions import (
    linear_root,
    slope,
    solve_through_quantile,
)
from symbolic.theory.symbols import (
    T_H,
    T_L,
    F,
    L,
    R,
    density_derivative,
    f,
    gamma,
    n,
    nu,
    sigma,
    sigma_derivative,
    w,
    x,
    y,
    z,
    z0,
)

MAX_ORDER = 8


@cache
def hedge_objective() -> sp.Expr:
    """The limit of (cost − c₁R)/σ(R) for n = R + γσ(R), Theorem 3(b.II)."""
    return limits.pool_alone().value


@cache
def gamma_star() -> sp.Expr:
    """The minimiser of the hedge objective."""
    return solve_through_quantile(hedge_objective().diff(gamma), gamma)


@cache
def blended_hedge_objective() -> sp.Expr:
    """(EC.6): the limit objective of Theorem 4(b.II), for hedges x of m and y of the pool."""
    return limits.blend().value


def blended_slope_gap() -> sp.Expr:
    """What a fixed worker costs above a flexible one in (EC.6)."""
    return blended_hedge_objective().diff(x) - blended_hedge_objective().diff(y)


@cache
def two_period_hedge_objective() -> sp.Expr:
    """The limit objective of Theorem 4(b.III), with ξ = λ_L/λ_H."""
    return T_H * hedge_objective() + T_L * limits.quiet_period().value


@cache
def two_period_hedges() -> tuple[sp.Expr, sp.Expr]:
    """γ₃* and ν₃*: minimise over ν for a given γ, then over γ."""
    cost = two_period_hedge_objective()
    best_nu = sp.expand_mul(solve_through_quantile(cost.diff(nu), nu))
    profile = cost.subs(nu, best_nu).replace(L, lambda argument: L(sp.expand(argument)))
    best_gamma = solve_through_quantile(sp.expand_mul(profile.diff(gamma)), gamma)
    return best_gamma, sp.factor_terms(best_nu.subs(gamma, best_gamma))


@cache
def fixed_hedge() -> sp.Expr:
    """Theorem 6(a) for k periods: the hedge of the fixed level, with F the law of −δ/μ."""
    return solve_through_quantile(limits.fixed_level().value.diff(gamma), gamma)


def tail_ratio() -> sp.Expr:
    """w, through which alone L and F enter the series."""
    return (L(z0) - z0 * F(z0)) / f(z0)


@cache
def hedge_series(order: int) -> tuple[sp.Expr, ...]:
    """Terms u₁ … u_order of n = R + σ(R)·(u₁ + u₂ + …), with z₀ = −γ* and w the tail ratio.

    The exact pool solves the first-order condition, which ties the score z = (R − n)/σ(n) to
    σ′(n). As R grows σ′ vanishes, and z tends to z₀. So both z and the hedge u = (n − R)/σ(R) are
    written as power series in a marker t that counts powers of σ′; for a power law,
    σ^(j−1)·σ⁽ʲ⁾ counts j. With both known up to t^(k−1), the part of the condition in tᵏ is linear
    in the next term of z, and that gives the next term of u.

    The series live in a polynomial ring and are cut after every product.
    """
    sizes = {sp.Dummy(): sigma(R) ** (j - 1) * sigma_derivative(j)(R) for j in range(1, order)}
    shapes = {sp.Dummy(): density_derivative(j)(z0) / f(z0) for j in range(1, order - 1)}
    ring, t, start, ratio, *rest = sp.ring([sp.Dummy(), z0, w, *sizes, *shapes], sp.QQ)
    spread_derivatives = [ring(1), *rest[: len(sizes)]]
    # Subtracting z·F(z₀) from L only moves a constant of the condition. That, and
    # dividing by f(z₀), leaves these as the derivatives of L at z₀.
    loss_derivatives = [ratio, ring(0), ring(1), *rest[len(sizes) :]]

    def taylor(derivatives: list[PolyElement], step: PolyElement, terms: int) -> PolyElement:
        """A function one `step` from where it has these `derivatives`, by Horner's rule."""
        total = ring(0)
        for j, derivative in reversed(list(enumerate(derivatives[:terms]))):
            total = derivative + rs_mul(total, step, t, terms) / (j + 1)
        return total

    saving = slope(n).as_independent(z, as_Add=True)[1]
    scale = -saving.subs(sigma_derivative(1)(n), 0).coeff(F(z))
    condition = sp.Poly(sp.expand(saving / scale), z, L(z), F(z), sigma_derivative(1)(n))
    score, hedge = start, -start
    for power in range(1, order):
        terms = power + 1
        values = [  # of z, L(z), F(z) and σ′(n)
            score,
            taylor(loss_derivatives, score - start, terms),
            taylor(loss_derivatives[1:], score - start, terms),
            t * taylor(spread_derivatives[1:], t * hedge, power),
        ]
        residual = ring(0)
        for exponents, coefficient in condition.terms():
            term = ring(coefficient)
            for value, exponent in zip(values, exponents, strict=True):
                term = rs_mul(term, value**exponent, t, terms) if exponent else term
            residual += term
        # A step in z lowers the scaled residual by just as much.
        score += residual.coeff_wrt(t, power) * t**power
        # n − R = −z·σ(n), and σ(n)/σ(R) is a series in the hedge found so far.
        hedge = rs_mul(-score, taylor(spread_derivatives, t * hedge, terms), t, terms)
    return tuple(hedge.coeff_wrt(t, j).as_expr().xreplace(sizes | shapes) for j in range(order))


def hedge_level() -> sp.Expr:
    """F(z₀) for the series: where the first-order condition holds when σ′ vanishes."""
    return linear_root(slope(n).subs(sigma_derivative(1)(n), 0), F(z))
