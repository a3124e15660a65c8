"""Noises written as a table of parts and their weights: `atoms({…})` and `mixture({…})`."""

import ast
from collections.abc import Callable
from itertools import pairwise

import sympy as sp

from symbolic.distributions.families import Density
from symbolic.distributions.pieces import Piece, integral, parameters_of
from symbolic.distributions.validity import check_density
from symbolic.errors import InputError
from symbolic.parsing.formula import parse_formula
from symbolic.theory.symbols import x

EXAMPLES = {
    "atoms": "atoms({-3: 0.25, 1: 0.75})",
    "mixture": "mixture({normal(0.5) - 3: 0.25, laplace + 1: 0.75})",
}
_DIGITS = 60  # of a normalising constant that is no simple number


def weighted_parts(family: str, table: ast.expr | None) -> list[tuple[ast.expr, sp.Expr]]:
    """Each part, still as a tree, with its weight."""
    if not isinstance(table, ast.Dict) or not table.keys or None in table.keys:
        raise InputError(f"write each part with its weight, as in {EXAMPLES[family]}")
    weights = [parse_formula(weight, {}) for weight in table.values]
    if min(weights) <= 0 or abs(sum(weights) - 1) > 1e-9:
        raise InputError("the weights must be above 0, and add up to 1")
    return [(part, weight) for part, weight in zip(table.keys, weights, strict=True) if part]


def _normalised(part: ast.expr, read: Callable[[str], Density]) -> list[Piece]:
    shift = sp.S(0)
    while isinstance(part, ast.BinOp) and isinstance(part.op, ast.Add | ast.Sub):
        shift += parse_formula(part.right, {}) * (1 if isinstance(part.op, ast.Add) else -1)
        part = part.left
    pieces = read(ast.unparse(part)).pieces
    if parameters_of(pieces):
        raise InputError("the parts of a mixture need numbers for their parameters")
    mass = sp.Float(str(integral(pieces, sp.S(1), _DIGITS)), _DIGITS)
    simple = sp.Rational(mass).limit_denominator(10**6)
    mass = simple if abs(simple - mass) < 1e-40 else mass
    return [Piece(lo + shift, hi + shift, f.subs(x, x - shift) / mass) for lo, hi, f in pieces]


def mixture(table: ast.expr | None, read: Callable[[str], Density]) -> Density:
    """The weighted sum of densities that `read` knows, each perhaps shifted by a number."""
    parts = [
        piece._replace(formula=weight * piece.formula)
        for part, weight in weighted_parts("mixture", table)
        for piece in _normalised(part, read)
    ]
    cuts = sorted({end for piece in parts for end in (piece.lower, piece.upper)}, key=float)
    pieces = tuple(
        Piece(start, end, sp.Add(*(f for lo, hi, f in parts if lo <= start and end <= hi)))
        for start, end in pairwise(cuts)
    )
    check_density(pieces)
    return Density(pieces)
