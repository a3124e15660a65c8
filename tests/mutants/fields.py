"""Faults in the results: one field, or one column of a table in it, made wrong wherever it is."""

import ast
import dataclasses
import inspect
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np

import blendstaff
from symbolic.results import Result
from tests.mutants.operators import source_files
from tests.site import BASE, COSTS, WEEK, drawn_waits, forecast


def examples():
    """A result of each kind, with as many of its fields filled as can be."""
    demand, calls = blendstaff.Demand("0.3*lam", seen=True), forecast([20, 90, 40, 30])
    problem, site = blendstaff.example_problem(), {"handle_time": "4min", "patience": "3min"}
    seen = blendstaff.solve(dataclasses.replace(problem, demand=demand), certify=True)
    priced = blendstaff.evaluate(problem, 110, [100, 0], within=0.1)
    simulated = blendstaff.simulate(problem, 110, [100, 0], customers=1000, within=0.1)
    waits, hung_up = drawn_waits(0, 3000)
    draw = np.random.default_rng(0)
    hours = draw.choice(500, 3000, p=draw.dirichlet(np.arange(500) % 24 / 8 + 0.5))
    starts = (np.datetime64("2027-03-01T00:01") + 60 * hours).tolist()
    return [
        *(seen, seen.surge, blendstaff.compare(problem), priced, priced.periods[0]),
        *(simulated, simulated.periods[0], blendstaff.general_queue(9, 1, "lomax(1, 2)", 9)),
        blendstaff.fit(WEEK.with_name("synthetic_attendance.csv")),
        blendstaff.history({"start": starts, "wait": waits, "talk": 60 * ~hung_up}, interval="1h"),
        blendstaff.preview(calls, handle_time="4min"),
        blendstaff.agents(calls, **site),
        blendstaff.assess({"calls": [9], "n": [3]}, staff_column="n", interval="1h", **site),
        blendstaff.plan(calls, **BASE, **COSTS, check=True),
        blendstaff.schedule(calls, **BASE, **COSTS, shift="2h", breaks="30min@1h-2h", block="1h"),
    ]


def parts_of(value):
    """The named parts of a row or an estimate; None for anything else."""
    return value._asdict() if hasattr(value, "_asdict") else value if type(value) is dict else None


def paths_in(value):
    """The keys that lead to each column. A result within a result has faults of its own."""
    if isinstance(value, Result):
        return []
    if parts := parts_of(value):
        return [(key, *path) for key, part in parts.items() for path in paths_in(part)]
    if isinstance(value, list | tuple) and value:
        return list(dict.fromkeys(path for each in value for path in paths_in(each)))
    return [()]


def spoilt(value, path):
    """Numbers are 5% too large, counts one too many, truth is reversed and words are lost."""
    if (parts := parts_of(value)) is not None:
        parts = {k: spoilt(v, path[1:]) if path[:1] in ((), (k,)) else v for k, v in parts.items()}
        return type(value)(**parts)
    if isinstance(value, list | tuple):
        return type(value)(spoilt(each, path) for each in value)
    if isinstance(value, bool | str):
        return "?" if isinstance(value, str) else not value
    return value if value is None else value + 1 if isinstance(value, int) else 1.05 * value


class Spoil(NamedTuple):
    kind: type
    field: str
    keys: tuple
    lines: set  # the files and lines in which this kind of result is made

    @property
    def name(self):
        return ".".join([self.kind.__name__, self.field, *self.keys])

    place = name

    @property
    def word(self):
        return (self.field, *self.keys)[-1]

    def __str__(self):
        return f"{self.name}\tspoilt"

    @property
    def path(self):
        return Path(inspect.getfile(self.kind))

    def is_reached_by(self, test):
        return any(line in test.lines.get(file, ()) for file, line in self.lines)

    def plant(self):
        if (computed := vars(self.kind).get(self.field)) and hasattr(computed, "__get__"):
            read = computed.func if isinstance(computed, cached_property) else computed.fget
            setattr(self.kind, self.field, property(lambda each: spoilt(read(each), self.keys)))
            return
        build = self.kind.__init__

        def build_spoilt(result, *arguments, **named):
            build(result, *arguments, **named)
            vars(result)[self.field] = spoilt(vars(result)[self.field], self.keys)

        self.kind.__init__ = build_spoilt


def spoils():
    """One fault for each field, property and column of each kind of result."""
    calls = [
        (getattr(node.func, "id", None), str(path), node.lineno)
        for path in source_files()
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.Call)
    ]
    for result in examples():
        kind = type(result)
        lines = {(file, line) for name, file, line in calls if name == kind.__name__}
        computed = [k for k, v in vars(kind).items() if isinstance(v, property | cached_property)]
        for field in dict.fromkeys([*vars(result), *computed]):
            if not field.startswith("_"):
                for keys in paths_in(getattr(result, field)):
                    yield Spoil(kind, field, keys, lines)
