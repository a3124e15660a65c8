"""F, f, L and F⁻¹ of a noise in mpmath."""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial

import sympy as sp

from numeric.distributions.noise import cut_off_law
from symbolic.distributions.noise import Noise
from symbolic.distributions.pieces import quadrature_ends
from symbolic.errors import InputError
from symbolic.precision import Context, Real, from_sympy, lambdify_in
from symbolic.theory.symbols import x

Function = Callable[[Real], Real]


def precise_root(mp: Context, function: Function, near: float, low: Real, high: Real) -> Real:
    """The place between `low` and `high` where a rising `function` passes 0.

    A bracket is grown around the float estimate `near` and closed by the Illinois rule,
    so the answer is judged by the bracket's width and never by a small residual.
    If the function keeps one sign, the answer is the end where it is nearest to 0, as for a
    quantile at the end of a support. A caller that needs a true root must check for one.
    """
    step = mp.mpf(1e-12) * (abs(near) + 1e-3)
    while True:
        a, b = max(near - step, low), min(near + step, high)
        fa, fb = function(a), function(b)
        if fa < 0 <= fb or (a, b) == (low, high):
            break
        step *= 100
    if not fa < 0 <= fb:
        return a if fa >= 0 else b
    tolerance, side = 1000 * mp.eps * (abs(near) + 1e-3), 0
    for count in range(20 * mp.prec):
        if b - a <= 2 * tolerance:
            break
        point = (a + b) / 2 if count % 4 == 3 else (a * fb - b * fa) / (fb - fa)
        point = min(max(point, a + tolerance), b - tolerance)
        if (value := function(point)) < 0:
            a, fa, fb, side = point, value, fb / (2 if side < 0 else 1), -1
        else:
            b, fb, fa, side = point, value, fa / (2 if side > 0 else 1), 1
    return (a + b) / 2


def _weighted(factor: Function, shape: Function, point: Real) -> Real:
    try:
        return factor(point) * shape(point)
    except ZeroDivisionError:  # a node so near a pole that it rounds onto it weighs nothing
        return 0


class PreciseLaw:
    """The mpmath twin of `Law`. It belongs to one thread, like its context `mp`."""

    def __init__(self, noise: Noise, mp: Context) -> None:
        if noise.scipy:
            raise InputError("scipy distributions work in floats only; give a density for digits")
        self._noise, self._floats, self.mp = noise, cut_off_law(noise), mp
        self.discrete = bool(noise.values)
        self._atoms = [
            (self.mp.mpf(value), self.mp.mpf(weight))
            for value, weight in zip(noise.values, noise.weights, strict=True)
        ]
        self._pieces = [
            (from_sympy(lo, mp), from_sympy(hi, mp), piece.formula)
            for piece in noise.pieces
            for lo, hi in [quadrature_ends(piece)]
        ]
        self._shapes = [lambdify_in(mp, [x], formula) for *_, formula in self._pieces]
        ends = self._atoms or self._pieces
        self._lower, self._upper = ends[0][0], ends[-1][0 if self.discrete else 1]
        self._closed = noise.cdf and lambdify_in(mp, [x], sp.Tuple(noise.cdf, noise.partial_mean))
        self._total = self._integral(lambda _: 1, self._upper)

    def _integral(self, factor: Function, up_to: Real, kinks: Sequence[Real] = ()) -> Real:
        total = self.mp.fsum(
            weight * factor(value) for value, weight in self._atoms if value <= up_to
        )
        for (lower, upper, _), shape in zip(self._pieces, self._shapes, strict=True):
            if lower < (end := min(upper, up_to)):
                ends = [lower, *sorted({cut for cut in (0, *kinks) if lower < cut < end}), end]
                total += self.mp.quad(partial(_weighted, factor, shape), ends).real
        return total

    def mean(self, function: Function, kinks: Sequence[Real] = ()) -> Real:
        """E[function(ε)] by quadrature, for a function that is smooth between `kinks`."""
        return self._integral(function, self._upper, kinks) / self._total

    def cdf(self, z: Real) -> Real:
        """F(z)."""
        if self._closed and self._lower < z < self._upper:
            return self._closed(z)[0]
        return self._integral(lambda _: 1, z) / self._total

    def loss(self, z: Real) -> Real:
        """L(z) = E[(z − ε)⁺]."""
        if self._closed and z > self._lower:
            mass, moment = self._closed(z) if z < self._upper else (1, 0)
            return z * mass - moment
        return self._integral(lambda t: z - t, z) / self._total

    def pdf(self, z: Real, derivative: int = 0) -> Real:
        """f(z), or one of its derivatives."""
        if self._closed and self._noise.cdf and self._lower < z < self._upper:
            return lambdify_in(self.mp, [x], self._noise.cdf.diff(x, derivative + 1))(z)
        for lower, upper, formula in self._pieces:
            if lower <= z < upper:
                return lambdify_in(self.mp, [x], formula.diff(x, derivative))(z) / self._total
        return self.mp.mpf(0)

    def quantile(self, level: Real) -> Real:
        """F⁻¹(level)."""
        near = float(self._floats.quantile(float(level)))
        if self.discrete:
            return self.mp.mpf(near)
        return precise_root(self.mp, lambda z: self.cdf(z) - level, near, self._lower, self._upper)


@lru_cache(maxsize=64)
def precise_law(noise: Noise, mp: Context) -> PreciseLaw:
    """`PreciseLaw`, normalised once for each context."""
    return PreciseLaw(noise, mp)
