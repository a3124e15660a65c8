"""Derived formulas as functions: lambdified once, and bound to a noise when called."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from symbolic.precision import Context, lambdify_in
from symbolic.theory.symbols import Abstract

_LAW_METHODS = {"F": "cdf", "L": "loss", "Finv": "quantile"}


@lru_cache(maxsize=512)
def _lambdified(
    formulas: tuple[sp.Expr, ...], mp: Context | None, library: str = "math"
) -> tuple[list[str], Callable[..., Any]]:
    """The abstract functions become arguments like the symbols, so one compilation serves all."""
    both = sp.Tuple(*formulas)
    functions = sorted({type(call).__name__ for call in both.atoms(Abstract)})
    arguments = [*sorted(both.free_symbols, key=str), *map(sp.Symbol, functions)]
    names = [str(argument) for argument in arguments]
    if mp:
        return names, lambdify_in(mp, arguments, both)
    return names, sp.lambdify(arguments, list(formulas), library, cse=True)


def _bound(name: str, law: Any) -> Callable[..., object]:
    if name.partition("_")[0] == "f":
        return partial(law.pdf, derivative=int(name[2:] or 0))
    return getattr(law, _LAW_METHODS[name])


def values_of(
    formulas: tuple[sp.Expr, ...],
    law: object = None,
    mp: Context | None = None,
    /,
    **values: object,
) -> list[Any]:
    """Evaluate derived formulas, with F, f, L and F⁻¹ from `law` and the rest by name.

    The results are floats, arrays or numbers of the context `mp`, as the values are.
    """
    names, code = _lambdified(formulas, mp)
    return code(*[values[name] if name in values else _bound(name, law) for name in names])


def value_of(
    formula: sp.Expr, law: object = None, mp: Context | None = None, /, **values: object
) -> Any:
    """`values_of` for one formula."""
    return values_of((formula,), law, mp, **values)[0]


def on_arrays(formula: sp.Expr, law: object = None, /, **values: object) -> Any:
    """`value_of` in numpy, for a formula whose roots and maxima are taken of arrays."""
    names, code = _lambdified((formula,), None, "numpy")
    return code(*[values[name] if name in values else _bound(name, law) for name in names])[0]
