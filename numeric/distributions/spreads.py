"""A spread formula as a checked function, with its derivatives and its rate of growth."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array, Values
from symbolic.bounded import attempt
from symbolic.caching import cached_property
from symbolic.distributions.switches import sign_changes
from symbolic.errors import InputError
from symbolic.parsing.spread import oscillates
from symbolic.precision import Context, Real, lambdify_in
from symbolic.theory.symbols import n

_SECONDS = 5.0
_LARGEST = 1e305
_MOST_JUMPS = 32  # of one condition: a wave has thousands, and a search of its own


@lru_cache(maxsize=512)
def derivative_formula(formula: sp.Expr, order: int) -> sp.Expr:
    """A derivative in n, without the spikes at kinks, which are of no use to any solver."""
    derived = attempt(_SECONDS, lambda: formula.diff(n, order)) if order else formula
    if derived is None:
        raise InputError("the spread is too involved to differentiate; simplify it")
    return derived.replace(sp.DiracDelta, lambda *_: 0)


@lru_cache(maxsize=512)
def _in_floats(formula: sp.Expr, order: int) -> Callable[[Array], Array]:
    return sp.lambdify(n, derivative_formula(formula, order), "numpy", cse=True)


class Spread:
    """σ(n) or η(λ). It is 0 at 0, whatever the formula says there."""

    def __init__(self, formula: sp.Expr, field: str = "spread", variable: str = "n") -> None:
        self.formula, self._field, self._variable = formula, field, variable
        self.oscillates = oscillates(formula)

    def __call__(self, size: Values, derivative: int = 0) -> Array:
        """The spread at `size`, or one of its derivatives. An mpmath number keeps its digits."""
        if (mp := getattr(size, "context", None)) is not None:
            return self._precise(mp, size, derivative)  # type: ignore[arg-type, return-value]
        size = np.asarray(size, float)
        with np.errstate(all="ignore"):
            values = _in_floats(self.formula, derivative)(size)
        if derivative:  # a slope only steers a search, and at a cusp there is none to steer by
            return np.where((size > 0) & np.isfinite(values), values, 0.0)
        values = np.where(size > 0, values, 0.0)
        good = (values.real >= 0) & (values.real < _LARGEST)
        if np.iscomplexobj(values):
            good &= values.imag == 0
        if np.count_nonzero(good) < good.size:
            fault = "negative" if values[~good].flat[0].real < 0 else "undefined or too large"
            where = f"{self._variable} = {size[~good].flat[0]:.4g}"
            raise InputError(f"{self._field}: it is {fault} at {where}")
        return values.real

    def _precise(self, mp: Context, size: Real, derivative: int) -> Real:
        formula = derivative_formula(self.formula, derivative)
        return lambdify_in(mp, [n], formula)(size) if size else size

    @cached_property
    def breaks(self) -> Array:
        """The sizes at which a formula in pieces may jump."""
        conditions = self.formula.atoms(sp.core.relational.Relational)
        switches = (condition.lhs - condition.rhs for condition in conditions)
        return np.unique([size for each in switches for size in sign_changes(each, _MOST_JUMPS)])

    @property
    def is_linear(self) -> bool:
        """Whether it is exactly a·n."""
        return bool(self.formula.as_independent(n, as_Add=False)[1] == n)

    def growth(self) -> tuple[float, float]:
        """q and a in σ(n) ≈ a·n^q for large n. Both are NaN if the formula has no such form."""
        sizes = np.array([1e60, 1e90, 1e120])
        with np.errstate(all="ignore"):
            values = np.full(3, np.real(_in_floats(self.formula, 0)(sizes)), float)
            if not values.any():
                return 0.0, 0.0
            powers = np.diff(np.log(values)) / np.diff(np.log(sizes))
        if not np.isfinite(powers).all() or abs(powers[1] - powers[0]) > 0.02:
            return np.nan, np.nan
        power = round(float(powers[1]), 9)
        return power, float(values[2] / sizes[2] ** power)
