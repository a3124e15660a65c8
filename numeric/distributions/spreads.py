"""A spread formula as a checked function, with its derivatives and its rate of growth."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array
from symbolic.bounded import attempt
from symbolic.errors import InputError
from symbolic.theory.symbols import n


@lru_cache(maxsize=512)
def _derivative(formula: sp.Expr, order: int, precise: bool) -> Callable[[Any], Any]:
    # The spike in a higher derivative at a kink is of no use to any solver.
    derived = attempt(5, lambda: formula.diff(n, order)) if order else formula
    if derived is None:
        raise InputError("the spread is too involved to differentiate; simplify it")
    smooth = derived.replace(sp.DiracDelta, lambda *_: 0)
    return sp.lambdify(n, smooth, "mpmath" if precise else "numpy", cse=True)


class Spread:
    """σ(n) or η(λ). It is 0 at 0, whatever the formula says there."""

    def __init__(self, formula: sp.Expr, field: str = "spread", variable: str = "n") -> None:
        self.formula, self._field, self._variable = formula, field, variable

    def __call__(self, size: Array, derivative: int = 0) -> Array:
        """The spread at `size`, or one of its derivatives."""
        if isinstance(size, mpmath.mpf):
            return _derivative(self.formula, derivative, True)(size) if size else size
        size = np.asarray(size, float)
        with np.errstate(all="ignore"):
            values = np.where(size > 0, _derivative(self.formula, derivative, False)(size), 0.0)
        if derivative:
            return np.where(np.isfinite(values), values, 0.0)
        bad = ~((values.real >= 0) & (values.real < 1e100) & (values.imag == 0))
        if bad.any():
            fault = "negative" if values[bad].flat[0].real < 0 else "undefined or too large"
            where = f"{self._variable} = {size[bad].flat[0]:.4g}"
            raise InputError(f"{self._field}: it is {fault} at {where}")
        return values.real

    def growth(self) -> tuple[float, float]:
        """q and a in σ(n) ≈ a·n^q for large n. Both are NaN if the formula has no such form."""
        sizes = np.array([1e60, 1e90, 1e120])
        with np.errstate(all="ignore"):
            values = np.real(_derivative(self.formula, 0, False)(sizes) + np.zeros(3))
            if not values.any():
                return 0.0, 0.0
            powers = np.diff(np.log(values)) / np.diff(np.log(sizes))
        if not np.isfinite(powers).all() or abs(powers[1] - powers[0]) > 0.02:
            return np.nan, np.nan
        power = round(float(powers[1]), 9)
        return power, float(values[2] / sizes[2] ** power)
