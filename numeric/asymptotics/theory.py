"""The derived thresholds and hedges as numbers, for one noise, in floats or at any precision."""

from collections.abc import Callable
from functools import cache, partial
from typing import cast, overload

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array, checked
from numeric._numerics.lambdified import value_of
from numeric._numerics.roots import Function, NoRootError, check_root
from numeric.asymptotics.best_pool import cheapest_pool
from numeric.asymptotics.best_share import best_share, bracket_share
from numeric.asymptotics.quantiles import (
    ROOT_WIDTH,
    ROUNDING,
    checked_quantile,
    warn_if_flat,
    width_of,
)
from numeric.distributions.noise import Law, cut_off_law, law_of
from numeric.distributions.precise_noise import PreciseLaw, precise_law, precise_root
from numeric.distributions.spreads import Spread
from numeric.model import Supply
from numeric.queueing.precise_erlang import GUARD_DIGITS, MAX_DIGITS, to_precise
from symbolic.catalogue.growth import branch_changes
from symbolic.distributions.noise import NoiseLike, as_noise
from symbolic.errors import InputError, number, whole
from symbolic.inputs import FormulaLike, Number, Scalar
from symbolic.parsing.spread import parse_spread
from symbolic.precision import Context, Real, as_plain_mpf, context_for
from symbolic.theory import conditions, hedges, symbols, thresholds

# A root in mpmath and its twin in floats share no quadrature. If they differ by more than this
# share, one of them has missed a part of the noise.
_AGREEMENT = 1e-5


