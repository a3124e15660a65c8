"""The queue's own noise: the diffusion limit of the birth-death chain, and the plans that keep it.

The limit is that of Garnett, Mandelbaum and Reiman (2002).
"""

from functools import cache
from typing import NamedTuple

import sympy as sp

from symbolic.distributions.primitives import primitive
from symbolic.theory import conditions
from symbolic.theory.symbols import (
    C,
    H,
    L,
    R,
    a,
    beta,
    g,
    m,
    mu,
    n,
    sigma,
    surplus,
    v,
    x,
)

_ROOT = sp.Dummy(positive=True)  # √R
POOL = sp.Symbol("k", positive=True)  # in units of √R


class Side(NamedTuple):
    """The scaled number in the system, on one side of the point at which all servers are busy."""

    drift: sp.Expr
    variance: sp.Expr
    density: sp.Expr  # up to a factor that both sides share


def death_rate(present: sp.Expr, servers: sp.Expr, queueing: bool) -> sp.Expr:
    """The rate of departures from the chain, in which θ = v²μ."""
    return mu * servers + v**2 * mu * (present - servers) if queueing else mu * present


@cache
def side(queueing: bool) -> Side:
    """For N = R + y√R servers and N + x√R callers, as R grows."""
    servers = _ROOT**2 + surplus * _ROOT
    births, deaths = mu * _ROOT**2, death_rate(servers + x * _ROOT, servers, queueing)
    drift = sp.limit((births - deaths) / _ROOT, _ROOT, sp.oo)
    variance = sp.limit((births + deaths) / _ROOT**2, _ROOT, sp.oo)
    return Side(drift, variance, sp.exp(primitive(sp.expand(2 * drift / variance))))


def _over_side(queueing: bool, factor: sp.Expr) -> sp.Expr:
    """The integral of `factor` times the density, in terms of the normal hazard."""
    outward = 1 if queueing else -1
    area = primitive(factor * side(queueing).density)
    far = area.replace(sp.erf, lambda u: outward * sp.sign(u.diff(x)))
    far = far.replace(lambda node: isinstance(node, sp.exp) and node.has(x), lambda _: sp.S(0))

    def by_hazard(u: sp.Expr) -> sp.Expr:
        tail = sp.sqrt(2 / sp.pi) * sp.exp(-(u**2)) / H(outward * sp.sqrt(2) * u)
        return outward * (1 - tail)

    return sp.powsimp(sp.expand((outward * (far - area.subs(x, 0))).replace(sp.erf, by_hazard)))


@cache
def masses() -> tuple[sp.Expr, sp.Expr, sp.Expr]:
    """The mass with idle servers, the mass with a queue, and the first moment of that queue."""
    return _over_side(False, sp.S(1)), _over_side(True, sp.S(1)), _over_side(True, x)


@cache
def unserved_load() -> sp.Expr:
    """g(y): the load that hangs up, θ·E[Q]/μ, in units of √R."""
    idle, busy, queue = masses()
    top, bottom = sp.fraction(sp.factor(v**2 * queue / (idle + busy)))
    return sp.collect(sp.expand(top), H(-surplus)) / bottom


@cache
def realised_cost() -> sp.Expr:
    """The cost rate given ε. Its mean is the diffusion objective."""
    price = conditions.objective().replace(L, lambda score: score).expand().diff(R)
    return conditions.realised_cost().replace(
        C, lambda servers: price * sp.sqrt(R) * g((servers - R) / sp.sqrt(R))
    )


def _limit(
    fixed: sp.Expr, pool: sp.Expr, spread: sp.Expr, base: dict[sp.Symbol, sp.Expr]
) -> sp.Expr:
    """The realised cost above that of the `base` plan's wages, in units of √R, as R grows."""
    cost = realised_cost().xreplace({sigma(n): spread}).subs({m: fixed, n: pool})
    wages = realised_cost().subs(beta, 0).subs(base)
    (call,) = (scaled := ((cost - wages) / sp.sqrt(R)).subs(R, _ROOT**2)).atoms(g)
    inner = g(sp.limit(call.args[0], _ROOT, sp.oo))
    stand_in = sp.Dummy()
    return sp.limit(sp.expand(scaled.xreplace({call: stand_in})), _ROOT, sp.oo).subs(
        stand_in, inner
    )


@cache
def square_root_cost() -> sp.Expr:
    """For σ = a√n and a pool alone of R + y√R."""
    return _limit(sp.S(0), R + surplus * sp.sqrt(R), a * sp.sqrt(n), {m: 0, n: R})


@cache
def blend_cost() -> sp.Expr:
    """For σ = a·n, m = R + x√R and n = k√R."""
    return _limit(R + x * sp.sqrt(R), POOL * sp.sqrt(R), a * n, {m: R, n: 0})
