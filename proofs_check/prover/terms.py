"""What a formula is made of, beyond arithmetic and the abstract F, f, L, F⁻¹ and σ."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar

import sympy as sp
from sympy.printing.pretty.stringpict import prettyForm

from symbolic.errors import InputError, counted, quoted
from symbolic.render.escaping import MATH_GLYPHS, math_latex
from symbolic.render.printing import GREEK_NAME
from symbolic.theory.symbols import Abstract, delta, epsilon, v

_GLYPHS = re.escape(MATH_GLYPHS)
_LABEL = re.compile(rf"[A-Za-z{_GLYPHS}][A-Za-z0-9{_GLYPHS}*]*(_[A-Za-z0-9]+)?")


def _checked_label(label: str) -> str:
    marked = unicodedata.normalize("NFD", label) if isinstance(label, str) else ""
    if not _LABEL.fullmatch(marked):
        raise InputError(f"a name is written like n̂, c₀′ or n_peak, and not like {quoted(label)}")
    return marked


def _label_latex(label: str) -> str:
    stem, _, index = label.partition("_")
    letter = sp.latex(sp.Symbol(stem)) if GREEK_NAME.fullmatch(stem) else math_latex(stem).strip()
    if len(index) > 1:
        return rf"{{{letter}}}_\mathrm{{{index}}}"
    return f"{letter}_{index}" if index else letter


def as_term(value: object) -> sp.Expr:
    """A number or a sympy expression as such. Text is refused, as sympy would run it."""
    if not isinstance(value, int | float | Fraction | sp.Expr):
        raise InputError(f"{quoted(str(value))} is not a number or a sympy expression")
    return sp.S(value)


class Variable(sp.Symbol):
    """A real number, printed as its name is typed, such as n̂ or c₀′."""

    def _latex(self, _: Any) -> str:
        return "{" + _label_latex(self.name) + "}"

    def _pretty(self, _: Any) -> prettyForm:
        return prettyForm(self.name)


class PerPeriod(Variable):
    """A number that each period has its own value of. It stands inside a `Total`."""


class Defined(sp.Function):
    """A short `name` for the `value`, as a function of its `parameters`.

    The value's other symbols are `hidden` arguments, so that sympy takes it for no constant.
    """

    name: ClassVar[str]
    value: ClassVar[sp.Expr]
    meaning: ClassVar[str]
    parameters: ClassVar[tuple[sp.Symbol, ...]]
    hidden: ClassVar[tuple[sp.Symbol, ...]]

    def __new__(cls, *arguments: sp.Expr, **options: Any) -> Any:
        shown, hidden = arguments[: len(cls.parameters)], arguments[len(cls.parameters) :]
        if len(shown) < len(cls.parameters) or len(hidden) not in (0, len(cls.hidden)):
            raise InputError(f"{cls.name} takes {counted(len(cls.parameters), 'argument')}")
        if hidden and hidden != cls.hidden:  # the name no longer says what it stands for
            symbols = cls.parameters + cls.hidden
            return cls.value.subs(dict(zip(symbols, arguments, strict=True)), simultaneous=True)
        return super().__new__(cls, *map(as_term, shown), *cls.hidden, evaluate=False)

    @classmethod
    def class_key(cls) -> tuple[int, int, str]:
        """In a product, a name without parameters stands among the symbols."""
        return 2, 3 if cls.parameters else 0, cls.name

    @property
    def shown(self) -> tuple[sp.Expr, ...]:
        """The arguments for its parameters."""
        return self.args[: len(self.parameters)]

    def _eval_is_real(self) -> bool:
        return True

    def _eval_evalf(self, _: int) -> None:
        """sympy would take mpmath's function of the same name."""

    def _eval_derivative(self, symbol: sp.Symbol) -> sp.Expr:
        return sp.Derivative(self, symbol, evaluate=False)

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        if self.shown:
            return _call_latex(printer, _label_latex(self.name), self.shown, exp)
        return "{" + _label_latex(self.name) + "}" + ("" if exp is None else f"^{{{exp}}}")

    def _pretty(self, printer: Any) -> Any:
        if self.shown:
            return printer._helper_print_function(self.func, self.shown, func_name=self.name)
        return prettyForm(self.name)

    def _sympystr(self, printer: Any) -> str:
        return f"{self.name}({printer.stringify(self.shown, ', ')})" if self.shown else self.name


def _call_latex(printer: Any, name: str, arguments: Sequence[sp.Basic], exp: str | None) -> str:
    inner = ", ".join(map(printer._print, arguments))
    call = rf"{name}\left({inner}\right)" if r"\frac" in inner else f"{name}({inner})"
    return call if exp is None else f"{call}^{{{exp}}}"


def variable(name: str, *, per_period: bool = False, **sign: bool) -> sp.Symbol:
    """A real symbol that is printed as `name` is typed. Give `positive` or `nonnegative`."""
    if per_period and not str(name).endswith("_i"):
        raise InputError(f"a symbol of each period must end in _i, unlike {quoted(name)}")
    return (PerPeriod if per_period else Variable)(_checked_label(name), real=True, **sign)


