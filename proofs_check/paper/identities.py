"""Claims that sympy proves for every noise and spread: printed against derived, and signs."""

import sympy as sp

from proofs_check.claims import proof
from proofs_check.paper import printed
from symbolic.theory import conditions, hedges, thresholds
from symbolic.theory.symbols import (
    F,
    L,
    R,
    a,
    beta,
    eta,
    f,
    gamma,
    n,
    nu,
    sigma_derivative,
    w,
    x,
    y,
    z0,
)


def _same(as_printed: sp.Expr, derived: sp.Expr) -> list[sp.Basic]:
    difference = thresholds.cancel_arguments(conditions.in_terms_of_score(as_printed) - derived)
    return [sp.Eq(difference, 0, evaluate=False)]


def _nonnegative(*expressions: sp.Expr) -> list[sp.Basic]:
    """Each expression ≥ 0, knowing of the density only that it is never negative."""
    signs = []
    for expression in map(thresholds.cancel_arguments, expressions):
        densities = {call: sp.Dummy(nonnegative=True) for call in expression.atoms(f)}
        signs.append(sp.Ge(expression.xreplace(densities), 0, evaluate=False))
    return signs


def _convex(cost: sp.Expr, first: sp.Symbol, second: sp.Symbol) -> list[sp.Basic]:
    hessian = sp.hessian(cost, (first, second))
    return _nonnegative(hessian[0, 0], hessian[1, 1], hessian.det())


@proof("theorem-2", "Equation (5) holds with c₁/β + σ′L(z) in its bracket.", source="Theorem 2")
def theorem_2() -> list[sp.Basic]:
    return _same(printed.FRACTILE_CORRECTED, conditions.critical_fractile())


@proof("ec3-first-derivative", "The printed ∂Π̄/∂n is right.", source="Section EC.3")
def first_derivative() -> list[sp.Basic]:
    return _same(printed.SLOPE, conditions.slope(n))


@proof("ec3-second-derivative", "∂²Π̄/∂n² has the term −σ″∫x·f(x)dx.", source="Section EC.3")
def second_derivative() -> list[sp.Basic]:
    return _same(printed.CURVATURE_CORRECTED, conditions.curvature())


@proof("lemma-3-omega", "The printed ω is the wage gap at which Ξ₁ is flat.", source="Lemma 3")
def omega() -> list[sp.Basic]:
    return _same(printed.OMEGA, thresholds.omega())


@proof("lemma-3-eta-equation", "The printed equation for η* is Ξ₂′ = 0.", source="Lemma 3, (EC.5)")
def eta_equation() -> list[sp.Basic]:
    return _same(printed.ETA_CONDITION, thresholds.eta_condition())


@proof("lemma-5-zeta0", "The printed ζ₀ is c₀ + ω.", source="Lemma 5")
def zeta0() -> list[sp.Basic]:
    return _same(printed.ZETA_0, thresholds.zeta0())


@proof("v-convex-in-x", "V(x, y) is convex in x.", source="Section EC.4")
def v_convex() -> list[sp.Basic]:
    return _nonnegative(thresholds.scaled_objective().diff(x, 2))


@proof(
    "xi2-convex-in-y", "Ξ₂ is convex, with the printed second derivative.", source="Section EC.4"
)
def xi2_convex() -> list[sp.Basic]:
    second = thresholds.flexible_cost().diff(eta, 2)
    as_printed = beta / (a * eta**3) * f(1 / (a * eta) - 1 / a)
    return _same(as_printed, second) + _nonnegative(second)


@proof("hedge-convex", "The hedge objective is convex in γ.", source="Theorems 3 and 6")
def hedge_convex() -> list[sp.Basic]:
    return _nonnegative(hedges.hedge_objective().diff(gamma, 2))


@proof(
    "blended-hedge-convex", "The limit of (EC.6) is convex in x and y.", source="Theorem 4(b.II)"
)
def blended_convex() -> list[sp.Basic]:
    return _convex(hedges.blended_hedge_objective(), x, y)


@proof("capped-hedge-convex", "The objective of γ₃* and ν₃* is convex.", source="Theorem 4(b.III)")
def capped_convex() -> list[sp.Basic]:
    return _convex(hedges.two_period_hedge_objective(), gamma, nu)


@proof("hedge-second-term", "The series has γ₂ = z₀² − (L(z₀) − z₀F(z₀))/f(z₀).")
def second_term() -> list[sp.Basic]:
    stated = (z0**2 - (L(z0) - z0 * F(z0)) / f(z0)) * sigma_derivative(1)(R)
    return _same(
        stated, conditions.in_terms_of_score(hedges.hedge_series(2)[1].subs(w, hedges.tail_ratio()))
    )
