"""Alters each derived formula and each prescription in every small way, and runs `verify` on it.

Usage: python -m tests.proofs_check.alterations [NAME …]. It prints each alteration that changed
no verdict, and exits with 1 if they are more than one in twenty. It needs `fork`.
"""

import ast
import copy
import inspect
import multiprocessing
import sys
from functools import partial

import sympy as sp

from numeric._numerics import lambdified
from numeric.asymptotics import prescriptions
from numeric.evaluation import turnout_mean
from proofs_check import CLAIMS, verify
from symbolic.theory import conditions, hedges, symbols, thresholds
from tests.mutants.operators import altered

THEORY = (conditions, thresholds, hedges)
ARGUMENTS = {"slope": [(symbols.m,), (symbols.n,)], "hedge_series": [(2,), (3,), (4,)]}
# Each symbol is swapped for the one that a slip of the pen would put there.
LOOKALIKES = [("c0", "c1"), ("T_H", "T_L"), ("m", "n"), ("x", "y"), ("gamma", "nu"), ("xi", "q")]
LOOKALIKES += [("a", "eta"), ("T", "T_above"), ("T_j", "T"), ("beta", "c1"), ("kappa", "c1")]
LOOKALIKES += [("w", "z0"), ("R", "n"), ("R_above", "m")]
SWAPS = {b: a for a, b in LOOKALIKES} | dict(LOOKALIKES)
NAMES = {"fixed": "flexible", "loads": "rates", "supply": "demand", "supply_power": "demand_power"}
NAMES |= {b: a for a, b in NAMES.items()} | {"worker_rates": "lengths"}
PRESCRIPTIONS = ["quantile", "demand_hedge", "pools", "_hiring_slopes", "_base_level", "_uncovered"]
PRESCRIPTIONS += ["_linear_plan", "_supply_hedges", "_fixed_hedge", "_demand_hedges"]
PRESCRIPTIONS += ["threshold_margins", "asymptotic_plan", "fluid_plan"]


def variants(formula):
    """`formula` with one term's sign changed, one term doubled, or one symbol swapped."""
    if isinstance(formula, sp.Symbol) and formula.name in SWAPS:
        yield getattr(symbols, SWAPS[formula.name])
    for i, part in enumerate(formula.args):
        changes = [-part, 2 * part] if formula.is_Add else []
        for change in [*changes, *variants(part)]:
            yield formula.func(*formula.args[:i], change, *formula.args[i + 1 :])


def derived_formulas():
    """Each function of the theory that gives formulas, with its arguments."""
    for module in THEORY:
        for name, function in vars(module).items():
            if getattr(function, "__module__", None) == module.__name__ and name[0] != "_":
                free = [
                    p
                    for p in inspect.signature(function).parameters.values()
                    if p.default is p.empty
                ]
                yield from (
                    (name, function, given) for given in ARGUMENTS.get(name, [] if free else [()])
                )


def plant_formula(function, given, result):
    def wrong(*arguments):
        return result if arguments == given else function(*arguments)

    for module in [
        each for name, each in sys.modules.items() if name.startswith(("symb", "nume", "proo"))
    ]:
        for name in [name for name, value in vars(module).items() if value is function]:
            setattr(module, name, wrong)
    for module in (*THEORY, lambdified, turnout_mean):
        for value in vars(module).values():
            getattr(value, "cache_clear", lambda: None)()


def formula_alterations():
    for name, function, given in derived_formulas():
        result = function(*given)
        parts = result if isinstance(result, tuple) else (result,)
        # The earlier terms of a series are altered at their own order.
        for i in range(len(parts) - 1 if given and len(parts) > 2 else 0, len(parts)):
            for wrong in dict.fromkeys([-parts[i], 2 * parts[i], *variants(parts[i])]):
                if wrong != parts[i]:
                    whole = (
                        (*parts[:i], wrong, *parts[i + 1 :]) if isinstance(result, tuple) else wrong
                    )
                    yield (
                        name,
                        f"{parts[i]}  →  {wrong}",
                        partial(plant_formula, function, given, whole),
                    )


def plant_code(name, definition):
    scope = {}
    definition.decorator_list = []
    exec(ast.unparse(definition), vars(prescriptions), scope)
    owners = {
        "quantile": prescriptions._Quantiles.quantile,
        "pools": prescriptions.HedgedPlan.pools.fget,
    }
    (owners.get(name) or getattr(prescriptions, name)).__code__ = scope[name].__code__


def code_variants(node):
    """Signs and operators, a factor of 2 on each product, and swapped names."""
    if isinstance(node, ast.BinOp | ast.UnaryOp) and altered(node):
        yield altered(node)
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
        yield ast.BinOp(ast.Constant(2), ast.Mult(), node)
        yield node.left
    if isinstance(node, ast.Attribute) and node.attr in NAMES and isinstance(node.ctx, ast.Load):
        yield ast.Attribute(node.value, NAMES[node.attr], ast.Load())
    if isinstance(node, ast.Name) and node.id in ("supply_power", "demand_power"):
        yield ast.Name(NAMES[node.id], ast.Load())


def prescription_alterations():
    tree = ast.parse(inspect.getsource(prescriptions))
    for definition in ast.walk(tree):
        if isinstance(definition, ast.FunctionDef) and definition.name in PRESCRIPTIONS:
            for node in (node for part in definition.body for node in ast.walk(part)):
                for wrong in code_variants(node):
                    changed = copy.deepcopy(definition, {id(node): wrong})
                    label = f"{ast.unparse(node)}  →  {ast.unparse(wrong)}"
                    yield definition.name, label, partial(plant_code, definition.name, changed)


def exit_if_caught(plant):
    """As soon as one verdict is unexpected. The quickest searches go first."""
    plant()
    early = ["prescribed", "hedge-series-terms", "threshold", "effective", "lemma-4", "optimum"]
    early = early[1::-1] + early[2:] if plant.func is plant_formula else early
    ids = [id for start in early for id in CLAIMS if id.startswith(start)]
    ids += sorted(CLAIMS.keys() - ids, key=lambda id: (CLAIMS[id].kind == "order", id))
    sys.exit(any(not verify(id)[0].as_expected for id in ids))


def main(*chosen):
    verify(["prescribed", "hedge-convex"], examples=5)  # so that each fork starts warm
    alterations = [*formula_alterations(), *prescription_alterations()]
    alterations = [each for each in alterations if each[0] in chosen or not chosen]
    survivors = 0
    for name, label, plant in alterations:
        process = multiprocessing.get_context("fork").Process(target=exit_if_caught, args=(plant,))
        process.start()
        process.join()
        if not process.exitcode:
            survivors += 1
            print(f"{name}: {label}", flush=True)
    print(f"caught {len(alterations) - survivors} of {len(alterations)}")
    return survivors > 0.05 * len(alterations)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
