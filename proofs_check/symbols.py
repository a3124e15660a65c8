"""The symbols and functions in which a statement is written.

Positive numbers:
    c0, c1: the wages of an employee and of a flexible worker.
    beta: β, the cost of a unit of unserved load.
    R, R_H, R_L: loads λ/μ; of the one period, of the peak, and of the quiet period.
    T_H, T_L: the lengths of those two.
    v: √(θ/μ).
    a: the slope of a linear spread σ = a·n.
Numbers from 0 up:
    m, n: the employees, and the expected flexible workers.
    s: a spread; that of the load, under random demand.
    N: a number of servers.
    R_i, n_i: the load and the pool of each period, inside `Total`.
Real numbers:
    u, w, x, z: any.
    epsilon, delta: ε and δ, the independent noises in turnout and demand, inside `E`.
Functions:
    F, f, Finv, L: the distribution function, the density and the quantile function of ε, and
        L(z) = E[(z − ε)⁺].
    sigma: σ, the spread of a pool.
    A(load, servers): the load that hangs up in Erlang-A.
    E: the mean over ε and δ.
    Total: the sum over any number of periods, each weighted by its length.
    Root(g, t, low, high): a value of t in that range at which g is 0.
    Ratio(x, y): x/y, and 0 where y is 0.
    plus: the positive part.
Your own:
    variable(name, positive=True): a symbol; any sympy symbol serves as well.
    define(name, value, of=(), meaning=""): a short name for a term, or for a function.

>>> from proofs_check import symbols
>>> symbols.E(symbols.plus(symbols.z - symbols.epsilon))
E(Max(0, -epsilon + z))
"""

import sympy as sp

from proofs_check.prover import terms
from proofs_check.prover.terms import E, Ratio, Root, Total, define, variable
from symbolic.theory.symbols import (
    R_H,
    R_L,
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
    delta,
    epsilon,
    f,
    m,
    sigma,
    v,
    w,
    x,
    z,
)

__all__ = [
    "R_H", "R_L", "T_H", "T_L", "A", "E", "F", "Finv", "L", "N", "R", "R_i", "Ratio", "Root",
    "Total", "a", "beta", "c0", "c1", "define", "delta", "epsilon", "f", "m", "n", "n_i", "plus",
    "s", "sigma", "u", "v", "variable", "w", "x", "z",
]  # fmt: skip

n, s, N = sp.symbols("n s N", nonnegative=True)
u = sp.Symbol("u", real=True)
R_i = variable("R_i", per_period=True, nonnegative=True)
n_i = variable("n_i", per_period=True, nonnegative=True)


def A(load: sp.Expr, servers: sp.Expr) -> sp.Expr:
    """The load that hangs up in Erlang-A, for a real number of servers."""
    return terms.A(load, servers, v)


def plus(term: sp.Expr) -> sp.Expr:
    """The positive part."""
    return sp.Max(term, 0)