class Theory:
    """The thresholds and hedges of Dong and Ibrahim (2017) for one noise, as numbers.

    They belong to the stochastic-fluid model, in which the only cost of too few workers is β for
    each unit of load that is left unserved. Each method takes wages below β, and returns a float.
    Every root is checked before it is used; one that cannot be resolved raises an `InputError`.

    Args:
        noise: ε, the noise in turnout: anything that `as_noise` takes.
        beta: β = (h/θ + r)μ, the cost rate of one worker's worth of unserved load.
        digits: Compute in mpmath to this many digits, and return mpmath numbers. Arguments may
            then be strings like "1/3".

    >>> theory = Theory("uniform", beta="4/3")
    >>> round(theory.gamma(flexible_wage="1/3"), 12), round(theory.zeta0("1/3", a=0.25), 4)
    (0.5, 0.2708)
    """

    def __init__(self, noise: NoiseLike, beta: Number, digits: Number | None = None) -> None:
        self.noise, self._beta = as_noise(noise), beta
        self.digits = None if digits is None else whole("digits", digits, least=1, most=MAX_DIGITS)
        self._float_beta = number("beta", beta, positive=True)
        self._law()  # refuses a noise that has no digits to give

    def __repr__(self) -> str:
        return f"Theory({self.noise.label!r}, beta={self._beta!r}, digits={self.digits})"

    @property
    def _mp(self) -> Context | None:
        # A pole of the density at an end of its support halves the digits of a quadrature.
        return self.digits and context_for(2 * self.digits + GUARD_DIGITS)

    def _law(self, needs_loss: bool = False) -> Law | PreciseLaw:
        # A tail that is too heavy for L, and so is refused, still has its quantiles.
        floats = law_of(self.noise) if needs_loss else cut_off_law(self.noise)
        return precise_law(self.noise, self._mp) if self._mp else floats

    def _number(self, name: str, value: Number) -> Real:
        checked = number(name, value, positive=True)
        return to_precise(value, self._mp) if self._mp else checked

    def _plain(self, value: Real) -> Real:
        return as_plain_mpf(value) if self.digits else value if np.ndim(value) else float(value)

    def _wage(self, name: str, value: Number) -> Real:
        if number(name, value, positive=True) >= self._float_beta:
            raise InputError(f"{name} must be below β = {self._float_beta:g} (Assumption 1)")
        return self._number(name, value)

    def _value(self, formula: sp.Expr, **values: object) -> Real:
        beta, law = self._number("beta", self._beta), self._law(formula.has(symbols.L))
        return value_of(formula, law, self._mp, beta=beta, Finv=self._quantile, **values)

    def _resolution(self, size: Real) -> tuple[Real, Real]:
        """The width to which a root of this `size` is wanted, and the rounding of its condition."""
        assert self._mp and self.digits
        return size * self._mp.mpf(10) ** -self.digits, 1000 * self._mp.eps

    def _check_digits(
        self, name: str, function: Function, root: Real, size: Real, twin: Callable[[], float]
    ) -> None:
        """Hold a `root` in mpmath against its condition, and against its `twin` in floats."""
        check_root(name, function, root, *self._resolution(size))
        try:
            in_floats = twin()
        except NoRootError:
            return  # only mpmath reaches this far
        if abs(root - in_floats) > _AGREEMENT * size:
            raise NoRootError(
                f"{name} cannot be found to {self.digits} digits for this noise: mpmath gives "
                f"{float(root):.6g}, and floats give {in_floats:.6g}"
            )

    def _quantile(self, level: Real) -> Real:
        floats = cut_off_law(self.noise)
        if not self._mp:
            return checked_quantile(floats, level)
        law = self._law()
        if law.discrete:  # its weights are floats, so that check is the finest there is
            return self._mp.mpf(checked_quantile(floats, float(level)))
        score = cast(Real, law.quantile(level))
        size = abs(score) + width_of(floats)

        def excess(z: Real) -> Real:
            return cast(Real, law.cdf(z)) - level

        def in_floats() -> float:
            # Where F is flat, floats cannot tell their own quantile from any near it.
            if abs(floats.cdf(float(score)) - float(level)) <= ROUNDING * level:
                return float(score)
            return checked_quantile(floats, float(level))

        self._check_digits("the quantile", excess, score, size, in_floats)
        warn_if_flat(excess, score, *self._resolution(size))
        return score

    def _result(self, formula: sp.Expr, **values: object) -> Real:
        return self._plain(self._value(formula, **values))

    def _in_floats(self) -> "Theory":
        return Theory(self.noise, self._float_beta)

    def gamma(self, flexible_wage: Number) -> Real:
        """γ* of Theorems 3 and 4: how many spreads σ(R) to staff above the load R."""
        return self._result(hedges.gamma_star(), c1=self._wage("flexible_wage", flexible_wage))

    def nu(self, flexible_wage: Number, load_ratio: Number, power: Number) -> Real:
        """ν₃* of Theorem 4(b.III): the hedge of the quiet period's share of the pool.

        `load_ratio` is ξ, the quiet load over the peak load; the spread grows like n^`power`.
        """
        number("load_ratio", load_ratio, most=1)
        number("power", power, most=1)
        return self._result(
            hedges.two_period_hedges()[1],
            c1=self._wage("flexible_wage", flexible_wage),
            xi=self._number("load_ratio", load_ratio),
            q=self._number("power", power),
        )

    def omega(self, fixed_wage: Number, a: Number) -> Real:
        """ω of Lemma 3: for σ = a·n, a pool wins at flexible wages below the fixed one plus ω."""
        wage = self._wage("fixed_wage", fixed_wage)
        return self._result(thresholds.omega(), c0=wage, a=self._number("a", a))

    def zeta0(self, fixed_wage: Number, a: Number) -> Real:
        """ζ₀ of Lemma 5: below this flexible wage, no fixed staff are hired."""
        wage = self._wage("fixed_wage", fixed_wage)
        return self._result(thresholds.zeta0(), c0=wage, a=self._number("a", a))

    def zeta1(self, fixed_wage: Number, a: Number, high_length: Number, low_length: Number) -> Real:
        """The corrected ζ₁ of Lemma 5: from this flexible wage up, no pool is used.

        The peak lasts `high_length` and the quiet period `low_length`. It is β when the
        fixed wage for each unit of peak time reaches β, as fixed staff then never cover the peak.
        """
        values = {
            "c0": self._number("fixed_wage", fixed_wage),
            "T_H": self._number("high_length", high_length),
            "T_L": self._number("low_length", low_length),
            "a": self._number("a", a),
        }
        if self._value(thresholds.peak_wage(), **values) >= self._float_beta:
            return self._plain(self._number("beta", self._beta))
        return self._result(thresholds.zeta1(), **values)

    def _share_slope(self, wage: Real, a: Real, share: Real) -> Real:
        return self._value(thresholds.eta_condition(), c1=wage, a=a, eta=share)

    def _float_share(self, wage: float, a: float) -> float:
        slope = partial(self._share_slope, wage, a)
        return best_share(slope, self.noise, wage, self._float_beta, a)

    def eta(self, flexible_wage: Number, a: Number) -> Real:
        """η* of Lemmas 3 and 5: the pool for each unit of uncovered load, for σ = a·n."""
        wage, slope_a = self._wage("flexible_wage", flexible_wage), self._number("a", a)

        if not self._mp:
            return self._float_share(wage, slope_a)
        slope = partial(self._share_slope, wage, slope_a)
        in_floats = cache(partial(self._in_floats()._float_share, float(wage), float(slope_a)))
        mpf = self._mp.mpf
        try:
            near = in_floats()
            low, high = near / 2, near * 2
        except NoRootError:
            low, high = bracket_share(lambda eta: slope(mpf(eta)))
            near = (low + high) / 2
        share = precise_root(self._mp, slope, near, mpf(low), mpf(high))
        self._check_digits("η*", slope, share, share, in_floats)
        return self._plain(share)

    def kappa(self, flexible_wage: Number, a: Number) -> Real:
        """κ, the effective wage: what a unit of load costs when a pool covers it."""
        share = self.eta(flexible_wage, a)
        return self._result(
            thresholds.flexible_cost(),
            c1=self._wage("flexible_wage", flexible_wage),
            a=self._number("a", a),
            eta=to_precise(share, self._mp) if self._mp else share,
        )

    @overload
    def hedged_pool(
        self, flexible_wage: Number, spread: FormulaLike, load: Scalar, order: int = 1
    ) -> Real: ...
    @overload
    def hedged_pool(
        self, flexible_wage: Number, spread: FormulaLike, load: Array, order: int = 1
    ) -> Array: ...
    def hedged_pool(
        self, flexible_wage: Number, spread: FormulaLike, load: Scalar | Array, order: int = 1
    ) -> Real | Array:
        """n = R + γ*σ(R) of Theorem 3 for a `load` R, with `order` terms of the series in σ′."""
        size = checked("load", load) if np.ndim(load) else self._number("load", load)  # type: ignore[arg-type]
        return self._plain(cast(Real, size + self._hedge(flexible_wage, spread, size, order)))

    def hedges(
        self, flexible_wage: Number, spread: FormulaLike, loads: Array, order: int = 1
    ) -> Array:
        """`hedged_pool` less the load, for an array of loads; in floats."""
        return np.asarray(self._in_floats()._hedge(flexible_wage, spread, loads, order))

    def _hedge(self, wage: Number, spread: FormulaLike, load: Real | Array, order: int) -> Real:
        order = whole("order", order, least=1, most=hedges.MAX_ORDER)
        scale, law = Spread(parse_spread(spread)), self._law()
        z0 = -self._value(hedges.gamma_star(), c1=self._wage("flexible_wage", wage))
        values: dict[str, object] = {"R": load, "z0": z0, "sigma": scale}
        values |= {f"sigma_{j}": lambda size, j=j: scale(size, j) for j in range(1, order)}
        series = sp.Add(*hedges.hedge_series(order))
        if law.discrete:
            # The quantile rests on an atom, where the density is in effect infinite.
            series = series.subs(symbols.w, 0)
        elif order > 1:
            if not law.pdf(z0) > 0:
                raise InputError("the density is 0 at the hedge, so it has no series; use order 1")
            values["w"] = self._value(hedges.tail_ratio(), z0=z0)
        return self._value(symbols.sigma(symbols.R) * series, **values)

    def best_pool(self, flexible_wage: Number, spread: FormulaLike, load: Number) -> Real:
        """The cheapest root of Theorem 2 for a load that fixed staff leave uncovered, or 0.

        Where the spread jumps, the pool beside the jump may be cheaper still, and is then given.
        A spread that oscillates gets a warning, as the search may pass over a valley.
        """
        wage, load = self._wage("flexible_wage", flexible_wage), self._number("load", load)
        supply = Supply(spread, self.noise)
        known: dict[str, object] = {"R": load, "m": 0, "c1": wage, "sigma": supply.scale}
        known["sigma_1"] = lambda size: supply.scale(size, 1)

        def slope(pool: Real) -> Real:
            if not supply.scale(pool):
                return wage - self._float_beta if pool < load else wage
            score = self._value(conditions.shortage_score(), n=pool, **known)
            return self._value(conditions.slope(symbols.n), n=pool, z=score, **known)

        if not self._mp:
            return cheapest_pool(slope, supply, wage, self._float_beta, load)
        near = self._in_floats().best_pool(float(wage), spread, float(load))
        if not near:
            return near
        start = self._mp.mpf(near)
        pool = precise_root(self._mp, slope, near, start / 2, start * 2)
        try:
            self._check_digits("the best pool", slope, pool, pool, lambda: near)
        except NoRootError:
            if np.isclose(near, branch_changes(supply.scale.formula), ROOT_WIDTH, 0).any():
                raise NoRootError(
                    f"the best pool lies beside a jump of the spread, at n = {near:g}, which is "
                    "found only in floats; leave out `digits`"
                ) from None
            raise
        return self._plain(pool)
