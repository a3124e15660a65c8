"""Users' formulas, turned into sympy by an allow-listed walk and never executed."""

import ast
import math
import operator
import re
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic.bounded import within
from symbolic.errors import InputError, quoted, unknown

MAX_LENGTH = 2000
MAX_DEPTH = 100
MAX_EXPONENT = 100
_MAX_BITS = 4000
_SECONDS = 3.0

_UNARY = {
    "sqrt": sp.sqrt,
    "exp": sp.exp,
    "log": sp.log,
    "abs": sp.Abs,
    "sin": sp.sin,
    "cos": sp.cos,
    "tanh": sp.tanh,
    "cosh": sp.cosh,
}
_VARIADIC = {"min": sp.Min, "max": sp.Max}
_INFINITY = ("inf", "oo", "infinity")
_CONSTANTS = {"pi": sp.pi, "e": sp.E}
_ARITHMETIC: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
}
_COMPARISONS = {ast.Lt: sp.Lt, ast.LtE: sp.Le, ast.Gt: sp.Gt, ast.GtE: sp.Ge}
_JUNCTIONS = {ast.BitAnd: sp.And, ast.BitOr: sp.Or}
_PARAMETER = re.compile(r"[A-Za-z]{1,10}\d{0,2}")


def syntax_tree(text: str) -> ast.expr:
    """The tree of `text`, within the limits of length and nesting."""
    if len(text) > MAX_LENGTH:
        raise InputError(f"the formula has {len(text):,} characters; the limit is {MAX_LENGTH:,}")
    too_deep = InputError(f"the formula is nested more than {MAX_DEPTH} levels deep")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            source = " ".join(text.replace("^", "**").replace("−", "-").split())
            tree = ast.parse(source, mode="eval").body
    except (RecursionError, MemoryError):
        raise too_deep from None
    except (SyntaxError, ValueError) as error:
        if "too many nested" in str(error):
            raise too_deep from None
        raise InputError(
            f"cannot read {quoted(text)} as a formula; write products with *, as in 0.5*n^0.75"
        ) from None
    level: list[ast.AST] = [tree]
    for _ in range(MAX_DEPTH + 2):
        level = [child for node in level for child in ast.iter_child_nodes(node)]
    if level:
        raise too_deep
    return tree


def parse_formula(
    formula: str | ast.expr, variables: Mapping[str, sp.Symbol], *, parameters: bool = False
) -> sp.Expr:
    """`formula` as an expression in `variables`.

    With `parameters`, any other name becomes a positive symbol.
    """
    tree = syntax_tree(formula) if isinstance(formula, str) else formula
    try:
        return within(_SECONDS, lambda: _Builder(variables, parameters).build(tree))
    except (TimeoutError, RecursionError):
        raise InputError("the formula is too involved to work with; simplify it") from None


def parse_limit(tree: ast.expr, *, parameters: bool = False) -> sp.Expr:
    """An end of a range: a formula, or inf or oo with a sign."""
    text = ast.unparse(tree).lower()
    if text.lstrip("+-") in _INFINITY:
        return -sp.oo if text.count("-") % 2 else sp.oo
    return parse_formula(tree, {}, parameters=parameters)


def parse_call(
    text: str, signatures: Mapping[str, Sequence[str]]
) -> tuple[str, dict[str, ast.expr]]:
    """The family and the arguments of a description such as `lomax(mean=1, shape=2)`."""
    tree = syntax_tree(text)
    call = tree if isinstance(tree, ast.Call) else ast.Call(tree, [], [])
    if not isinstance(call.func, ast.Name):
        raise InputError(f"{quoted(text)} is no distribution; expected {', '.join(signatures)}")
    family = call.func.id.lower()
    if family not in signatures:
        raise unknown("distribution", family, signatures)
    names = signatures[family]
    if len(call.args) > len(names):
        raise InputError(f"too many arguments: write {family}({', '.join(names)})")
    arguments = dict(zip(names, call.args, strict=False))
    for keyword in call.keywords:
        if keyword.arg not in names:
            raise unknown(f"{family} argument", keyword.arg, names or ["(none)"])
        if keyword.arg in arguments:
            raise InputError(f"{family} got {keyword.arg} twice")
        arguments[str(keyword.arg)] = keyword.value
    return family, arguments


def exact(value: float) -> sp.Rational:
    """The decimal that a user typed, not its binary neighbour."""
    return sp.Rational(repr(value))


