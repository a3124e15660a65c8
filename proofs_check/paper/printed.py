"""Formulas as Dong and Ibrahim print them. They are typed in only to be compared against."""

import sympy as sp

from symbolic.theory.symbols import (
    T_H,
    T_L,
    F,
    Finv,
    L,
    R,
    a,
    beta,
    c0,
    c1,
    eta,
    f,
    m,
    n,
    sigma,
    sigma_derivative,
)

_need, _slope, _bend = R - n - m, sigma_derivative(1)(n), sigma_derivative(2)(n)
_z = _need / sigma(n)
_partial_mean = _z * F(_z) - L(_z)  # the integral of x·f(x) up to z, by parts
_density_term = (sigma(n) + _slope * _need) ** 2 / sigma(n) ** 3 * f(_z)

FRACTILE = sigma(n) / (sigma(n) + _slope * _need) * (c1 / beta - _slope * L(_z))
SLOPE = c1 - beta * (sigma(n) + _slope * _need) / sigma(n) * F(_z) + beta * _slope * L(_z)
CURVATURE = beta * (_bend * _partial_mean + _density_term)
ETA_CONDITION = c1 + beta * a * L(1 / (a * eta) - 1 / a) - beta / eta * F(1 / (a * eta) - 1 / a)
ETA_SIDE_WAGE = beta * F(0) - beta * a * L(0)


def _zeta(level: sp.Expr) -> sp.Expr:
    return c0 + c0 * a * Finv(level) - a * beta * L(Finv(level))


OMEGA = c0 * a * Finv(c0 / beta) - a * beta * L(Finv(c0 / beta))
ZETA_0 = _zeta(c0 / beta)
ZETA_1 = _zeta(c0 / beta * (T_H + T_L) / T_H)

# Corrections: the sign of the term in σ″, and the term in σ′ of equation (5).
CURVATURE_CORRECTED = beta * (-_bend * _partial_mean + _density_term)
FRACTILE_CORRECTED = sigma(n) / (sigma(n) + _slope * _need) * (c1 / beta + _slope * L(_z))

# Slips that no computation is needed for: the place, and what it should say.
SLIPS = (
    ("Assumption 1", "σ″ < 0 excludes the linear spread of Lemmas 3 and 5; read σ″ ≤ 0."),
    ("Table 1", "Q is the queue length, not the number in the system as section 3.2 says."),
    ("Table 3", "The rows for √n use the hedged pool, although Theorem 3(b.I) has no hedge."),
    ("Equation (7)", "Read min for max."),
    ("Section 6.1.2", "In β₂, read β₁ for α₀."),
    ("Lemma 5", "The upper limit of the integral should read 1/(aη) − 1/a."),
    ("Equation (11)", "The load should read λ/μ + ηδ/μ."),
    ("Theorem 6(a)", "Read r for p, as in the captions of the numerical studies."),
    ("Theorem 6(b.III)", "The fixed level, left blank, is 0."),
    ("Section EC.9", "For c₀ < c₁ it is the pool that is 0, not the fixed level."),
)
