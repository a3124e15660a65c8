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
    gamma,
    m,
    n,
    nu,
    q,
    sigma,
    sigma_derivative,
    x,
    xi,
    y,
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

SCALED_OBJECTIVE = c0 * x + c1 * y + beta * a * y * L((1 - x - y) / (a * y))
BEST_SHARE = 1 - y - a * y * Finv(c0 / beta)
HEDGE_OBJECTIVE = c1 * gamma + beta * L(-gamma)
BLENDED_OBJECTIVE = c0 * (T_H + T_L) * x + c1 * T_H * y + beta * T_H * L(-x - y)
CAPPED_OBJECTIVE = (
    c1 * (T_H + T_L * xi) * gamma
    + c1 * T_L * nu
    + beta * T_H * L(-gamma)
    + beta * T_L * xi**q * L((-xi * gamma - nu) / xi**q)
)

# Corrections: the sign of the term in σ″, and the term in σ′ of equation (5).
CURVATURE_CORRECTED = beta * (-_bend * _partial_mean + _density_term)
FRACTILE_CORRECTED = sigma(n) / (sigma(n) + _slope * _need) * (c1 / beta + _slope * L(_z))
