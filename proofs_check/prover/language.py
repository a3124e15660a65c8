"""Which formulas have a meaning, where each term is defined, and what it needs of the noise."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from operator import eq, ge, gt, le, lt, ne

import sympy as sp
from sympy.core.relational import Relational

from proofs_check.prover.terms import (
    A,
    Average,
    Defined,
    E,
    QueueMeasure,
    Ratio,
    Root,
    Total,
    free_symbols,
    parts,
    unfolded,
)
from symbolic.errors import InputError, quoted
from symbolic.render.printing import latex
from symbolic.theory.symbols import F, Finv, L, epsilon, f, sigma, sigma_derivative

DENSITY = "a density"
NO_GAPS = "a density without gaps"
ABOVE_MINUS_1, BELOW_1 = "ε ≥ −1", "ε ≤ 1"
CONCAVE = "a concave spread"
VARIANCE = "a finite variance"

CONNECTIVES = (sp.And, sp.Or, sp.Not, sp.Implies, sp.Equivalent)
SIGNS = {
    "positive": ">",
    "nonnegative": ">=",
    "negative": "<",
    "nonpositive": "<=",
    "nonzero": "!=",
}
_SPREAD_SLOPES = (sigma_derivative(1), sigma_derivative(2))
_SMOOTH = (sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, F, L, Finv, sigma, _SPREAD_SLOPES[0])
_TERMS: tuple[type, ...] = (
    *_SMOOTH,
    *_SPREAD_SLOPES,
    f,
    sp.Max,
    sp.Min,
    sp.Abs,
    sp.Derivative,
    sp.Tuple,
)
_TERMS += (sp.Rational, sp.Symbol, Defined, QueueMeasure, Ratio, Average, Root)

COMPARISONS = {"==": eq, "!=": ne, "<": lt, "<=": le, ">": gt, ">=": ge}
OPPOSITES = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}

Condition = tuple[sp.Expr, str]  # a term, and how it compares with 0


def sign_of(symbol: sp.Symbol) -> str | None:
    """How a symbol is declared to compare with 0."""
    return next((sign for name, sign in SIGNS.items() if getattr(symbol, f"is_{name}")), None)


def domain(term: sp.Basic) -> list[Condition]:
    """Where `term` is defined, given that its arguments are."""
    if isinstance(term, sp.Pow):
        if term.exp.is_Integer:
            return [(term.base, "!=")] if term.exp < 0 else []
        return [(term.base, ">=" if term.exp.is_Rational and term.exp > 0 else ">")]
    if isinstance(term, Finv):
        return [(term.args[0], ">"), (1 - term.args[0], ">")]
    if isinstance(term, (sp.log, *_SPREAD_SLOPES)):
        return [(term.args[0], ">")]
    if isinstance(term, sigma):
        return [(term.args[0], ">=")]
    if isinstance(term, QueueMeasure):
        load, servers, impatience = term.args
        return [(load, ">=" if isinstance(term, A) else ">"), (servers, ">="), (impatience, ">")]
    return []


def _has_a_mean(term: sp.Basic) -> bool:
    """Whether it grows no faster than the noises, which have a mean, or than ε², by `needs_of`."""
    random = [part for part in term.args if any(map(E.binds, free_symbols(part)))]
    if not random or term == epsilon**2:
        return True
    is_linear = isinstance(term, sp.Add | sp.Max | sp.Min | sp.Abs | A | F | L)
    is_linear |= isinstance(term, sp.Mul) and len(random) == 1
    is_linear |= isinstance(term, sp.Pow) and term.exp == sp.S.Half
    return is_linear and all(map(_has_a_mean, random))


def _is_continuous(term: sp.Basic, unknown: sp.Basic) -> bool:
    """Whether it is a polynomial in the `unknown`, and in F and L of such polynomials."""
    if term == unknown or unknown not in free_symbols(term):
        return True
    is_power = isinstance(term, sp.Pow) and term.exp.is_Integer and term.exp > 0
    is_smooth = is_power or isinstance(term, sp.Add | sp.Mul | F | L)
    return is_smooth and all(_is_continuous(part, unknown) for part in term.args)


def _binds_a_symbol(term: sp.Basic) -> bool:
    """Such a term cannot be written out, as that might put a value in the place of that symbol."""
    return any(isinstance(part, Average | Root | sp.Derivative) for part in parts(term))


def _is_differentiable(derivative: sp.Derivative) -> bool:
    variables = set(derivative.variables)
    varying = [part for part in parts(unfolded(derivative.expr)) if variables & free_symbols(part)]
    is_plain = all(each.is_Symbol for each in variables)
    return is_plain and all(isinstance(part, (sp.Symbol, *_SMOOTH)) for part in varying)


def _symbol_flaw(symbol: sp.Symbol) -> str:
    if symbol.is_rational or symbol.is_real is False:
        return "must range over real numbers; the prover knows no integers"
    if symbol.name in ("epsilon", "ε", "delta", "δ") and not E.binds(symbol):
        return "would be read as a noise; take `epsilon` and `delta` from `proofs_check.symbols`"
    if symbol.name.endswith(("_i", "ᵢ")) and not Total.binds(symbol):
        return "would be read as a symbol of each period; make it a `variable` with `per_period`"
    return ""


def _flaw(term: sp.Basic) -> str:
    if isinstance(term, sp.Float):
        return "is a float, which sympy rounds; write a fraction, such as sympy.Rational(1, 10)"
    if not isinstance(term, _TERMS):
        return "is not a term that the prover knows"
    if isinstance(term, sp.Symbol):
        return _symbol_flaw(term)
    if isinstance(term, E) and not _has_a_mean(unfolded(term.args[0])):
        return "may have no mean: it must grow no faster than ε, δ and ε²"
    if isinstance(term, sp.Derivative | Root) and _binds_a_symbol(term.args[0]):
        return "has a mean, a sum, a root or a derivative inside it"
    if isinstance(term, sp.Derivative) and not _is_differentiable(term):
        return "is the derivative of a term that may have none"
    if isinstance(term, Root):
        function, unknown = unfolded(term.args[0]), term.args[1]
        is_plain = unknown.is_Symbol and not sign_of(unknown)
        if not is_plain or not _is_continuous(function, unknown):
            return "must be the root of a polynomial in F, L and a symbol of either sign"
    return ""


def check_term(term: sp.Basic) -> None:
    """Refuse a term that has no meaning here."""
    for part in parts(term):
        if flaw := _flaw(part):
            raise InputError(f"{quoted(str(part))} {flaw}")


def check_formula(formula: object) -> None:
    """Refuse all but equations and inequalities, joined by and, or, not, if, and exactly if."""
    if isinstance(formula, CONNECTIVES):
        for part in formula.args:
            check_formula(part)
    elif isinstance(formula, Relational):
        check_term(formula.lhs)
        check_term(formula.rhs)
    elif isinstance(formula, bool | sp.logic.boolalg.BooleanAtom):
        raise InputError(
            f"a formula had become {formula} before it could be checked. Write an equation with "
            "sympy.Eq, not ==, and keep sympy from deciding a relation with evaluate=False"
        )
    else:
        raise InputError(f"{quoted(str(formula))} is not an equation or an inequality")


def needs_of(formula: sp.Basic) -> set[str]:
    """What the noise must have for the terms of a formula to mean what they say."""
    rest_on_continuity = (part for part in parts(formula) if isinstance(part, Root | sp.Derivative))
    uses_density = any(unfolded(part.args[0]).has(F, L, Finv) for part in rest_on_continuity)
    needs = {DENSITY} if uses_density or any(isinstance(p, f) for p in parts(formula)) else set()
    means = (part for part in parts(formula) if isinstance(part, E))
    uses_variance = any(unfolded(mean.args[0]).has(epsilon**2) for mean in means)
    return needs | {VARIANCE} if uses_variance else needs


def _formulas(given: sp.Basic | Iterable[sp.Basic]) -> tuple[sp.Basic, ...]:
    formulas = tuple(given) if isinstance(given, list | tuple) else (given,)
    for formula in formulas:
        check_formula(formula)
    return formulas


@dataclass(frozen=True, init=False)
class Statement:
    """That the `conclusion` is defined and true for all real numbers that meet what is `given`.

    A symbol has the sign that it was declared with. The noises are any with mean 0, and the spread
    is any that is 0 at 0 and never negative.

    Args:
        words: The same in a sentence, which should say no more.
        conclusion: A sympy equation or inequality, or a list of them, or any joined by `And`, `Or`,
            `Not`, `Implies` and `Equivalent`.
        given: The assumptions, in the same form.

    >>> from proofs_check.symbols import L, z
    >>> Statement("L(z) is positive above 0.", L(z) > 0, given=z > 0).given
    (z > 0,)
    """

    words: str
    conclusion: tuple[sp.Basic, ...]
    given: tuple[sp.Basic, ...]

    def __init__(
        self,
        words: str,
        conclusion: sp.Basic | Iterable[sp.Basic],
        given: sp.Basic | Iterable[sp.Basic] = (),
    ) -> None:
        if not isinstance(words, str):
            raise InputError("a statement starts with its words, and then its conclusion")
        vars(self).update(words=words, conclusion=_formulas(conclusion), given=_formulas(given))
        if not self.conclusion:
            raise InputError("a statement needs a conclusion")
        # A step about ε, or about one period, is averaged; so it must hold for all of their values.
        for symbol in free_symbols(sp.Tuple(*self.given)):
            if E.binds(symbol) or Total.binds(symbol):
                raise InputError(f"an assumption may speak of {symbol} only inside E or Total")
        short_names = {
            each for each in parts(self.formulas) if isinstance(each, Defined) and not each.shown
        }
        in_print: dict[str, sp.Expr] = {}
        for symbol in (*self.symbols, *short_names):
            if in_print.setdefault(re.sub("[{} ]", "", latex(symbol)), symbol) != symbol:
                raise InputError(f"two symbols are called {symbol}, but differ in sign or meaning")

    @property
    def formulas(self) -> sp.Tuple:
        """What is given, and then the conclusion."""
        return sp.Tuple(*self.given, *self.conclusion)

    @property
    def symbols(self) -> list[sp.Symbol]:
        """The numbers of which it speaks, by name."""
        return sorted(free_symbols(self.formulas), key=str)
