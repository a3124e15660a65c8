"""The limits of the diffusion plan as numbers: the square-root rule, and the steady blend."""

from functools import partial

import numpy as np
import sympy as sp
from scipy import optimize

from numeric._numerics.lambdified import value_of
from numeric._numerics.roots import Function, NoRootError
from numeric.asymptotics.quantiles import checked_quantile, width_of
from numeric.distributions.noise import Law
from numeric.queueing.diffusion import unserved_load
from symbolic.errors import InputError
from symbolic.theory import diffusion, thresholds
from symbolic.theory.symbols import g

_BEND = np.linspace(-9, 9, 19)  # cuts across the bend of g
# A minimiser must show a higher cost on both sides at this share of its size. The cost is flat
# there, so that a much smaller step would be lost in its rounding.
_VALLEY_WIDTH = 1e-4


def _mean(cost: sp.Expr, law: Law, impatience: float, **values: float) -> float:
    (call,) = cost.atoms(g)
    centre, at_one = (value_of(call.args[0], epsilon=noise, **values) for noise in (0, 1))
    rule = law.rule((_BEND * max(1, impatience**0.5) - centre)[None] / (at_one - centre or 1))
    costs = value_of(cost, epsilon=rule.nodes, g=lambda y: unserved_load(y, impatience), **values)
    return float(rule.total(costs)[0])


def _minimiser(cost: Function, tolerance: float) -> float:
    return float(optimize.minimize_scalar(cost, (0, 1), tol=tolerance).x)


def _check_minimum(name: str, cost: Function, point: float) -> None:
    """The cost is convex, so its slope changes sign between two higher points."""
    width, least = _VALLEY_WIDTH * (1 + abs(point)), cost(point)
    if not (cost(point - width) > least and cost(point + width) > least):
        raise NoRootError(
            f"{name} cannot be found to enough digits for these numbers: the cost does not rise "
            f"on both sides of the estimate {point:.6g}"
        )


def square_root_hedge(law: Law, impatience: float, **values: float) -> float:
    """y* in n = R + y*√R for σ = a√n, given `c1`, `beta` and `a`."""
    if not values["c1"] < values["beta"]:
        raise InputError("the square-root rule needs a flexible wage below β")

    def cost(hedge: float) -> float:
        return _mean(diffusion.square_root_cost(), law, impatience, y=hedge, **values)

    hedge = _minimiser(cost, 1e-9)
    _check_minimum("y*", cost, hedge)
    return hedge


def steady_blend(law: Law, impatience: float, **values: float) -> tuple[float, float]:
    """x* and k* in m = R + x*√R and n = k*√R for σ = a·n, given the wages, `beta` and `a`.

    The flexible wage must lie above ζ₀, or the pool is of order R. From c₀ up, k* is 0.
    """
    zeta0 = value_of(thresholds.zeta0(), law, Finv=partial(checked_quantile, law), **values)
    if not values["c1"] > zeta0:
        raise InputError(f"the steady blend needs a flexible wage above ζ₀ = {zeta0:g}")

    def cost(staff: float, pool: float) -> float:
        return _mean(diffusion.blend_cost(), law, impatience, x=staff - pool, k=pool, **values)

    def best_staff(pool: float) -> float:
        return _minimiser(partial(cost, pool=pool), 1e-9)

    unit = 1 / (values["a"] * width_of(law))  # a pool whose noise is as large as the queue's

    def least_cost(units: float) -> float:
        """Mirrored at 0, so that the search needs no bound."""
        return cost(best_staff(abs(units) * unit), abs(units) * unit)

    pool = 0.0
    if values["c1"] < values["c0"]:
        units = abs(_minimiser(least_cost, 1e-7))
        _check_minimum("k*", least_cost, units)
        pool = units * unit
    staff = best_staff(pool)
    _check_minimum("x*", partial(cost, pool=pool), staff)
    return staff - pool, pool
