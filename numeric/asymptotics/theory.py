"""The derived thresholds and hedges as numbers, for one noise, in floats or at any precision."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from numeric._numerics.lambdified import value_of
from numeric._numerics.roots import find_root
from numeric.distributions.noise import law_of
from numeric.distributions.precise_noise import PreciseLaw, precise_root
from numeric.distributions.spreads import Spread
from numeric.model import Costs, Period, Problem, Supply
from numeric.optimize.continuous import best_at
from numeric.optimize.objectives import LossObjective
from numeric.queueing.precise_erlang import GUARD_DIGITS, MAX_DIGITS, to_precise
from symbolic.distributions.noise import as_noise
from symbolic.errors import InputError, number, whole
from symbolic.parsing.spread import parse_spread
from symbolic.theory import conditions, hedges, symbols, thresholds

Real = Any


def _at_precision(method: Callable[..., Real]) -> Callable[..., Real]:
    @wraps(method)
    def inside(self: "Theory", *args: Any, **kwargs: Any) -> Real:
        if self.digits is None:
            return method(self, *args, **kwargs)
        # A pole of the density at an end of its support halves the digits of a quadrature.
        with mpmath.workdps(2 * self.digits + GUARD_DIGITS):
            return method(self, *args, **kwargs)

    return inside


class Theory:
    """The results of Dong and Ibrahim for one noise, from the formulas that sympy derived.

    Args:
        noise: ε, anything that `as_noise` takes.
        beta: β = (h/θ + r)μ, the cost rate of one server's worth of unserved load.
        digits: Compute in mpmath to this many digits. Numbers may then be strings like "1/3".

    >>> round(Theory("uniform", beta="4/3").gamma(flexible_wage="1/3"), 12)
    0.5
    """

    def __init__(self, noise: Any, beta: Real, digits: int | None = None) -> None:
        self.noise, self._beta = as_noise(noise), beta
        self.digits = None if digits is None else whole("digits", digits, least=1, most=MAX_DIGITS)
        self._float_beta = number("beta", beta, positive=True)
        self._law = self._bind()

    @_at_precision
    def _bind(self) -> Any:
        return PreciseLaw(self.noise) if self.digits else law_of(self.noise)

    def _number(self, name: str, value: Real) -> Real:
        checked = number(name, value, positive=True)
        return to_precise(value) if self.digits else checked

    def _wage(self, name: str, value: Real) -> Real:
        if number(name, value, positive=True) >= self._float_beta:
            raise InputError(f"{name} must be below β = {self._float_beta:g} (Assumption 1)")
        return self._number(name, value)

    def _value(self, formula: sp.Expr, **values: Real) -> Real:
        beta = self._number("beta", self._beta)
        result = value_of(formula, self._law, precise=bool(self.digits), beta=beta, **values)
        return result if self.digits or np.ndim(result) else float(result)

    def _in_floats(self) -> "Theory":
        return Theory(self.noise, self._float_beta)

    @_at_precision
    def gamma(self, flexible_wage: Real) -> Real:
        """γ*, the hedge of Theorems 3 and 4 in units of the spread."""
        return self._value(hedges.gamma_star(), c1=self._wage("flexible_wage", flexible_wage))

    @_at_precision
    def nu(self, flexible_wage: Real, load_ratio: Real, power: Real) -> Real:
        """ν₃* of Theorem 4(b.III), for ξ = λ_L/λ_H and a spread that grows like n^power."""
        return self._value(
            hedges.two_period_hedges()[1],
            c1=self._wage("flexible_wage", flexible_wage),
            xi=self._number("load_ratio", load_ratio),
            q=self._number("power", power),
        )

    @_at_precision
    def omega(self, fixed_wage: Real, a: Real) -> Real:
        """ω of Lemma 3, for σ = a·n."""
        wage = self._wage("fixed_wage", fixed_wage)
        return self._value(thresholds.omega(), c0=wage, a=self._number("a", a))

    @_at_precision
    def zeta0(self, fixed_wage: Real, a: Real) -> Real:
        """ζ₀ of Lemma 5: below this flexible wage, no fixed staff are hired."""
        wage = self._wage("fixed_wage", fixed_wage)
        return self._value(thresholds.zeta0(), c0=wage, a=self._number("a", a))

    @_at_precision
    def zeta1(self, fixed_wage: Real, a: Real, high_length: Real, low_length: Real) -> Real:
        """The corrected ζ₁ of Lemma 5: from this flexible wage up, no pool is used.

        It is β when c₀′ ≥ β, as fixed staff then never cover the peak.
        """
        values = {
            "c0": self._number("fixed_wage", fixed_wage),
            "T_H": self._number("high_length", high_length),
            "T_L": self._number("low_length", low_length),
        }
        if self._value(thresholds.peak_wage(), **values) >= self._float_beta:
            return self._number("beta", self._beta)
        return self._value(thresholds.zeta1(), a=self._number("a", a), **values)

    @_at_precision
    def eta(self, flexible_wage: Real, a: Real) -> Real:
        """η* of Lemmas 3 and 5: the pool for each unit of uncovered load, for σ = a·n."""
        wage, a = self._wage("flexible_wage", flexible_wage), self._number("a", a)

        def slope(eta: Real) -> Real:
            return self._value(thresholds.eta_condition(), c1=wage, a=a, eta=eta)

        # A pool above β/c₁ costs more than serving nobody.
        low, high = 1 / (1 + 2 * a * law_of(self.noise).edges[-1] + 1e-9), self._float_beta / wage
        if self.digits:
            return precise_root(slope, self._in_floats().eta(float(wage), float(a)), low, high)
        return find_root(slope, low, high, 1e-15)

    @_at_precision
    def kappa(self, flexible_wage: Real, a: Real) -> Real:
        """κ, the effective wage: what a unit of load costs when a pool covers it."""
        return self._value(
            thresholds.flexible_cost(),
            c1=self._wage("flexible_wage", flexible_wage),
            a=self._number("a", a),
            eta=self.eta(flexible_wage, a),
        )

    @_at_precision
    def hedged_pool(self, flexible_wage: Real, spread: Any, load: Real, order: int = 1) -> Real:
        """n = R + γ*σ(R) of Theorem 3, with the terms of the series in σ′ up to `order`."""
        order = whole("order", order, least=1, most=hedges.MAX_ORDER)
        load = load if np.ndim(load) else self._number("load", load)
        scale, z0 = Spread(parse_spread(spread)), -self.gamma(flexible_wage)
        values = {"R": load, "z0": z0, "sigma": scale}
        values |= {f"sigma_{j}": lambda size, j=j: scale(size, j) for j in range(1, order)}
        series = sp.Add(*hedges.hedge_series(order))
        if self._law.discrete:
            # The quantile rests on an atom, where the density is in effect infinite.
            series = series.subs(symbols.w, 0)
        elif order > 1:
            if not self._law.pdf(z0) > 0:
                raise InputError("the density is 0 at the hedge, so it has no series; use order 1")
            values["w"] = self._value(hedges.tail_ratio(), z0=z0)
        return self._value(symbols.R + symbols.sigma(symbols.R) * series, **values)

    @_at_precision
    def best_pool(self, flexible_wage: Real, spread: Any, load: Real) -> Real:
        """The cheapest root of Theorem 2 for a load that fixed staff leave uncovered, or 0."""
        wage, load = self._wage("flexible_wage", flexible_wage), self._number("load", load)
        supply = Supply(spread, self.noise)
        costs = Costs(1, float(wage), abandonment=self._float_beta)
        problem = Problem(1, "exponential(rate=1)", costs, supply, [Period(float(load))])
        near = float(best_at(LossObjective(problem, supply), np.zeros(1)).pools[0, 0])
        if not (self.digits and near):
            return near
        known = {"R": load, "m": 0, "c1": wage, "sigma": supply.scale}
        known["sigma_1"] = lambda size: supply.scale(size, 1)

        def slope(pool: Real) -> Real:
            score = self._value(conditions.shortage_score(), n=pool, **known)
            return self._value(conditions.slope(symbols.n), n=pool, z=score, **known)

        return precise_root(slope, near, mpmath.mpf(near) / 2, mpmath.mpf(near) * 2)
