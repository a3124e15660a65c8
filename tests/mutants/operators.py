"""Faults in the code: one operator, or one function such as `min`, swapped for its opposite."""

import ast
import copy
import gc
from collections import Counter, defaultdict
from functools import cache
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

from tests.conftest import ROOT

SOURCES = ["numeric", "blendstaff/planning"]
OPERATORS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult,
    ast.BitAnd: ast.BitOr, ast.And: ast.Or, ast.Or: ast.And, ast.USub: ast.UAdd,
    ast.Lt: ast.GtE, ast.LtE: ast.Gt, ast.Gt: ast.LtE, ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is,
}  # fmt: skip
OPPOSITES = {"min": "max", "minimum": "maximum", "any": "all", "argmin": "argmax", "floor": "ceil"}
OPPOSITES |= {after: before for before, after in OPPOSITES.items()}


def altered(node):
    """`node` with its operator or function swapped for the opposite; None if it has none."""
    new = copy.copy(node)
    if type(getattr(node, "op", None)) in OPERATORS:
        new.op = OPERATORS[type(node.op)]()
    elif isinstance(node, ast.Compare) and type(node.ops[0]) in OPERATORS:
        new.ops = [OPERATORS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.Attribute) and node.attr in OPPOSITES:
        new.attr = OPPOSITES[node.attr]
    elif isinstance(node, ast.Name) and node.id in OPPOSITES:
        new.id = OPPOSITES[node.id]
    else:
        return None
    return new


@cache
def live_functions():
    """The functions that exist now, by their file."""
    by_file = defaultdict(list)
    gc.unfreeze()  # frozen objects are not listed
    for each in gc.get_objects():
        if type(each) is FunctionType:
            by_file[each.__code__.co_filename].append(each)
    return by_file


def code_within(code):
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from code_within(constant)


class Swap(NamedTuple):
    name: str  # has no line number, so that it outlasts edits elsewhere in the file
    path: Path
    tree: ast.Module
    node: ast.AST

    def __str__(self):
        return f"{self.name}\tline {self.node.lineno}: {ast.unparse(altered(self.node))}"

    @property
    def place(self):
        return self.name.partition(":")[0]

    @property
    def word(self):
        return self.place.split()[-1]

    def is_reached_by(self, test):
        if self.path.name == "kernel.py":  # what numba compiles leaves no trace
            return str(self.path) in test.lines
        lines = range(self.node.lineno, self.node.end_lineno + 1)
        return not test.lines.get(str(self.path), set()).isdisjoint(lines)

    def plant(self):
        """Gives the file's functions their altered code, wherever they were imported to."""
        vars(self.node).update(vars(altered(self.node)))
        module = compile(self.tree, str(self.path), "exec", dont_inherit=True)
        codes = {(code.co_qualname, code.co_firstlineno): code for code in code_within(module)}
        assert live_functions()[str(self.path)]
        for function in live_functions()[str(self.path)]:
            function.__code__ = codes[
                function.__code__.co_qualname, function.__code__.co_firstlineno
            ]


def source_files():
    return sorted(path for source in SOURCES for path in (ROOT / source).rglob("*.py"))


def swaps():
    """One fault for every place within a function where one can go."""
    for path in source_files():
        tree, seen = ast.parse(path.read_text("utf-8")), Counter()
        functions = (node for node in ast.walk(tree) if isinstance(node, ast.FunctionDef))
        owners = {n: f.name for f in functions for part in f.body for n in ast.walk(part)}
        for node in sorted(filter(altered, owners), key=lambda node: node.lineno):
            name = f"{path.relative_to(ROOT)} {owners[node]}: {ast.unparse(node)}"
            seen[name] += 1
            yield Swap(name if seen[name] == 1 else f"{name} ({seen[name]})", path, tree, node)
