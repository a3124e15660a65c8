"""Terms as fractions of unknowns. Each value of a function is one, whatever the function is."""

from typing import Any, NamedTuple

import sympy as sp

from proofs_check.prover.language import sign_of
from proofs_check.prover.terms import Average, Defined, E, Root, Total, free_symbols, unfolded
from symbolic.errors import InputError

Scope = dict[sp.Symbol, sp.Expr]  # what stands for a symbol, as a fraction of unknowns

RADICAL = "radical"  # the function whose arguments are a base and a whole degree


class Unknown(NamedTuple):
    """The value of a `function` at these `arguments`, which depends on these `symbols`."""

    function: Any
    arguments: tuple[sp.Expr, ...]
    symbols: frozenset[sp.Symbol]
    sign: str | None


class Unknowns:
    """The unknowns of one proof. Values at arguments that are equal as fractions share one.

    While it `keeps_names`, a short name is one more unknown, and is not written out.
    """

    def __init__(self) -> None:
        self.keeps_names = False
        self.vanishing: dict[sp.Symbol, sp.Expr] = {}  # for each root, its function there
        self._by_key: dict[object, sp.Symbol] = {}
        self._unknowns: dict[sp.Symbol, Unknown] = {}
        self._terms: dict[object, sp.Expr] = {}
        self._reduced: dict[sp.Expr, tuple[sp.Expr, sp.Expr]] = {}

    def __getitem__(self, name: sp.Symbol) -> Unknown:
        return self._unknowns[name]

    def reduced(self, fraction: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
        """Its numerator and denominator in lowest terms."""
        if fraction not in self._reduced:
            field = sp.field(sorted(fraction.free_symbols, key=str) or "x", sp.QQ)[0]
            element = field.from_expr(fraction)
            self._reduced[fraction] = element.numer.as_expr(), element.denom.as_expr()
        return self._reduced[fraction]

    def evident_sign(self, fraction: sp.Expr) -> str | None:
        """That it is positive, or never negative, if the signs of its parts alone say so."""

        def sign(polynomial: sp.Expr) -> str | None:
            signs = {self[name].sign for name in polynomial.free_symbols}
            signs |= {sign_of(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(polynomial)}
            return ">" if signs <= {">"} else ">=" if signs <= {">", ">="} else None

        top, bottom = map(sign, self.reduced(fraction))
        return top if bottom == ">" else None

    def _varies(self, fraction: sp.Expr, average: Average) -> bool:
        symbols = (symbol for name in fraction.free_symbols for symbol in self[name].symbols)
        return any(map(average.binds, symbols))

    def _named(self, key: object, unknown: Unknown) -> sp.Symbol:
        if key not in self._by_key:
            self._by_key[key] = sp.Symbol(f"x{len(self._by_key):04}")
            self._unknowns[self._by_key[key]] = unknown
        return self._by_key[key]

    def _symbol(self, symbol: sp.Symbol, key: object) -> sp.Symbol:
        return self._named(key, Unknown(None, (), frozenset([symbol]), sign_of(symbol)))

    def arbitrary(self, symbol: sp.Symbol) -> sp.Symbol:
        """A new value of a symbol, of which nothing is known but its sign."""
        return self._symbol(symbol, key=object())

    def _call(self, function: Any, *arguments: sp.Expr, sign: str | None = None) -> sp.Symbol:
        reduced = tuple(top / bottom for top, bottom in map(self.reduced, arguments))
        names = sp.Tuple(*reduced).free_symbols
        symbols = frozenset(symbol for name in names for symbol in self[name].symbols)
        if function in (E, Total):
            symbols = frozenset(symbol for symbol in symbols if not function.binds(symbol))
        return self._named((function, reduced), Unknown(function, reduced, symbols, sign))

    def _largest(self, *arguments: sp.Expr) -> sp.Expr:
        for argument in arguments:
            if all(self.evident_sign(argument - other) for other in arguments):
                return argument
        return self._call(sp.Max, *arguments, sign=">=" if 0 in arguments else None)

    def _power(self, base: sp.Expr, exponent: sp.Expr, scope: Scope) -> sp.Expr:
        if exponent.is_Rational:
            if exponent.q > 1:
                base = self._call(RADICAL, base, sp.S(exponent.q), sign=">=")
            is_by_zero = exponent < 0 and self.reduced(base)[0] == 0  # any number will do for that
            return self._call("undefined") if is_by_zero else base**exponent.p
        constant, rest = exponent.as_coeff_Add()
        if constant:
            return self._power(base, constant, scope) * self._power(base, rest, scope)
        factor, rest = rest.as_coeff_Mul()
        power = self._call(sp.Pow, base, self.term(rest, scope), sign=">")
        return self._power(power, factor, scope)

    def inside(self, average: Average, scope: Scope) -> Scope:
        """The scope within a sum, where the symbols that it binds are its own."""
        for symbol in free_symbols(average) & set(scope):
            if self._varies(scope[symbol], average):
                raise InputError(f"{symbol} stands inside {average.glyph}, so it cannot vary there")
        return {symbol: value for symbol, value in scope.items() if not average.binds(symbol)}

    def _average(self, average: Average, scope: Scope) -> sp.Expr:
        """A sum is linear, so only its products of varying factors are unknown."""
        top, bottom = self.reduced(self.term(average.args[0], self.inside(average, scope)))
        varying = [name for name in (top / bottom).free_symbols if self._varies(name, average)]
        constant, divisor = bottom.as_independent(*varying, as_Add=False)
        weight = sp.S(1) if isinstance(average, E) else self._call(Total, sp.S(1), sign=">")
        total = sp.S(0)
        for summand in sp.Add.make_args(top):
            factor, rest = summand.as_independent(*varying, as_Add=False)
            total += factor * (
                weight if rest == divisor else self._call(average.func, rest / divisor)
            )
        return total / constant

    def called(self, name: Defined, scope: Scope) -> Scope:
        """The scope of what a short name stands for."""
        arguments = (self.term(argument, scope) for argument in name.shown)
        return scope | dict(zip(name.parameters, arguments, strict=True))

    def _root(self, root: Root, scope: Scope) -> sp.Expr:
        """Its arguments are the ends, the function at the ends, and the function anywhere."""

        def at(place: sp.Expr) -> sp.Expr:
            return self.term(root.args[0], scope | {root.args[1]: place})

        low, high = (self.term(end, scope) for end in root.args[2:])
        zero = self._call(Root, low, high, at(low), at(high), at(self._call("anywhere")))
        self.vanishing[zero] = at(zero)
        return zero

    def term(self, term: sp.Expr, scope: Scope) -> sp.Expr:
        """Its value wherever it is defined, as a fraction of unknowns."""
        key = term, frozenset(scope.items()), self.keeps_names
        if key not in self._terms:
            self._terms[key] = self._translated(term, scope)
        return self._terms[key]

    def _translated(self, term: sp.Expr, scope: Scope) -> sp.Expr:
        if term.is_Rational:
            return term
        if isinstance(term, Defined):
            value = self.term(term.value, self.called(term, scope))
            if self.keeps_names:
                return self._call("name", value, sign=self.evident_sign(value))
            return value
        if term.is_Symbol:
            return scope[term] if term in scope else self._symbol(term, key=term)
        if isinstance(term, sp.Derivative):
            return self.term(unfolded(term).doit(), scope)
        if isinstance(term, Average):
            return self._average(term, scope)
        if isinstance(term, Root):
            return self._root(term, scope)
        if isinstance(term, sp.Pow):
            return self._power(self.term(term.base, scope), term.exp, scope)
        arguments = [self.term(argument, scope) for argument in term.args]
        if term.is_Add or term.is_Mul:
            return term.func(*arguments)
        if isinstance(term, sp.Max):
            return self._largest(*arguments)
        if isinstance(term, sp.Min):
            return -self._largest(*(-argument for argument in arguments))
        if isinstance(term, sp.Abs):
            return self._largest(arguments[0], -arguments[0])
        return self._call(term.func, *arguments, sign=">" if isinstance(term, sp.exp) else None)
