"""The costs of the paper's problems, and the short names that several proofs share."""

import sympy as sp

from proofs_check.symbols import (
    R_H,
    R_L,
    T_H,
    T_L,
    A,
    E,
    F,
    Finv,
    L,
    R,
    beta,
    c0,
    c1,
    define,
    delta,
    epsilon,
    m,
    n,
    plus,
    s,
    sigma,
    u,
    v,
    variable,
    z,
)

n_H, n_L = variable("n_H", nonnegative=True), variable("n_L", nonnegative=True)
m_hat, n_hat = variable("m̂", nonnegative=True), variable("n̂", nonnegative=True)
n_hat_i = variable("n̂_i", per_period=True, nonnegative=True)
load = variable("X", nonnegative=True)  # one that may be 0

K = define("K", v / (1 + v), meaning="The constant of the queue:")
M = define("M", L(z) - z * F(z), of=[z], meaning="Minus the mean of ε over the values up to z:")
S = define(
    "S",
    E(plus(u - s * epsilon)),
    of=[u, s],
    meaning="The mean shortage, for a mean need u and a spread s:",
)
servers = define(
    "N", m + n + sigma(n) * epsilon, of=[m, n], meaning="The servers who come, equation (1):"
)
# The paper takes N ≥ 0 for granted. Where it is not, the exact cost counts it as 0.
below_zero = define(
    "D",
    E(plus(-servers(m, n))),
    of=[m, n],
    meaning="How far the servers fall below 0 on average, which the paper takes to be 0. In the "
    "words of a claim, D is that of the rival plan (m, n):",
)

# Cost rates of one period: equations (2), (3) and (4).
_WAGES = c0 * m + c1 * n
exact = define(
    "Π",
    _WAGES + beta * E(A(R, plus(servers(m, n)))),
    of=[R, m, n],
    meaning="The exact cost rate, equation (2):",
)
relaxed = define(
    "Π̄",
    _WAGES + beta * S(R - m - n, sigma(n)),
    of=[R, m, n],
    meaning="The stochastic-fluid cost rate, equation (3):",
)
fluid = define(
    "Π̃", _WAGES + beta * plus(R - m - n), of=[R, m, n], meaning="The fluid cost rate, equation (4):"
)
# With a random load R + sδ: equation (11), and its exact form.
exact_random = define(
    "Π",
    _WAGES + beta * E(A(plus(R + s * delta), plus(servers(m, n)))),
    of=[R, s, m, n],
    meaning="The exact cost rate for a random load:",
)
relaxed_random = define(
    "Π̄",
    _WAGES + beta * E(plus(R + s * delta - servers(m, n))),
    of=[R, s, m, n],
    meaning="The stochastic-fluid cost rate for a random load, equation (11):",
)

quantile = define("w₁", Finv(c1 / beta), meaning="The score at which a flexible worker just pays:")
hedge = define("γ*", -quantile, meaning="The paper's hedge:")
spread_price = define(
    "k", beta * M(quantile), meaning="What a unit of spread costs, once it is hedged:"
)

CAN_PAY = [c0 < beta, c1 < beta]  # Assumption 1


def two_periods(cost: type, fixed: sp.Expr, peak: sp.Expr, quiet: sp.Expr) -> sp.Expr:
    """A cost over a peak and a quiet period."""
    return T_H * cost(R_H, fixed, peak) + T_L * cost(R_L, fixed, quiet)
