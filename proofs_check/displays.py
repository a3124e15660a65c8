"""Formulas as lines of print, with words for and, or, if and exactly if."""

import re
from collections.abc import Iterable, Sequence

import sympy as sp

from symbolic.render.derivation import Formula, Line

# What takes no room in print.
_MARKUP = re.compile(r"\\(left|right|frac|text)|(?<=\\\w)\w+|[\\{}_^ ]")
_LINE_LENGTH, _GAP = 64, 3  # in letters
_SIGNS = {"==": "=", "!=": "≠", "<": "<", "<=": "≤", ">": ">", ">=": "≥"}


def _line(relation: sp.Basic, lead: str) -> Formula:
    return Formula(relation.lhs, relation.rhs, relation=_SIGNS[relation.rel_op], lead=lead)


def _clauses(formula: sp.Basic) -> list[tuple[str, sp.Basic]] | None:
    """Its relations, each with the word before it; None if words would not show the nesting."""

    def joined(part: sp.Basic, word: str) -> list[tuple[str, sp.Basic]]:
        first, *others = part.args if isinstance(part, sp.And) else (part,)
        return [(word, first), *(("and", other) for other in others)]

    if isinstance(formula, sp.Implies):
        clauses = joined(formula.args[0], "if") + joined(formula.args[1], "then")
    elif isinstance(formula, sp.Or | sp.Equivalent):
        first, later = ("either", "or") if isinstance(formula, sp.Or) else ("", "exactly if")
        clauses = [(later if i else first, part) for i, part in enumerate(formula.args)]
    else:
        clauses = joined(formula, "")
    return clauses if all(part.is_Relational for _, part in clauses) else None


def _side_by_side(formulas: Iterable[Formula]) -> list[Formula]:
    """As many on each line as fit."""
    lines: list[list[Formula]] = []
    room = 0
    for formula in formulas:
        length = len(_MARKUP.sub("", formula.latex)) + _GAP
        if length > room:
            lines.append([])
            room = _LINE_LENGTH
        lines[-1].append(formula)
        room -= length
    return [Line(**vars(first), others=tuple(others)) for first, *others in lines]


def displays(formulas: Sequence[sp.Basic]) -> tuple[Formula, ...]:
    """The plain relations, and then each compound one, joined by words."""
    plain = [_line(formula, "") for formula in formulas if formula.is_Relational]
    lines = _side_by_side(plain)
    for formula in (formula for formula in formulas if not formula.is_Relational):
        if clauses := _clauses(formula):
            lines += _side_by_side([_line(relation, word) for word, relation in clauses])
        else:
            lines.append(Formula("", formula, relation=""))
    return tuple(lines)