def _is_bound_in(term: sp.Expr) -> Callable[[sp.Symbol], bool]:
    inner = list(parts(term))
    bound = {part.args[1] for part in inner if isinstance(part, Root)}
    bound.update(*(part.variables for part in inner if isinstance(part, sp.Derivative)))
    averages = [part for part in inner if isinstance(part, Average)]
    return lambda symbol: symbol in bound or any(average.binds(symbol) for average in averages)


def define(name: str, value: sp.Expr, of: Sequence[sp.Symbol] = (), meaning: str = "") -> Any:
    """A name for `value`, or with `of` a function of those symbols. A proof sees through it.

    The `meaning` is a sentence for the reader of the proof.
    """
    name, value = _checked_label(name), as_term(value)
    if len(set(of)) < len(of) or not all(isinstance(each, sp.Symbol) for each in of):
        raise InputError(f"the parameters of {name} must be distinct symbols")
    if any(map(_is_bound_in(value), of)):
        raise InputError(
            f"a parameter of {name} is the variable of a mean, sum, root or derivative"
        )
    hidden = tuple(sorted(free_symbols(value) - set(of), key=str))
    members = {"name": name, "value": value, "meaning": meaning, "parameters": tuple(of)}
    function = type(name, (Defined,), {**members, "hidden": hidden})
    return function if of else function()


class QueueMeasure(Abstract):
    """A measure of Erlang-A, as a function of the load R, the real servers N, and v = √(θ/μ)."""

    nargs = 3

    @property
    def _shown(self) -> tuple[sp.Basic, ...]:
        return self.args[:2] if self.args[2] == v else self.args

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _call_latex(printer, self.tex, self._shown, exp)

    def _pretty(self, printer: Any) -> Any:
        return printer._helper_print_function(self.func, self._shown, func_name=self.glyph)


class A(QueueMeasure):
    """The load that hangs up. It alone is defined without load, too."""

    tex = glyph = "A"


class W(QueueMeasure):
    """The chance that some caller is waiting."""

    tex = glyph = "W"


class Q2(QueueMeasure):
    """The mean square of the number who wait."""

    tex, glyph = "Q_2", "Q₂"


class B(QueueMeasure):
    """Erlang B: the chance that all servers are busy, given that nobody waits."""

    tex = glyph = "B"


class Tau(QueueMeasure):
    """The mean of the density R·B·e^(−Rt)(1 + t)^N on t ≥ 0, which defines B for a real N."""

    tex, glyph = r"\tau", "τ"


class Ratio(Abstract):
    """x/y, and 0 where y is 0."""

    nargs = 2
    glyph = "ratio"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return _call_latex(printer, r"\operatorname{ratio}", self.args, exp)


class Average(Abstract):
    """A weighted sum over the values of the symbols that it `binds`."""

    @staticmethod
    def binds(symbol: sp.Basic) -> bool:
        raise NotImplementedError

    def _eval_evalf(self, _: int) -> None:
        """sympy would take E for Euler's number."""

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        call = rf"{self.tex}\left[{printer._print(self.args[0])}\right]"
        return call if exp is None else f"{call}^{{{exp}}}"


class E(Average):
    """The mean over the independent noises ε and δ."""

    tex, glyph = r"\mathrm{E}", "E"

    @staticmethod
    def binds(symbol: sp.Basic) -> bool:
        return symbol in (epsilon, delta)


class Total(Average):
    """The sum over any number of periods, each weighted by its length."""

    tex, glyph = r"\sum_i T_i", "ΣᵢTᵢ"

    @staticmethod
    def binds(symbol: sp.Basic) -> bool:
        return isinstance(symbol, PerPeriod)


class Root(Abstract):
    """Root(g, t, low, high): a t in that range where g is 0. It is defined if g changes sign."""

    nargs = 4
    glyph = "root"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        function, unknown, low, high = map(printer._print, self.args)
        call = rf"\left(\text{{a }} {unknown} \in [{low}, {high}] \text{{ with }} {function} = 0"
        return call + (r"\right)" if exp is None else rf"\right)^{{{exp}}}")


def unfolded(term: sp.Basic) -> sp.Basic:
    """`term` with every short name written out."""
    if isinstance(term, Defined):
        arguments = dict(zip(term.parameters, map(unfolded, term.shown), strict=True))
        return unfolded(term.value).xreplace(arguments)
    return term.func(*map(unfolded, term.args)) if term.args else term


def parts(term: sp.Basic) -> Iterator[sp.Basic]:
    """`term` and all that is in it or in its names; the inner ones first."""
    if isinstance(term, Defined):
        yield from parts(term.value)
    for argument in term.args:
        yield from parts(argument)
    yield term


@lru_cache(maxsize=4096)
def free_symbols(term: sp.Basic) -> frozenset[sp.Symbol]:
    """The symbols on which its value depends."""
    if term.is_Symbol:
        return frozenset([term])
    inner = [free_symbols(argument) for argument in term.args]
    if isinstance(term, Root):
        inner[:2] = [inner[0] - inner[1]]
    binds = term.binds if isinstance(term, Average) else lambda _: False
    return frozenset(symbol for symbols in inner for symbol in symbols if not binds(symbol))
