"""The derived formulas against the printed ones, and their convexity."""

import sympy as sp

from proofs_check.argument import Argument, equal
from proofs_check.paper import printed
from proofs_check.paper.proofs.facts import density
from symbolic.theory import conditions, hedges, thresholds
from symbolic.theory.symbols import (
    T_H,
    F,
    L,
    R,
    a,
    beta,
    c0,
    c1,
    eta,
    f,
    gamma,
    m,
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

_SLOPE = sigma_derivative(1)(n)


def _in_score(p: Argument, text: str, derived: sp.Expr, as_printed: sp.Expr) -> None:
    p.assume("There is a pool, and z = (R − m − n)/σ(n).", sigma(n) > 0)
    p.conclude(text, equal(derived, conditions.in_terms_of_score(as_printed)))


def _convex(p: Argument, cost: sp.Expr, *variables: sp.Symbol) -> None:
    hessian = thresholds.cancel_arguments(sp.hessian(cost, variables))
    facts = [density(call.args[0]) for call in sorted(hessian.atoms(f), key=str)]
    for i, variable in enumerate(variables):
        curvature = sp.Ge(sp.factor(hessian[i, i]), 0, evaluate=False)
        p.conclude(
            f"The second derivative in {sp.pretty(variable, use_unicode=True)}:", curvature, *facts
        )
    if len(variables) > 1:
        minor = sp.Ge(sp.factor(hessian.det()), 0, evaluate=False)
        p.conclude("The determinant of the Hessian:", minor, *facts)


def ec3_first_derivative(p: Argument) -> None:
    _in_score(
        p, "The slope of the objective in n is the printed one.", conditions.slope(n), printed.SLOPE
    )
    p.conclude("The slope in m:", equal(conditions.slope(m), c0 - beta * F(z)))


def ec3_second_derivative(p: Argument) -> None:
    text = "Differentiate twice; the integral of x·f(x) up to z is zF(z) − L(z)."
    _in_score(p, text, conditions.curvature(), printed.CURVATURE_CORRECTED)


def theorem_2(p: Argument) -> None:
    p.assume("The bracket of equation (5) is defined.", sp.Ne(1 + _SLOPE * z, 0))
    level = conditions.critical_fractile()
    _in_score(p, "Solve the first-order condition for F(z).", level, printed.FRACTILE_CORRECTED)
    p.conclude(
        "At that value the slope in n is 0.", equal(conditions.slope(n).subs(F(z), level), 0)
    )


def lemma_3_omega(p: Argument) -> None:
    p.assume("Employees can pay.", c0 < beta)
    cost, share = thresholds.scaled_objective(), thresholds.best_fixed_share()
    p.show("Put m = xR and n = yR, and divide by R.", equal(cost, printed.SCALED_OBJECTIVE))
    slope = thresholds.cancel_arguments(cost.diff(x).subs(x, share))
    p.show(
        "This share x of employees makes the slope in x vanish:", equal(share, printed.BEST_SHARE)
    )
    p.show("Indeed:", equal(slope, 0))
    p.conclude(
        "There the cost is linear in y.",
        equal(thresholds.blended_cost(), c0 + (c1 - c0 - printed.OMEGA) * y),
    )
    p.conclude("So it is flat at a wage gap of:", equal(thresholds.omega(), printed.OMEGA))


def lemma_3_eta_equation(p: Argument) -> None:
    without_employees = printed.SCALED_OBJECTIVE.subs({x: 0, y: eta})
    p.show("Without employees the cost is:", equal(thresholds.flexible_cost(), without_employees))
    p.conclude(
        "Its slope is the printed one.", equal(thresholds.eta_condition(), printed.ETA_CONDITION)
    )


def lemma_5_zeta0(p: Argument) -> None:
    p.assume("Employees can pay.", c0 < beta)
    p.conclude("The wage at which Ξ₁ is flat:", equal(thresholds.zeta0(), printed.ZETA_0))


def v_convex_in_x(p: Argument) -> None:
    _convex(p, thresholds.scaled_objective(), x)


def xi2_convex_in_y(p: Argument) -> None:
    as_printed = beta / (a * eta**3) * f(1 / (a * eta) - 1 / a)
    second = thresholds.cancel_arguments(thresholds.flexible_cost().diff(eta, 2))
    p.conclude("Differentiate twice.", equal(second, as_printed))
    _convex(p, thresholds.flexible_cost(), eta)


def hedge_convex(p: Argument) -> None:
    _convex(p, hedges.hedge_objective(), gamma)


def blended_hedge_convex(p: Argument) -> None:
    _convex(p, hedges.blended_hedge_objective() / T_H, x, y)


def capped_hedge_convex(p: Argument) -> None:
    _convex(p, hedges.two_period_hedge_objective(), gamma, nu)


def hedge_second_term(p: Argument) -> None:
    p.assume("The density is positive at z₀ = −γ*.", f(z0) > 0)
    first, second = hedges.hedge_series(2)
    p.conclude(
        "Without σ′, the condition holds where F(z₀) is:", equal(hedges.hedge_level(), c1 / beta)
    )
    p.conclude("So the first term is:", equal(first, -z0))
    stated = (z0**2 - (L(z0) - z0 * F(z0)) / f(z0)) * sigma_derivative(1)(R)
    p.conclude(
        "The terms in σ′ give the second.", equal(second.subs(w, hedges.tail_ratio()), stated)
    )
