"""Formulas with square roots in their plainest form, which sympy does not find by itself."""

import sympy as sp

from symbolic.theory.symbols import p

_REST = sp.Dummy(positive=True)  # 1 − p


def _is_surd(node: sp.Basic) -> bool:
    return bool(node.is_Pow and node.exp.is_Rational and node.exp.q == 2)


def surds_in(formula: sp.Expr) -> set[sp.Expr]:
    """What stands under each square root of a symbol."""
    return {power.base for power in formula.atoms(sp.Pow) if _is_surd(power) and power.free_symbols}


def rationalised(formula: sp.Expr) -> sp.Expr:
    """A rational `formula` in one root √B, as u + v√B. Any other is returned as it is."""
    if len(bases := surds_in(formula)) != 1 or formula.atoms(sp.Function):
        return formula
    (base,), root = bases, sp.Dummy(positive=True)
    in_root = formula.replace(
        lambda node: _is_surd(node) and node.base == base, lambda surd: root ** (2 * surd.exp)
    )
    top, bottom = sp.fraction(sp.together(in_root))
    conjugate = bottom.subs(root, -root)
    top, bottom = (sp.rem(part * conjugate, root**2 - base, root) for part in (top, bottom))
    rational, multiple = (sp.factor(part / bottom) for part in (top.subs(root, 0), top.diff(root)))
    return rational + multiple * sp.sqrt(base)


def _factored(formula: sp.Expr) -> sp.Expr:
    return sp.factor(formula).xreplace({p - 1: -_REST})


def _in_shares(formula: sp.Expr) -> sp.Expr:
    """`formula` as a product, in p and 1 − p, with all that can be taken out of its roots."""

    def taken_out(surd: sp.Expr) -> sp.Expr:
        return _factored(surd.base.xreplace({_REST: 1 - p})) ** surd.exp

    top, bottom = sp.fraction(sp.together(formula.replace(_is_surd, taken_out)))
    # Whole powers of 1 − p are written out, so that they can cancel against those of p.
    root = sp.Dummy(positive=True)
    parts = (sp.expand(part.subs(_REST, root**2)) for part in (top, bottom))
    top, bottom = (sp.rem(part, root**2 - (1 - p), root) for part in parts)
    return (_factored(top) / _factored(bottom)).xreplace({root: sp.sqrt(_REST)})


def in_level(formula: sp.Expr) -> sp.Expr:
    """`formula` in its plainest form for 0 < p < 1."""
    return _in_shares(formula).xreplace({_REST: 1 - p})


def at_level(formula: sp.Expr, level: sp.Expr) -> sp.Expr:
    """`formula` at p = `level`, a ratio of positive numbers that is below 1."""
    top, bottom = sp.fraction(level)
    rest = sp.Dummy(positive=True)
    product = _in_shares(formula).xreplace({p: level, _REST: rest / bottom})
    return sp.factor(product).xreplace({rest: bottom - top})


def larger_root(condition: sp.Expr, unknown: sp.Symbol) -> sp.Expr | None:
    """The larger root of a `condition` that is a quadratic once its one surd is squared away."""
    terms = sp.Add.make_args(condition)
    surd = sp.Add(*(term for term in terms if surds_in(term)))
    squared = sp.expand((condition - surd) ** 2 - surd**2).as_poly(unknown)
    if surd == 0 or squared is None or squared.degree() != 2 or not squared.LC().is_positive:
        return None
    square, line, _ = squared.all_coeffs()
    return (-line + sp.sqrt(sp.factor_terms(squared.discriminant()))) / (2 * square)