@dataclass(frozen=True)
class _Builder:
    variables: Mapping[str, sp.Symbol]
    parameters: bool

    def build(self, node: ast.expr) -> sp.Expr:
        return _tame(self._translate(node))

    def _translate(self, node: ast.expr) -> sp.Expr:
        match node:
            case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
                if abs(value) > 1e300:
                    raise InputError("a number in the formula is above 1e300")
                return exact(value)
            case ast.Name(id=name):
                return self._name(name)
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return -self.build(operand)
            case ast.UnaryOp(op=ast.UAdd(), operand=operand):
                return self.build(operand)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _power(self.build(left), self.build(right))
            case ast.BinOp(left=left, op=op, right=right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](self.build(left), self.build(right))
            case ast.IfExp(test=test, body=body, orelse=other):
                return sp.Piecewise(
                    (self.build(body), self._condition(test)), (self.build(other), True)
                )
            case ast.Call(func=ast.Name(id=name), args=args, keywords=[]):
                return self._call(name, args)
        raise InputError(
            f"{quoted(ast.unparse(node))} is not allowed: a formula is arithmetic only"
        )

    def _name(self, name: str) -> sp.Expr:
        if name in self.variables:
            return self.variables[name]
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        if name.lower() in _INFINITY:
            raise InputError(f"{name} may only be a limit of a density")
        if name == "E" and not self.parameters:  # as sympy prints e
            return sp.E
        if not self.parameters:
            raise unknown("name", name, [*self.variables, *_CONSTANTS])
        if not _PARAMETER.fullmatch(name):
            raise InputError(
                f"{quoted(name)} cannot name a symbol: write up to ten letters from a to z, and "
                "then up to two digits"
            )
        return sp.Symbol(name, positive=True)

    def _call(self, name: str, args: list[ast.expr]) -> sp.Expr:
        if name == "Piecewise":
            return sp.Piecewise(*map(self._branch, args or [ast.Constant(None)]))
        key = name.lower()
        if key not in _UNARY | _VARIADIC:
            raise unknown("function", name, _UNARY | _VARIADIC)
        values = [self.build(arg) for arg in args]
        if key in _VARIADIC and len(values) > 1:
            return _VARIADIC[key](*values)
        if key in _VARIADIC or len(values) != 1:
            raise InputError(f"{key} takes {'one argument' if key in _UNARY else 'two or more'}")
        # sympy rewrites exp(k*log(b)) as b**k, and would work out a huge one digit by digit.
        if key == "exp" and values[0].has(sp.log):
            _check_exponent(*values[0].atoms(sp.Number))
        return _UNARY[key](values[0])

    def _branch(self, node: ast.expr) -> tuple[sp.Expr, sp.Basic]:
        match node:
            case ast.Tuple(elts=[value, ast.Constant(value=True)]):
                return self.build(value), sp.true
            case ast.Tuple(elts=[value, test]):
                return self.build(value), self._condition(test)
        raise InputError("Piecewise takes (value, condition) pairs")

    def _condition(self, node: ast.expr) -> sp.Basic:
        if isinstance(node, ast.BinOp) and type(node.op) in _JUNCTIONS:  # as sympy prints them
            return _JUNCTIONS[type(node.op)](*map(self._condition, (node.left, node.right)))
        if not isinstance(node, ast.Compare) or any(
            type(op) not in _COMPARISONS for op in node.ops
        ):
            raise InputError("a condition compares with <, <=, > or >=")
        sides = [self.build(side) for side in (node.left, *node.comparators)]
        links = zip(node.ops, sides, sides[1:], strict=False)
        return sp.And(*(_COMPARISONS[type(op)](left, right) for op, left, right in links))


def _check_exponent(*exponents: sp.Expr) -> None:
    if any(abs(exponent) > MAX_EXPONENT for exponent in exponents):
        raise InputError(f"an exponent in the formula is above the limit of {MAX_EXPONENT}")


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    _check_exponent(*([exponent] if exponent.is_number else exponent.atoms(sp.Integer)))
    if base is sp.E and exponent.has(sp.log):
        _check_exponent(*exponent.atoms(sp.Number))
    if exponent.is_Rational and exponent.q > 1000:
        exponent = sp.Float(exponent, 17)  # an exact root of such a degree takes sympy for ever
    return base**exponent


def _tame(expression: sp.Expr) -> sp.Expr:
    """Refuse at each step what would make the next one explode or lose its meaning."""
    if expression.has(sp.zoo, sp.nan, sp.oo, -sp.oo):
        raise InputError("the formula divides by zero or is undefined")
    huge = InputError("a number in the formula is too large or too long")
    if any(max(abs(q.p), q.q).bit_length() > _MAX_BITS for q in expression.atoms(sp.Rational)):
        raise huge
    if expression.is_number:
        value = complex(expression)
        if not math.isfinite(value.real) or abs(value.real) > 1e300:
            raise huge
        if value.imag:
            raise InputError(f"{quoted(str(expression))} is not a real number")
    return expression
