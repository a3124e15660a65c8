"""The objective on the scale of the spread, and its limit as the load grows.

For σ = a·n^q with q < 1, let s be the spread at the load and t = s/R. Then t tends to 0 as R grows,
and each scaled cost is a function of t alone. The limit is the same for a regularly varying σ.
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symbolic.theory import conditions
from symbolic.theory.symbols import (
    R_L,
    T_H,
    T_L,
    L,
    R,
    R_above,
    T,
    T_above,
    T_j,
    gamma,
    m,
    n,
    nu,
    q,
    sigma,
    t,
    x,
    xi,
    y,
)

_SPREAD = sp.Dummy("s", positive=True)
_LOAD = _SPREAD / t


class Limit(NamedTuple):
    """A `scaled` cost in t, and the `value` that it tends to."""

    scaled: sp.Expr
    value: sp.Expr


def _noisy(load: sp.Expr, fixed: sp.Expr, pool: sp.Expr) -> sp.Expr:
    """The objective for one period, with σ(n) = s·(n/R)^q."""
    cost = conditions.objective().xreplace({sigma(n): _SPREAD * sp.expand(pool / _LOAD) ** q})
    return cost.xreplace({R: load, m: fixed, n: pool})


def fluid(load: sp.Expr, fixed: sp.Expr, pool: sp.Expr) -> sp.Expr:
    """The fluid cost rate of one period."""
    cost = conditions.fluid_objective().xreplace({R: load, m: sp.S(fixed), n: sp.S(pool)})
    return cost.replace(sp.Max, lambda *terms: sp.Max(*map(sp.expand, terms)))


def _as_load_grows(excess: sp.Expr) -> Limit:
    """The limit of `excess`/s. L is continuous, so the limit passes through it."""
    calls = {call: sp.Dummy() for call in excess.atoms(L)}
    linear = excess.xreplace(calls) / _SPREAD
    terms = [(sp.expand(linear.xreplace(dict.fromkeys(calls.values(), sp.S(0)))), None)]
    for call, stand_in in calls.items():
        top, bottom = sp.fraction(call.args[0])
        terms.append((linear.diff(stand_in), sp.expand(top / _SPREAD) / (bottom / _SPREAD)))
    scaled, value = sp.S(0), sp.S(0)
    for weight, score in terms:
        scaled += weight * (1 if score is None else L(score))
        value += sp.limit(weight, t, 0) * (1 if score is None else L(sp.limit(score, t, 0)))
    if scaled.has(_SPREAD) or value.has(sp.oo, -sp.oo):
        raise ValueError(f"{scaled} has no limit on the scale of the spread")
    return Limit(scaled, value)


@cache
def pool_alone() -> Limit:
    """Theorem 3(b.II): m = 0 and n = R + γs."""
    return _as_load_grows(_noisy(_LOAD, sp.S(0), _LOAD + gamma * _SPREAD) - fluid(_LOAD, 0, _LOAD))


@cache
def quiet_period() -> Limit:
    """Theorem 4(b.III): a load ξR, and the share ξ + νt of the pool of `pool_alone`."""
    load, pool = xi * _LOAD, (xi + nu * t) * (_LOAD + gamma * _SPREAD)
    return _as_load_grows(_noisy(load, sp.S(0), pool) - fluid(load, 0, load))


@cache
def blend() -> Limit:
    """Theorem 4(b.II): m = R_L + xs with x ≥ 0, and at the peak n = R_H − R_L + ys."""
    added = sp.Dummy(positive=True)
    peak, fixed = R_L + _LOAD, R_L + added * _SPREAD
    high = _noisy(peak, fixed, _LOAD + y * _SPREAD) - fluid(peak, R_L, _LOAD)
    low = fluid(R_L, fixed, 0) - fluid(R_L, R_L, 0)
    return Limit(*(part.subs(added, x) for part in _as_load_grows(T_H * high + T_L * low)))


@cache
def fixed_level() -> Limit:
    """Theorem 6(a) for k periods: m = R + γs, where s is the spread of demand in period j.

    Fixed staff carry period j alone, idle in the quieter periods, and displace flexible workers
    in the busier ones.
    """
    level = sp.Dummy(positive=True)
    elsewhere = T_above * fluid(R_above, level, R_above - level)
    elsewhere += (T - T_above - T_j) * fluid(sp.S(0), level, 0)
    fixed = _LOAD + gamma * _SPREAD
    alone = conditions.objective().xreplace({sigma(n): _SPREAD, R: _LOAD, m: fixed, n: sp.S(0)})
    moved = elsewhere.subs(level, fixed) - elsewhere.subs(level, _LOAD)
    return _as_load_grows(T_j * (alone - fluid(_LOAD, _LOAD, 0)) + moved)
