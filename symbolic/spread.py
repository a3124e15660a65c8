"""Spread formulas: σ(n) for supply and η(λ) for demand."""

from typing import Any

import sympy as sp

from symbolic.errors import InputError, number, quoted
from symbolic.formula import exact, parse_formula
from symbolic.symbols import n


def parse_spread(spec: Any, variable: str = "n", *, parameters: bool = False) -> sp.Expr:
    """A formula in `variable`, a number or a sympy expression, as an expression in the symbol n."""
    if isinstance(spec, str):
        return parse_formula(spec, {variable: n}, parameters=parameters)
    if not isinstance(spec, sp.Expr):
        return exact(number("the formula", spec))
    spread = spec.xreplace({s: n for s in spec.free_symbols if s.name == variable})
    if not parameters and (others := spread.free_symbols - {n}):
        names = quoted(", ".join(sorted(map(str, others))))
        raise InputError(f"give {names} a value; only {variable} may vary")
    return spread
