"""Formulas in LaTeX and for the terminal, with terms in the order that the paper uses."""

import re
from collections.abc import Sequence
from typing import Any

import sympy as sp
from sympy.printing.latex import LatexPrinter
from sympy.printing.pretty.pretty import PrettyPrinter
from sympy.printing.pretty.stringpict import prettyForm

from symbolic.precision import SHARED_SETTINGS
from symbolic.render.escaping import escape_latex
from symbolic.theory import symbols

_NAMES = {
    symbols.c0_peak: ("c_0'", "c₀′"),
    symbols.T_above: (r"T_\mathrm{above}", "T_above"),
    symbols.R_above: (r"R_\mathrm{above}", "R_above"),
    symbols.eta_star: (r"\eta^*", "η*"),
    symbols.z_below: ("z^-", "z⁻"),
    symbols.z_star: ("z^*", "z*"),
    symbols.gamma_star: (r"\gamma^*", "γ*"),
}
_GREEK = (
    "alpha|beta|gamma|delta|epsilon|zeta|eta|theta|iota|kappa|lambda|mu|nu|xi|pi|rho|sigma|tau|"
    "upsilon|phi|chi|psi|omega|Gamma|Delta|Theta|Lambda|Xi|Pi|Sigma|Upsilon|Phi|Psi|Omega"
)
GREEK_NAME = re.compile(_GREEK)
# One letter, perhaps with an index. In any other name sympy looks for accents and fonts, and
# would set `local` as a calligraphic "lo".
_ONE_LETTER = re.compile(rf"(?:[A-Za-z]|{_GREEK})(?:[0-9]+|_[A-Za-z0-9]|_above)?")


def _is_positive_part(maximum: sp.Expr) -> bool:
    return len(maximum.args) == 2 and maximum.args[0] == 0


def human_order(expression: sp.Expr) -> list[sp.Expr]:
    """Simple terms first, as in 1 − 2c₁/β, but never a minus sign in front if it can be helped."""

    def weight(term: sp.Expr) -> tuple[Any, ...]:
        core = term.as_coeff_Mul()[1]
        powers = sum(abs(power.exp) for power in core.atoms(sp.Pow) if power.exp.is_number)
        calls = sum(1 for node in sp.preorder_traversal(core) if isinstance(node, sp.Function))
        return bool(core.free_symbols), calls, sp.count_ops(core), powers, str(core)

    terms = sorted(expression.args, key=weight)
    first = next((term for term in terms if not term.as_coeff_Mul()[0] < 0), terms[0])
    return [first, *(term for term in terms if term is not first)]


class _Latex(LatexPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return human_order(expr)

    def _print_Symbol(self, expr: sp.Symbol, style: str = "plain") -> str:
        if expr in _NAMES or _ONE_LETTER.fullmatch(expr.name):
            return super()._print_Symbol(expr, style)
        if expr.name.isascii() and expr.name.isalnum():
            return rf"\operatorname{{{expr.name}}}"  # which is set apart from the next factor
        return rf"\text{{{escape_latex(expr.name)}}}"

    def _print_Max(self, expr: sp.Expr, exp: str | None = None) -> str:
        if not _is_positive_part(expr):
            return super()._print_Max(expr, exp)
        return rf"\left({self._print(expr.args[1])}\right)_+" + (f"^{{{exp}}}" if exp else "")

    def _print_Pow(self, expr: sp.Expr) -> str:
        if isinstance(expr.base, sp.Max) and expr.exp != sp.S.Half:
            return self._print_Max(expr.base, self._print(expr.exp))
        if expr.exp.is_Rational and expr.exp.p > 0 and expr.exp.q > 2:
            return rf"{self.parenthesize(expr.base, 1000, strict=True)}^{{{expr.exp}}}"
        return super()._print_Pow(expr)

    def _print_betainc_regularized(self, expr: sp.Expr, exp: str | None = None) -> str:
        first, second, _, share = map(self._print, expr.args)
        return rf"I\left({share}; {first}, {second}\right)" + (f"^{{{exp}}}" if exp else "")

    def _print_log(self, expr: sp.Expr, exp: str | None = None) -> str:
        if expr.args[0].is_Symbol and not exp:
            return rf"\ln {self._print(expr.args[0])}"
        return super()._print_log(expr, exp)

    def _print_erfinv(self, expr: sp.Expr, exp: str | None = None) -> str:
        call = rf"\operatorname{{erf}}^{{-1}}\left({self._print(expr.args[0])}\right)"
        return call + (f"^{{{exp}}}" if exp else "")


class _Pretty(PrettyPrinter):
    def _as_ordered_terms(self, expr: sp.Expr, order: Any = None) -> list[sp.Expr]:
        return human_order(expr)

    def _print_Symbol(self, e: sp.Symbol, bold_name: bool = False) -> Any:
        if e in _NAMES:
            return prettyForm(_NAMES[e][1])
        if _ONE_LETTER.fullmatch(e.name):
            return super()._print_Symbol(e, bold_name)
        return prettyForm(e.name)

    def _print_log(self, expr: sp.Expr) -> Any:
        return self._helper_print_function(expr.func, expr.args, func_name="ln")

    def _print_Max(self, expr: sp.Expr) -> Any:
        if not _is_positive_part(expr):
            return self._print_Function(expr)
        return prettyForm(*prettyForm(*self._print(expr.args[1]).parens()).right("₊"))


def latex(expression: sp.Basic) -> str:
    """LaTeX for math mode."""
    names = {symbol: tex for symbol, (tex, _) in _NAMES.items()}
    return str(_Latex({"symbol_names": names, "ln_notation": True}).doprint(expression))


def _side_by_side(printer: _Pretty, parts: Sequence[Any]) -> prettyForm:
    drawn = [printer._print(part) if isinstance(part, sp.Basic) else part for part in parts]
    return prettyForm(*prettyForm.next(*drawn))


def pretty(*parts: sp.Basic | str, cases: Sequence[Sequence[sp.Basic | str]] = ()) -> str:
    """Expressions and text side by side, drawn in Unicode; then `cases`, behind a brace."""
    printer = _Pretty({"use_unicode": True, "wrap_line": False})
    with SHARED_SETTINGS:
        previous = sp.pprint_use_unicode(True)
        try:
            drawn = _side_by_side(printer, parts)
            if cases:
                rows = [_side_by_side(printer, case) for case in cases]
                gap = [""] if max(row.height() for row in rows) > 1 else []
                lines = [line for row in rows for line in (*gap, *row.picture)][len(gap) :]
                lines += [] if len(lines) % 2 else [""]
                stack = prettyForm("\n".join(lines), baseline=len(lines) // 2)
                drawn = _side_by_side(
                    printer, [drawn, prettyForm(*prettyForm(*stack.left(" ")).parens("{", ""))]
                )
            text = drawn.render(wrap_line=False, num_columns=None)
        finally:
            sp.pprint_use_unicode(previous)
    return "\n".join(line.rstrip() for line in text.splitlines())
