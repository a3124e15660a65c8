"""The worst case over every noise with mean 0 and variance at most 1."""

from functools import cache

import sympy as sp

from symbolic.theory import conditions, hedges, thresholds
from symbolic.theory.conditions import linear_root
from symbolic.theory.surds import at_level, in_level, larger_root, rationalised
from symbolic.theory.symbols import F, Finv, L, beta, c1, epsilon, eta, kappa, p, z

REACH = sp.Symbol("r", positive=True)  # from z to each point at which the parabola touches


@cache
def parabola() -> sp.Expr:
    """The parabola in ε that touches (z − ε)⁺ at z − r and z + r, and so lies above it."""
    shape = (z + REACH - epsilon) ** 2
    return shape * sp.Max(z - epsilon, 0).subs(epsilon, z - REACH) / shape.subs(epsilon, z - REACH)


@cache
def parabola_mean() -> sp.Expr:
    """Its mean for a variance of 1, which no smaller variance exceeds."""
    return sp.factor(sp.expand(parabola()).subs(epsilon**2, 1).subs(epsilon, 0))


@cache
def best_reach() -> sp.Expr:
    """The r at which that mean is least."""
    slope = sp.numer(sp.together(parabola_mean().diff(REACH)))
    return sp.sqrt(linear_root(sp.expand(slope), REACH**2))


@cache
def loss() -> sp.Expr:
    """Scarf's bound on L(z)."""
    return rationalised(parabola_mean().subs(REACH, best_reach()))


@cache
def lower_chance() -> sp.Expr:
    """The chance of z − r in the law with mean 0 on z − r and z + r, which attains the bound."""
    mean = p * (z - REACH) + (1 - p) * (z + REACH)
    return sp.expand(linear_root(mean, p)).subs(REACH, best_reach())


def cdf() -> sp.Expr:
    """F of the one law whose L is the bound at every z."""
    return loss().diff(z)


@cache
def quantile() -> sp.Expr:
    """F⁻¹(p) of that law."""
    roots = (in_level(root) for root in sp.solve(cdf() - p, z, check=False))
    (root,) = (root for root in roots if in_level(cdf().subs(z, root) - p) == 0)
    return root


def _filled(formula: sp.Expr) -> sp.Expr:
    """A `formula` whose L is taken at its one quantile, for that law."""
    (call,) = formula.atoms(Finv)
    at_quantile = in_level(loss().subs(z, quantile()))
    level = call.args[0]
    (wage,) = level.free_symbols - {beta}
    in_p = formula.xreplace({L(call): at_quantile, call: quantile()})
    return at_level(in_p.subs(wage, linear_root(level - p, wage)), level)


@cache
def objective() -> sp.Expr:
    """The largest stochastic-fluid cost rate of a plan, in terms of z."""
    in_score = conditions.objective().xreplace({conditions.shortage_score(): z})
    return in_score.xreplace({L(z): loss()})


@cache
def gamma_star() -> sp.Expr:
    """γ* of Theorem 3."""
    return _filled(hedges.gamma_star())


@cache
def zeta0() -> sp.Expr:
    """ζ₀ of Lemmas 3 and 5."""
    omega = thresholds.omega()
    return thresholds.zeta0() - omega + _filled(omega)


@cache
def kappa_condition() -> sp.Expr:
    """(EC.5) in terms of κ = βF(z)."""
    condition = thresholds.in_score(thresholds.eta_condition())
    at_kappa = condition.subs(F(z), kappa / beta).subs(z, Finv(kappa / beta))
    premium = linear_root(at_kappa, c1) - kappa
    return kappa + _filled(premium) - c1


@cache
def best_share() -> sp.Expr:
    """η* of Lemma 3, in terms of κ = βF(z)."""
    return thresholds.in_score(eta).subs(z, at_level(quantile(), kappa / beta))


@cache
def effective_wage() -> sp.Expr:
    """κ. Of the two roots of the squared condition, it is the one above c₁."""
    root = larger_root(kappa_condition(), kappa)
    assert root is not None
    return root
