"""What both kinds of exported module are printed with: formulas, noises and stored source."""

import re
from importlib.resources import files
from typing import Any

import sympy as sp
from sympy.printing.pycode import PythonCodePrinter

from symbolic.distributions.noise import Noise
from symbolic.distributions.pieces import Piece, mass_marks
from symbolic.errors import InputError
from symbolic.render.printing import human_order

_FUNCTIONS = ("sqrt", "exp", "log", "sin", "cos", "tanh", "cosh", "sinh", "asin", "acos", "atan")
_SPECIAL = ("erf", "erfc", "erfinv")
ABSTRACT = {
    "F": "cdf",
    "L": "loss",
    "Finv": "quantile",
    "H": "_hazard",
    "sigma": "spread",
    "sigma_1": "spread_slope",
}


class Code(PythonCodePrinter):
    """Python for one backend. Only names from the tables above can reach the output.

    With `arrays`, a smooth formula takes arrays as well as numbers.
    """

    def __init__(self, backend: str, *, arrays: bool = False) -> None:
        super().__init__({"fully_qualified_modules": False})
        self.precise, self.arrays = backend == "mpmath", arrays
        plain, special = ("mp", "mp") if self.precise else ("np", "special")
        self.names = {name: f"{special}.{name}" for name in _SPECIAL} | ABSTRACT
        self.names |= {name: f"{plain}.{name}" for name in (*_FUNCTIONS, "pi", "e", "inf", "sign")}
        self.names |= {"Abs": "abs", "Min": "min", "Max": "max"}

    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return human_order(expr)

    def _print(self, expr: Any, **settings: Any) -> str:
        if isinstance(expr, sp.Heaviside):
            return f"({self._print(expr.args[0])} > 0)"
        if isinstance(expr, sp.betainc_regularized):
            first, second, _, share = map(self._print, expr.args)
            if self.precise:
                return (
                    f"mp.betainc({first}, {second}, 0, min(max({share}, 0), 1), regularized=True)"
                )
            inside = f"np.clip({share}, 0, 1)" if self.arrays else f"min(max({share}, 0), 1)"
            return f"special.betainc({first}, {second}, {inside})"
        if isinstance(expr, sp.Function | sp.Min | sp.Max) and not isinstance(expr, sp.Piecewise):
            if (name := type(expr).__name__) not in self.names:
                raise InputError(f"the function {name} cannot be exported")
            return f"{self.names[name]}({', '.join(map(self._print, expr.args))})"
        constants = {sp.pi: "pi", sp.E: "e", sp.oo: "inf"}
        if isinstance(expr, sp.Atom) and abs(expr) in constants:
            return ("-" if expr == -sp.oo else "") + self.names[constants[abs(expr)]]
        return super()._print(expr, **settings)

    def _print_Rational(self, expr: sp.Rational) -> str:
        return f"mp.mpf({expr.p})/{expr.q}" if self.precise else f"{expr.p}/{expr.q}"

    def _print_Pow(self, expr: sp.Expr, rational: bool = False) -> str:
        if abs(expr.exp) == sp.S.Half:
            return (
                "1/" if expr.exp < 0 else ""
            ) + f"{self.names['sqrt']}({self._print(expr.base)})"
        return super()._print_Pow(expr, rational=True)


def source(name: str) -> str:
    """The text of a template or a module of this folder."""
    return (files("symbolic.codegen") / name).read_text("utf-8")


def copied(name: str, start: str) -> str:
    """The text of a module of this folder, from the words `start` on."""
    text = source(name)
    return text[text.index(start) :]


def label_of(noise: Noise) -> str:
    """Its label, which is a user's text, with nothing that can end a docstring or a comment."""
    return re.sub(r"[^\w .,:(){}*/+^<>=-]", "?", noise.label)


def scipy_call(noise: Noise, code: Code) -> str:
    """The call that makes a noise of scipy's."""
    if code.precise or not (noise.scipy and noise.scipy.constructor):
        raise InputError("of scipy's distributions, only a frozen named one exports, for numpy")
    return f"stats.{noise.scipy.constructor}"


def panel_ends(piece: Piece) -> list[sp.Expr]:
    """Its ends, with cuts at 0 and where its mass lies: a quadrature would miss a narrow peak."""
    marks = {sp.Rational(f"{mark:.3g}") for mark in (0, *mass_marks(piece))}
    inner = sorted(mark for mark in marks if piece.lower < mark < piece.upper)
    return [piece.lower, *inner, piece.upper]
