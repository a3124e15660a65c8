"""Spread formulas: σ(n) for supply and η(λ) for demand."""

import numpy as np
import sympy as sp

from symbolic.distributions.pieces import values_at
from symbolic.errors import InputError, number, quoted
from symbolic.inputs import FormulaLike
from symbolic.parsing.formula import exact, parse_formula
from symbolic.theory.symbols import n, x


def parse_spread(spec: FormulaLike, variable: str = "n", *, parameters: bool = False) -> sp.Expr:
    """A formula in `variable`, a number or a sympy expression, as an expression in the symbol n."""
    if isinstance(spec, str):
        return parse_formula(spec, {variable: n}, parameters=parameters)
    if not isinstance(spec, sp.Expr):
        return exact(number("the formula", spec))
    spread: sp.Expr = spec
    spread = spread.xreplace({s: n for s in spread.free_symbols if s.name == variable})
    if not parameters and (others := spread.free_symbols - {n}):
        names = quoted(", ".join(sorted(map(str, others))))
        raise InputError(f"give {names} a value; only {variable} may vary")
    return spread


def check_sign(spread: sp.Expr) -> sp.Expr:
    """Refuse a spread that is negative or undefined, where no problem says how large n gets."""
    sizes = np.geomspace(1e-3, 100, 50)
    if spread.free_symbols <= {n}:
        bad = sizes[~(values_at(spread.subs(n, x), sizes) >= 0)]
        if bad.size:
            raise InputError(f"it is negative or undefined at n = {bad[0]:.4g}")
    elif spread.is_negative:
        raise InputError("it is negative")
    return spread


def spread_text(spread: sp.Expr, variable: str = "n") -> str:
    """The formula as text that `parse_spread` reads back."""
    return str(spread.xreplace({n: sp.Symbol(variable, positive=True)})).replace("**", "^")


def oscillates(spread: sp.Expr) -> bool:
    """Whether it holds a wave in n."""
    return any(wave.has(n) for wave in spread.atoms(sp.sin, sp.cos))
