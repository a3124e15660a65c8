"""F, f, L and F⁻¹ of a noise in mpmath, at the working precision of the caller."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import mpmath
import sympy as sp

from numeric.distributions.noise import law_of
from symbolic.distributions.noise import Noise, to_mpf
from symbolic.errors import InputError
from symbolic.theory.symbols import x


def precise_root(function: Callable[[Any], Any], near: float, low: Any, high: Any) -> Any:
    """The place between `low` and `high` where a rising `function` passes 0.

    A bracket is grown around the float estimate `near` and closed by the Illinois rule,
    so the answer is judged by the bracket's width and never by a small residual.
    """
    step = mpmath.mpf(1e-12) * (abs(near) + 1e-3)
    while True:
        a, b = max(near - step, low), min(near + step, high)
        fa, fb = function(a), function(b)
        if fa < 0 <= fb or (a, b) == (low, high):
            break
        step *= 100
    if not fa < 0 <= fb:
        return a if fa >= 0 else b
    tolerance, side = 1000 * mpmath.eps * (abs(near) + 1e-3), 0
    for count in range(20 * mpmath.mp.prec):
        if b - a <= 2 * tolerance:
            break
        point = (a + b) / 2 if count % 4 == 3 else (a * fb - b * fa) / (fb - fa)
        point = min(max(point, a + tolerance), b - tolerance)
        if (value := function(point)) < 0:
            a, fa, fb, side = point, value, fb / (2 if side < 0 else 1), -1
        else:
            b, fb, fa, side = point, value, fa / (2 if side > 0 else 1), 1
    return (a + b) / 2


def _weighted(factor: Callable[[Any], Any], shape: Callable[[Any], Any], point: Any) -> Any:
    try:
        return factor(point) * shape(point)
    except ZeroDivisionError:  # a node so near a pole that it rounds onto it weighs nothing
        return 0


class PreciseLaw:
    """The mpmath twin of `Law`. Build and use it inside one `mpmath.workdps` block."""

    def __init__(self, noise: Noise) -> None:
        if noise.scipy:
            raise InputError("scipy distributions work in floats only; give a density for digits")
        self._noise, self._floats = noise, law_of(noise)
        self.discrete = bool(noise.values)
        self._atoms = [
            (mpmath.mpf(value), mpmath.mpf(weight))
            for value, weight in zip(noise.values, noise.weights, strict=True)
        ]
        self._pieces = [(to_mpf(lo), to_mpf(hi), formula) for lo, hi, formula in noise.pieces]
        self._shapes = [sp.lambdify(x, formula, "mpmath") for *_, formula in self._pieces]
        ends = self._atoms or self._pieces
        self._lower, self._upper = ends[0][0], ends[-1][0 if self.discrete else 1]
        # sympy's own translation to mpmath drops the "regularized".
        modules = [{"betainc_regularized": partial(mpmath.betainc, regularized=True)}, "mpmath"]
        self._closed = noise.cdf and sp.lambdify(x, [noise.cdf, noise.partial_mean], modules)
        self._total = self._integral(lambda _: 1, self._upper)

    def _integral(self, factor: Callable[[Any], Any], up_to: Any, kinks: Sequence[Any] = ()) -> Any:
        total = mpmath.fsum(
            weight * factor(value) for value, weight in self._atoms if value <= up_to
        )
        for (lower, upper, _), shape in zip(self._pieces, self._shapes, strict=True):
            if lower < (end := min(upper, up_to)):
                ends = [lower, *sorted({cut for cut in (0, *kinks) if lower < cut < end}), end]
                total += mpmath.quad(partial(_weighted, factor, shape), ends).real
        return total

    def mean(self, function: Callable[[Any], Any], kinks: Sequence[Any] = ()) -> Any:
        """E[function(ε)] by quadrature, for a function that is smooth between `kinks`."""
        return self._integral(function, self._upper, kinks) / self._total

    def cdf(self, z: Any) -> Any:
        """F(z)."""
        if self._closed and self._lower < z < self._upper:
            return self._closed(z)[0]
        return self._integral(lambda _: 1, z) / self._total

    def loss(self, z: Any) -> Any:
        """L(z) = E[(z − ε)⁺]."""
        if self._closed and z > self._lower:
            mass, moment = self._closed(z) if z < self._upper else (1, 0)
            return z * mass - moment
        return self._integral(lambda t: z - t, z) / self._total

    def pdf(self, z: Any, derivative: int = 0) -> Any:
        """f(z), or one of its derivatives."""
        if self._closed and self._noise.cdf and self._lower < z < self._upper:
            return sp.lambdify(x, self._noise.cdf.diff(x, derivative + 1), "mpmath")(z)
        for lower, upper, formula in self._pieces:
            if lower <= z < upper:
                return sp.lambdify(x, formula.diff(x, derivative), "mpmath")(z) / self._total
        return mpmath.mpf(0)

    def quantile(self, level: Any) -> Any:
        """F⁻¹(level)."""
        near = float(self._floats.quantile(float(level)))
        if self.discrete:
            return mpmath.mpf(near)
        return precise_root(lambda z: self.cdf(z) - level, near, self._lower, self._upper)
