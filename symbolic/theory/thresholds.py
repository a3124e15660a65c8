"""Wages at which the best workforce changes: the fluid problem, and a spread σ = a·n."""

from functools import cache

import sympy as sp

from symbolic.theory.conditions import (
    linear_root,
    objective,
    solve_through_quantile,
)
from symbolic.theory.limits import fluid
from symbolic.theory.symbols import (
    R_H,
    R_L,
    T_H,
    T_L,
    F,
    L,
    R,
    R_above,
    T,
    T_above,
    a,
    c0,
    c0_peak,
    c1,
    eta,
    f,
    kappa,
    m,
    n,
    sigma,
    x,
    y,
    z,
)


def cancel_arguments(expression: sp.Expr) -> sp.Expr:
    """`expression` with each argument of F, f and L as one reduced fraction."""
    return expression.replace(
        lambda node: isinstance(node, F | L | f), lambda call: call.func(sp.cancel(call.args[0]))
    )


def in_score(expression: sp.Expr) -> sp.Expr:
    """`expression` with η eliminated in favour of the shortage score z = (1 − η)/(aη)."""
    return cancel_arguments(expression.subs(eta, 1 / (1 + a * z)))


@cache
def linear_objective() -> sp.Expr:
    """The objective for σ = a·n."""
    return objective().replace(sigma, lambda pool: a * pool)


@cache
def scaled_objective() -> sp.Expr:
    """V(x, y) of section EC.4: the cost per unit of load, with m = xR and n = yR."""
    scaled = cancel_arguments(linear_objective().subs({m: x * R, n: y * R}))
    return sp.expand_mul(scaled / R, deep=False)


@cache
def best_fixed_share() -> sp.Expr:
    """x*(y): the root of ∂V/∂x."""
    return sp.expand_mul(solve_through_quantile(scaled_objective().diff(x), x))


@cache
def blended_cost() -> sp.Expr:
    """Ξ₁(y) = V(x*(y), y), which turns out to be linear in y."""
    return sp.expand_mul(cancel_arguments(scaled_objective().subs(x, best_fixed_share())))


@cache
def zeta0() -> sp.Expr:
    """ζ₀ = c₀ + ω: the flexible wage at which Ξ₁ is flat (EC.4)."""
    return linear_root(blended_cost().diff(y), c1)


def omega() -> sp.Expr:
    """ω of Lemma 3: minus the discount that uncertain workers must offer."""
    return zeta0() - c0


@cache
def flexible_cost() -> sp.Expr:
    """Ξ₂(η) = V(0, η): the cost per unit of load without fixed staff. Its minimum is κ."""
    return scaled_objective().subs({x: 0, y: eta})


@cache
def eta_condition() -> sp.Expr:
    """Ξ₂′(η), whose root is η* (EC.5)."""
    return cancel_arguments(sp.expand_mul(flexible_cost().diff(eta)))


def _idle_cost(fixed: sp.Expr) -> sp.Expr:
    """The cost rate of a period whose load the fixed staff cover."""
    return fluid(fixed, fixed, sp.S(0))


@cache
def peak_objective() -> sp.Expr:
    """Section EC.6: the extra cost of the peak per unit of extra load and of peak time.

    Fixed staff cover the low period, and shares x and y of the rest of the peak.
    """
    extra = R_H - R_L
    fixed = R_L + x * extra
    high = cancel_arguments(linear_objective().subs({R: R_H, m: fixed, n: y * extra}))
    total = T_H * high + T_L * _idle_cost(fixed)
    above_base = sp.cancel((total - _idle_cost(R_L) * (T_H + T_L)) / (T_H * extra))
    parts = sp.collect(sp.expand_mul(above_base), [x, *above_base.atoms(L), y], evaluate=False)
    return cancel_arguments(sp.Add(*(key * sp.factor(part) for key, part in parts.items())))


@cache
def peak_wage() -> sp.Expr:
    """c₀′: what a fixed worker who is needed only at the peak costs per unit of peak time."""
    peak, steady = (cost.replace(L, lambda _: 0) for cost in (peak_objective(), scaled_objective()))
    return sp.factor(linear_root((steady.subs(c0, c0_peak) - peak).diff(x), c0_peak))


@cache
def zeta1() -> sp.Expr:
    """ζ₁ of Lemma 5, for c₀′ < β: the peak problem is V with c₀′ in place of c₀."""
    return zeta0().subs(c0, peak_wage())


@cache
def newsvendor_cost() -> sp.Expr:
    """The cost of m fixed workers when each unit of uncovered load costs κ.

    The periods whose load exceeds m last T_above in all, with mean load R_above.
    """
    left = sp.Dummy(positive=True)
    covered = cancel_arguments(linear_objective().subs({R: m + left, n: eta * left}))
    busy = sp.expand(covered - left * flexible_cost()) + kappa * left
    return sp.expand((T - T_above) * _idle_cost(m) + T_above * busy.subs(left, 0)) + (
        T_above * busy.diff(left) * (R_above - m)
    )


@cache
def fluid_wage() -> sp.Expr:
    """κ without noise: what a unit of load costs when a pool covers it exactly."""
    return fluid(R, m, R - m).diff(R)


@cache
def newsvendor_slope() -> sp.Expr:
    """What one more fixed worker adds to the cost (Lemmas 2 to 5, for any number of periods)."""
    return newsvendor_cost().diff(m)
