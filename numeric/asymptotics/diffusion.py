"""The limits of the diffusion plan as numbers: the square-root rule, and the steady blend."""

import numpy as np
import sympy as sp
from scipy import optimize

from numeric._numerics.lambdified import value_of
from numeric.distributions.noise import Law
from numeric.queueing.diffusion import unserved_load
from symbolic.theory import diffusion
from symbolic.theory.symbols import g

_BEND = np.linspace(-9, 9, 19)  # cuts across the bend of g


def _mean(cost: sp.Expr, law: Law, impatience: float, **values: float) -> float:
    (call,) = cost.atoms(g)
    centre, at_one = (value_of(call.args[0], epsilon=noise, **values) for noise in (0, 1))
    rule = law.rule((_BEND * max(1, impatience**0.5) - centre)[None] / (at_one - centre or 1))
    costs = value_of(cost, epsilon=rule.nodes, g=lambda y: unserved_load(y, impatience), **values)
    return float(rule.total(costs)[0])


def square_root_hedge(law: Law, impatience: float, **values: float) -> float:
    """y* in n = R + y*√R for σ = a√n, given `c1`, `beta` and `a`."""

    def cost(hedge: float) -> float:
        return _mean(diffusion.square_root_cost(), law, impatience, y=hedge, **values)

    return float(optimize.minimize_scalar(cost, (0, 1), tol=1e-9).x)


def steady_blend(law: Law, impatience: float, **values: float) -> tuple[float, float]:
    """x* and k* in m = R + x*√R and n = k*√R for σ = a·n, given the wages, `beta` and `a`.

    The flexible wage must lie above ζ₀, or the pool is of order R.
    """

    def best_fixed(pool: float) -> optimize.OptimizeResult:
        def cost(staff: float) -> float:
            return _mean(diffusion.blend_cost(), law, impatience, x=staff - pool, k=pool, **values)

        return optimize.minimize_scalar(cost, (0, 1), tol=1e-9)

    pool = abs(optimize.minimize_scalar(lambda k: best_fixed(abs(k)).fun, (0, 1), tol=1e-7).x)
    return float(best_fixed(pool).x - pool), float(pool)
