"""Antiderivatives of the densities that people write, by methods that end.

sympy's general integrator may search for minutes, so it comes last. Whether a document has a closed
form then does not hang on a time limit.
"""

import sympy as sp
from sympy.integrals.rationaltools import ratint

from symbolic.theory.symbols import x

_U = sp.Dummy(positive=True)
_MOST_DEGREE = 12


class NoClosedFormError(ValueError):
    """The integral is not elementary, or too long to be of use."""


def _rational(integrand: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    if sp.degree(sp.denom(sp.together(integrand)), variable) > _MOST_DEGREE:
        raise NoClosedFormError
    return ratint(sp.cancel(integrand), variable, real=True)


def _in_exponential(integrand: sp.Expr) -> sp.Expr | None:
    """For a rational function of u = exp(kx), such as the logistic density."""
    written = integrand.rewrite(sp.cosh, sp.tanh, sp.exp).rewrite(sp.exp)
    rates = [call.args[0].diff(x) for call in written.atoms(sp.exp) if call.has(x)]
    if not rates or any(rate.has(x) for rate in rates):
        return None
    least = min(map(abs, rates), key=lambda rate: rate / abs(rates[0]))
    for rate in (2 * least, least):
        in_u = sp.cancel(sp.expand(written.subs(x, sp.log(_U) / rate)))
        if in_u.is_rational_function(_U):
            return sp.expand_log(_rational(in_u / (rate * _U), _U).subs(_U, sp.exp(rate * x)))
    return None


def _times_exponential(polynomial: sp.Expr, exponent: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """Of polynomial·exp(exponent), for an exponent of degree 1 or 2, by parts."""
    slope, factor, rest = exponent.diff(variable), sp.S(0), sp.expand(polynomial)
    while rest != 0 and sp.degree(rest, variable) >= sp.degree(slope, variable):
        quotient, remainder = sp.div(rest, slope, variable)
        factor, rest = factor + quotient, sp.expand(remainder - quotient.diff(variable))
    if rest == 0:
        return factor * sp.exp(exponent)
    bend = -slope.diff(variable)
    peak = sp.simplify(slope.subs(variable, 0) / bend)
    height = sp.exp(sp.expand(exponent.subs(variable, peak)))
    bell = sp.sqrt(sp.pi / (2 * bend)) * sp.erf(sp.sqrt(bend / 2) * (variable - peak))
    return factor * sp.exp(exponent) + rest * height * bell


def _bell_or_gamma(term: sp.Expr, variable: sp.Symbol) -> sp.Expr | None:
    factors = sp.Mul.make_args(term)
    exponent = sp.expand(sp.Add(*(each.args[0] for each in factors if isinstance(each, sp.exp))))
    rest = sp.Mul(*(each for each in factors if not isinstance(each, sp.exp)))
    nested = any(call.has(variable) for call in rest.atoms(sp.exp))
    if nested or not (exponent.has(variable) and exponent.is_polynomial(variable)):
        return None
    if sp.degree(exponent, variable) > 2 or not rest.is_polynomial(variable):
        raise NoClosedFormError
    if sp.degree(rest, variable) > _MOST_DEGREE:
        raise NoClosedFormError
    return _times_exponential(rest, exponent, variable)


def _in_logarithm(term: sp.Expr) -> sp.Expr | None:
    """For a bell in u = ln(k + x), such as the lognormal density."""
    logs = [call for call in term.atoms(sp.log) if call.has(x)]
    if len(logs) != 1 or (slope := logs[0].args[0].diff(x)).has(x) or not term.has(sp.exp):
        return None
    u = sp.Dummy(real=True)
    point = (sp.exp(u) - logs[0].args[0].subs(x, 0)) / slope
    bell, rest = term.xreplace({logs[0]: u}).as_independent(x, as_Add=False)
    total = sp.S(0)
    for part in sp.Add.make_args(sp.expand(sp.cancel(rest.subs(x, point) * point.diff(u)))):
        if (found := _bell_or_gamma(bell * part, u)) is None:
            return None
        total += found
    return total.subs(u, logs[0])


def _student(term: sp.Expr) -> sp.Expr | None:
    """For a polynomial of degree at most 1 over a power of k + x², the power not being whole."""
    roots = [
        f for f in sp.Mul.make_args(term) if f.is_Pow and f.base.has(x) and not f.exp.is_Integer
    ]
    if len(roots) != 1 or not (rest := term / roots[0]).is_polynomial(x):
        return None
    base, power = roots[0].args
    height, bend = base.subs(x, 0), base.diff(x, 2) / 2
    if sp.expand(base - height - bend * x**2) != 0 or not bend.is_positive or rest.diff(x, 2) != 0:
        return None
    if power.is_negative and not ((2 * power).is_Integer and -power < _MOST_DEGREE / 2):
        raise NoClosedFormError

    def reduced(k: sp.Expr) -> sp.Expr:
        first = -x * base ** (k + 1) / (2 * height * (k + 1))
        return first + (2 * k + 3) / (2 * height * (k + 1)) * (reduced(k + 1) if k < -2 else 0)

    if not power < -1:
        return None
    return rest.subs(x, 0) * reduced(power) + rest.diff(x) * base ** (power + 1) / (
        2 * bend * (power + 1)
    )


def _of_term(term: sp.Expr) -> sp.Expr:
    if term.is_polynomial(x):
        return sp.Poly(term, x).integrate().as_expr()
    if term.is_rational_function(x):
        return _rational(term, x)
    for method in (_student, _in_logarithm, lambda each: _bell_or_gamma(each, x), _in_exponential):
        if (found := method(term)) is not None:
            return found
    if any(len(call.atoms(sp.Function)) > 1 for call in term.atoms(sp.exp) if call.has(x)):
        raise NoClosedFormError
    if term.is_algebraic_expr(x) and any(
        abs(root.exp) > _MOST_DEGREE for root in term.atoms(sp.Pow)
    ):
        raise NoClosedFormError
    return sp.integrate(sp.expand(term), x)


def primitive(integrand: sp.Expr) -> sp.Expr:
    """An antiderivative in x."""
    if integrand.has(sp.Float) or any(call.args[0].has(sp.exp) for call in integrand.atoms(sp.exp)):
        raise NoClosedFormError
    return sp.Add(*map(_of_term, sp.Add.make_args(integrand)))


def moment_primitive(density: sp.Expr) -> sp.Expr:
    """An antiderivative of x·`density`."""
    total = sp.S(0)
    for term in sp.Add.make_args(density):
        below = sp.denom(sp.together(term)).atoms(sp.Add, sp.cosh)
        by_parts = any(
            each.has(sp.cosh) or any(e.has(x) for e in each.atoms(sp.exp)) for each in below
        )
        mass = _in_exponential(term) if by_parts else None
        total += _of_term(x * term) if mass is None else x * mass - _of_term(mass)
    return total
