"""Rewriting an expression the way that a person would write it."""

from collections.abc import Sequence

import sympy as sp


def _lead_with_constant(expression: sp.Expr) -> sp.Expr:
    """Write (1 − p) for −(p − 1), in each factor of a product."""
    factors = []
    for factor in sp.Mul.make_args(expression):
        base, power = factor.as_base_exp()
        if base.is_Add and power.is_Integer and base.as_coeff_Add()[0] < 0:
            factors += [(-1) ** power, (-base) ** power]
        else:
            factors.append(factor)
    coefficient, rest = sp.Mul(*(f for f in factors if not f.is_Rational)).as_coeff_Mul()
    coefficient *= sp.Mul(*(f for f in factors if f.is_Rational))
    if rest.is_Add and abs(coefficient) != 1:
        return sp.Mul(coefficient, rest, evaluate=False)
    return coefficient * rest


def neat(expression: sp.Expr) -> sp.Expr:
    """The shortest of a few equal forms; a factored one if it is nearly as short."""
    expression = sp.powsimp(expression, combine="exp") if expression.has(sp.exp) else expression
    # To factor, sympy would take exp(5000x) for a power of exp(x), and split exp(x + 1).
    if calls := {
        call: sp.Dummy(positive=True) for call in expression.atoms(sp.exp) if call.free_symbols
    }:
        back = {stand_in: call for call, stand_in in calls.items()}
        return neat(expression.xreplace(calls)).xreplace(back)
    expanded = sp.expand_mul(sp.expand_multinomial(expression))
    factored = _lead_with_constant(sp.factor(expression))
    forms = [(factored, -2), (expanded, 0), (expression, 0), (sp.factor_terms(expanded), 1)]
    if len(expanded.free_symbols) == 1 and expanded.is_Add:
        # p − p^(3/2) is p(1 − √p), which factoring over the integers misses.
        (variable,) = expanded.free_symbols
        if min(term.as_coeff_exponent(variable)[1] for term in expanded.args) == 1:
            forms.append((_lead_with_constant(variable * sp.expand_mul(expanded / variable)), -2))
    return min(forms, key=lambda form: sp.count_ops(form[0]) + form[1])[0]


def grouped(expression: sp.Expr, variables: Sequence[sp.Expr]) -> sp.Expr:
    """A sum with one term for each distinct factor that is free of `variables`."""
    groups: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand_mul(expression)):
        number, rest = term.as_coeff_Mul()
        outside, inside = rest.as_independent(*variables, as_Add=False)
        constant, outside = outside.as_independent(*outside.free_symbols, as_Add=False)
        groups[outside] = groups.get(outside, 0) + number * constant * inside
    return sp.Add(*(outside * neat(inside) for outside, inside in groups.items()))


def in_shares(expression: sp.Expr, level: sp.Symbol) -> sp.Expr:
    """An `expression` with logarithms, written in p and 1 − p for a `level` p between 0 and 1."""
    rest = sp.Dummy(positive=True)

    def parts(formula: sp.Expr) -> sp.Expr:
        return sp.factor(formula).xreplace({level - 1: -rest})

    split = expression.replace(sp.log, lambda inner: sp.expand_log(sp.log(parts(inner))))
    calls = [call for call in split.atoms(sp.log) if call.has(level, rest)]
    terms = sp.collect(sp.expand_mul(split), calls, evaluate=False)
    total = sp.Add(*(call * parts(factor) for call, factor in terms.items()))
    outside, inside = sp.factor_terms(total).as_independent(level, rest, as_Add=False)
    return outside * inside.xreplace({rest: 1 - level})
