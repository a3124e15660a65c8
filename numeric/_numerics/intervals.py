"""Interval arithmetic over arrays: the range of a formula on each of many intervals."""

from collections.abc import Callable
from functools import reduce

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array, Mask

Range = tuple[Array, Array]
_ROUNDING = 8 * np.finfo(float).eps  # outward, at each step
_RISING: dict[type, Callable[[Array], Array]] = {
    sp.exp: np.exp,
    sp.log: lambda values: np.log(np.maximum(values, 0)),
    sp.tanh: np.tanh,
    sp.sinh: np.sinh,
    sp.atan: np.arctan,
    sp.sign: np.sign,
    sp.Heaviside: lambda values: np.heaviside(values, 0.5),
}


class NoEnclosureError(Exception):
    """The formula holds a function whose range is not known here."""


def _product(left: Range, right: Range) -> Range:
    corners = np.nan_to_num([u * v for u in left for v in right], posinf=np.inf, neginf=-np.inf)
    return corners.min(axis=0), corners.max(axis=0)


def _size(low: Array, high: Array) -> Range:
    return np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)


def _power(base: Range, exponent: float) -> Range:
    if exponent < 0:
        low, high = _power(base, -exponent)
        has_pole = (low <= 0) & (high >= 0)
        above = has_pole & (low < 0)
        return np.where(above, -np.inf, 1 / high), np.where(has_pole, np.inf, 1 / low)
    if exponent % 1:
        base = np.maximum(base[0], 0), base[1]
    low, high = base if exponent % 2 else _size(*base)
    return low**exponent, high**exponent


def _sine(low: Array, high: Array) -> Range:
    slack = _ROUNDING * (1 + abs(high))
    ends = np.sin([low, high])

    def passes(phase: float) -> Mask:
        turns = np.floor((high + slack - phase) / (2 * np.pi))
        return ~(phase + 2 * np.pi * turns < low - slack)

    least, most = ends.min(axis=0) - slack, ends.max(axis=0) + slack
    return np.where(passes(-np.pi / 2), -1, least), np.where(passes(np.pi / 2), 1, most)


def _truth(test: sp.Basic, span: Range) -> tuple[Mask, Mask]:
    """Where `test` surely holds, and where it may."""
    if isinstance(test, sp.And | sp.Or):
        join = np.all if isinstance(test, sp.And) else np.any
        surely, maybe = join([_truth(part, span) for part in test.args], axis=0)
        return surely, maybe
    if test in (sp.true, sp.false):
        return (np.full(span[0].shape, bool(test)),) * 2
    if not isinstance(test, sp.Lt | sp.Le | sp.Gt | sp.Ge):
        raise NoEnclosureError(type(test).__name__)
    low, high = enclose(test.gts - test.lts, span)
    return low > 0, high >= 0


def _pieces(formula: sp.Piecewise, span: Range) -> Range:
    low, high = np.full_like(span[0], np.inf), np.full_like(span[0], -np.inf)
    is_open = np.ones(low.shape, bool)
    for value, test in formula.args:
        (least, most), (surely, maybe) = enclose(value, span), _truth(test, span)
        low = np.where(is_open & maybe, np.minimum(low, least), low)
        high = np.where(is_open & maybe, np.maximum(high, most), high)
        is_open &= ~surely
    return low, high


def _of_call(formula: sp.Expr, parts: list[Range]) -> Range:
    (low, high), kind = parts[0], type(formula)
    if kind in _RISING:
        return _RISING[kind](low), _RISING[kind](high)
    if kind in (sp.sin, sp.cos):
        return _sine(*(end + (np.pi / 2 if kind is sp.cos else 0) for end in (low, high)))
    if kind in (sp.Abs, sp.cosh):
        low, high = _size(low, high)
        return (low, high) if kind is sp.Abs else (np.cosh(low), np.cosh(high))
    if kind is sp.Mul:
        return reduce(_product, parts)
    if kind is sp.Pow and formula.exp.is_number:
        return _power(parts[0], float(formula.exp))
    if kind is sp.Pow:
        low, high = _product(parts[1], (_RISING[sp.log](low), _RISING[sp.log](high)))
        return np.exp(low), np.exp(high)
    joins: dict[type, Callable[..., Array]] = {sp.Add: np.sum, sp.Min: np.min, sp.Max: np.max}
    if kind not in joins:
        raise NoEnclosureError(kind.__name__)
    low, high = joins[kind](parts, axis=0)
    return low, high


def enclose(formula: sp.Expr, span: Range) -> Range:
    """Bounds on a formula of one variable, which lies between the two arrays of `span`."""
    if formula.is_Symbol:
        return span
    with np.errstate(all="ignore"):
        if formula.is_number:
            low = high = np.full_like(span[0], float(formula))
        elif isinstance(formula, sp.Piecewise):
            low, high = _pieces(formula, span)
        else:
            low, high = _of_call(formula, [enclose(part, span) for part in formula.args])
        low, high = (
            end * (1 + way * _ROUNDING * np.sign(end)) for end, way in ((low, -1), (high, 1))
        )
    return np.where(np.isnan(low), -np.inf, low), np.where(np.isnan(high), np.inf, high)


def may_jump(formula: sp.Expr, span: Range) -> Mask:
    """Where the formula may change its branch, so that its slope bounds nothing."""
    tests = [test for each in formula.atoms(sp.Piecewise) for _, test in each.args]
    tests += [step.args[0] > 0 for step in formula.atoms(sp.sign, sp.Heaviside)]
    doubts = (surely != maybe for surely, maybe in (_truth(test, span) for test in tests))
    return reduce(np.logical_or, doubts, np.zeros(span[0].shape, bool))
