"""A staffing cost of the user's own, in m and n."""

import keyword

import sympy as sp

from symbolic.errors import InputError, quoted
from symbolic.inputs import FormulaLike
from symbolic.parsing.formula import parse_formula
from symbolic.theory.symbols import c0, c1, m, n

_KNOWN = {symbol.name: symbol for symbol in (m, n, c0, c1)}
# These stand for something else in the conditions.
_TAKEN = {"R", "beta", "z", "z0", "x", "p", "gamma", "epsilon", "sigma", "F", "L", "f", "W"}
_KINKS = (sp.Abs, sp.Min, sp.Max, sp.Piecewise, sp.sign, sp.Heaviside, sp.floor, sp.ceiling)


def own_symbols(cost: sp.Expr) -> list[sp.Symbol]:
    """The symbols that the user brought, by name."""
    return sorted(cost.free_symbols - set(_KNOWN.values()), key=str)


def parse_cost(spec: FormulaLike) -> sp.Expr:
    """A smooth formula in m and n, in which any other symbol is a positive number."""
    if isinstance(spec, str):
        cost = parse_formula(spec, _KNOWN, parameters=True)
    elif isinstance(spec, sp.Expr):
        given: sp.Expr = spec
        cost = given.xreplace(
            {s: _KNOWN.get(s.name, sp.Symbol(s.name, positive=True)) for s in given.free_symbols}
        )
    else:
        raise InputError(f"give a formula in m and n, such as c0*m + c1*n, not {quoted(spec)}")
    for name in map(str, own_symbols(cost)):
        if name in _TAKEN:
            raise InputError(f"the derivations use {name} themselves; call it s, u, v or k")
        if not (name.isascii() and name.isidentifier()) or keyword.iskeyword(name):
            raise InputError(f"{quoted(name)} is no plain name for a symbol")
    if any(kink.has(m, n) for kink in cost.atoms(*_KINKS)):
        raise InputError("it must be smooth in m and n: no abs, min, max or pieces")
    for staff, kind in ((m, "fixed"), (n, "flexible")):
        if cost.diff(staff).is_nonpositive:
            raise InputError(f"it must rise with {staff}, or {kind} workers would cost nothing")
    return cost
