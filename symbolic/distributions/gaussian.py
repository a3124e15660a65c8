"""Φ, φ and Φ⁻¹, which read far better than the error functions that sympy integrates to."""

import sympy as sp

from symbolic.theory.symbols import Abstract, x, z

_ROOT_2, _ROOT_2PI = sp.sqrt(2), sp.sqrt(2 * sp.pi)


class Phiinv(Abstract):
    """The standard normal quantile."""

    tex, glyph = r"\Phi^{-1}", "Φ⁻¹"


class Phi(Abstract):
    """The standard normal distribution function."""

    tex, glyph = r"\Phi", "Φ"

    @classmethod
    def eval(cls, argument: sp.Expr) -> sp.Expr | None:
        return argument.args[0] if isinstance(argument, Phiinv) else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return Bell(self.args[0])


class Bell(Abstract):
    """The standard normal density."""

    tex, glyph = r"\varphi", "φ"

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return -self.args[0] * self


class Central(Abstract):
    """2Φ(u) − 1, the normalising constant of a truncated normal."""

    tex = glyph = "Z"


def in_normal_terms(formula: sp.Expr) -> sp.Expr:
    """`formula`, in x, z or p, with Φ, φ and Φ⁻¹."""

    def bell(exponent: sp.Expr) -> sp.Expr:
        rate, square = sp.factor(-2 * exponent).as_independent(x, as_Add=False)
        base, power = square.as_base_exp()
        if not (rate.is_positive and (square == 1 or (power == 2 and base.is_polynomial(x)))):
            return sp.exp(exponent)
        return _ROOT_2PI * Bell(sp.expand(sp.sqrt(rate) * base))

    def error_function(argument: sp.Expr) -> sp.Expr:
        score = sp.expand(_ROOT_2 * argument)
        return 2 * Phi(score) - 1 if score.has(x, z) else Central(score)

    formula = sp.expand_mul(formula).replace(sp.erf, error_function)
    formula = formula.replace(sp.erfinv, lambda u: Phiinv(sp.expand((1 + u) / 2)) / _ROOT_2)
    # Beside a logarithm, as in the lognormal law, an exponential is no bell.
    return formula if formula.has(sp.log) else formula.replace(sp.exp, bell)


def in_sympy_terms(formula: sp.Expr) -> sp.Expr:
    """`formula` in functions that sympy can evaluate."""
    formula = formula.replace(Phiinv, lambda p: _ROOT_2 * sp.erfinv(2 * p - 1))
    formula = formula.replace(Phi, lambda u: (1 + sp.erf(u / _ROOT_2)) / 2)
    formula = formula.replace(Central, lambda u: sp.erf(u / _ROOT_2))
    return formula.replace(Bell, lambda u: sp.exp(-(u**2) / 2) / _ROOT_2PI)
