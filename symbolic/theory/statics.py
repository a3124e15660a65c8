"""Comparative statics: how each threshold and hedge moves with the wages, β and a.

Each is a value that depends on the root z of one condition, so the implicit function theorem gives
its derivative: ∂value/∂θ − (∂value/∂z)·(∂condition/∂θ)/(∂condition/∂z).
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symbolic.theory import hedges, thresholds
from symbolic.theory.conditions import linear_root
from symbolic.theory.symbols import F, Finv, L, M, a, beta, c0, c1, eta, f, z

PARAMETERS = (c0, c1, beta, a)


class Implicit(NamedTuple):
    """A `value` in z, where z is the root of `condition`."""

    value: sp.Expr
    condition: sp.Expr


class Effect(NamedTuple):
    """A derivative, and its `sign` if sympy proves one.

    Otherwise the sign is None, and the derivative is positive exactly where `decider` is.
    """

    derivative: sp.Expr
    sign: int | None
    decider: sp.Expr


def _through_quantile(formula: sp.Expr) -> Implicit:
    (quantile,) = formula.atoms(Finv)
    return Implicit(formula.xreplace({quantile: z}), F(z) - quantile.args[0])


@cache
def quantities() -> dict[str, Implicit]:
    """ω, ζ₀, ζ₁, κ, η* and γ*."""
    best_share = thresholds.in_score(thresholds.eta_condition())
    return {
        "omega": _through_quantile(thresholds.omega()),
        "zeta0": _through_quantile(thresholds.zeta0()),
        "zeta1": _through_quantile(thresholds.zeta1()),
        "kappa": Implicit(thresholds.in_score(thresholds.flexible_cost()), best_share),
        "eta": Implicit(thresholds.in_score(eta), best_share),
        "gamma": _through_quantile(hedges.gamma_star()),
    }


def _sign(factor: sp.Expr) -> int | None:
    """From the signs of the symbols, and as f, F, L and M are positive inside the support."""
    known = factor.xreplace({call(z): sp.Dummy(positive=True) for call in (f, F, L, M)})
    return 1 if known.is_positive else -1 if known.is_negative else None


def _factored(formula: sp.Expr) -> sp.Expr:
    factors = sp.Mul.make_args(sp.factor(formula))
    return sp.Mul(*(sp.collect(factor, f(z), sp.factor) for factor in factors))


@cache
def effect(name: str, parameter: sp.Symbol) -> Effect:
    """How the quantity called `name` moves with `parameter`."""
    value, condition = quantities()[name]
    total = value.diff(parameter) - value.diff(z) * condition.diff(parameter) / condition.diff(z)
    wage = c0 if condition.has(c0) else c1
    total = total.subs(wage, linear_root(condition, wage))
    forms = [total, total.subs(L(z), M(z) + z * F(z))]
    forms += [total.subs(L(z), linear_root(condition, L(z)))] if condition.has(L) else []
    forms = [_factored(form) for form in forms]
    if condition.has(L):
        forms = [form.subs(1 / thresholds.in_score(eta), 1 / eta) for form in forms]
    derivative = min(forms, key=lambda form: (_sign(form) is None, sp.count_ops(form)))
    if derivative == 0:
        return Effect(derivative, 0, derivative)
    decider = sp.Mul(*(_sign(factor) or factor for factor in sp.Mul.make_args(derivative)))
    return Effect(derivative, int(decider) if decider.is_number else None, decider)
