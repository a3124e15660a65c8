"""Derived formulas as functions: lambdified once, and bound to a noise when called."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from symbolic.theory.symbols import Abstract


@lru_cache(maxsize=512)
def _lambdified(
    formulas: tuple[sp.Expr, ...], precise: bool
) -> tuple[list[str], Callable[..., Any]]:
    """The abstract functions become arguments like the symbols, so one compilation serves all."""
    both = sp.Tuple(*formulas)
    symbols = sorted(both.free_symbols, key=str)
    functions = sorted({type(call).__name__ for call in both.atoms(Abstract)})
    arguments = [*symbols, *map(sp.Symbol, functions)]
    code = sp.lambdify(arguments, list(formulas), "mpmath" if precise else "math", cse=True)
    return [str(argument) for argument in arguments], code


def _bound(name: str, law: Any) -> Any:
    if name.partition("_")[0] == "f":
        return partial(law.pdf, derivative=int(name[2:] or 0))
    return getattr(law, {"F": "cdf", "L": "loss", "Finv": "quantile"}[name])


def values_of(
    formulas: tuple[sp.Expr, ...], law: Any = None, *, precise: bool = False, **values: Any
) -> list[Any]:
    """Evaluate derived formulas, with F, f, L and F⁻¹ from `law` and the rest by name."""
    names, code = _lambdified(formulas, precise)
    return code(*(values[name] if name in values else _bound(name, law) for name in names))


def value_of(formula: sp.Expr, law: Any = None, *, precise: bool = False, **values: Any) -> Any:
    """`values_of` for one formula."""
    return values_of((formula,), law, precise=precise, **values)[0]
