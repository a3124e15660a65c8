"""What a program or a stored file can rely on, as plain data.

To pin a release, run this file in a checkout of it with the folder to fill. The folder's
`scenarios/`, `forecast.csv`, `attendance.csv` and `call_log.csv` are the inputs.
"""

import contextlib
import importlib
import inspect
import io
import json
import shlex
import sys
from pathlib import Path

import blendstaff
from blendstaff.cli import build_parser, main

PACKAGES = ["symbolic", "numeric", "proofs_check", "blendstaff"]
CALLERS = "--handle-time 4min --patience 3min"
SITE = f"forecast.csv {CALLERS} --fixed-wage 24 --flexible-wage 28"
TURNOUT, COSTS = "--show-rate 0.85 --show-correlation 0.05", "--waiting-cost 15 --abandon-cost 6"
STORED_PLAN = f"plan {SITE} {TURNOUT} {COSTS}"
RULES = "--shift 3h --shift 2h@26 --break 30min@1h-2h30min --block 1h-2h"
STORED_SCHEDULE = f"schedule {SITE} {TURNOUT} {COSTS} --shift 4h --block 1h --queues steady"
STORED_AGENTS = f"agents forecast.csv {CALLERS} --service-level 80/20 --shrinkage 30%"
# The files that users store, and the commands that write them.
STORED = {
    "plan.csv": STORED_PLAN,
    "plan.xlsx": STORED_PLAN,
    "schedule.csv": STORED_SCHEDULE,
    "schedule.xlsx": STORED_SCHEDULE,
    "agents.csv": STORED_AGENTS,
    "agents.xlsx": STORED_AGENTS,
    "week.csv": "history call_log.csv",
    "week.xlsx": "history call_log.csv",
}
LOG = {"start": ["2027-02-15 09:05", "2027-02-15 09:40"], "wait": [30, 60], "talk": [200, 0]}
GIVEN = "scenarios/scenario.toml --fixed 110 --flexible 100,0 --within 0.1"
QUEUE = "queue --arrival-rate 100 --service-rate 1 --within 0.1"
# Commands whose numbers must stay, and those of which only the keys must.
ANSWERS = [
    STORED_PLAN,
    f"plan {SITE} {TURNOUT} --service-level 80/20 --max-occupancy 85% --shrinkage 30%",
    f"plan {SITE} {TURNOUT} {COSTS} --forecast-error 15% --max-abandon 3% --max-pool 25",
    f"plan {SITE} {TURNOUT} --service-level 80/20 --confidence 90% --forecast-error 10%",
    f"plan {SITE} --attendance attendance.csv {COSTS} --shifts 08:00-10:00,10:00-12:00",
    "fit attendance.csv",
    f"evaluate {GIVEN}",
    "solve scenarios/scenario.toml --integer",
    "compare scenarios/triangular_three_periods.toml",
    "compare scenarios/random_demand.toml",
    f"{QUEUE} --abandonment-rate 0.5 --service-level 0.8",
    f"{QUEUE} --patience weibull(1,2) --servers 98.5",
    STORED_SCHEDULE,
    STORED_AGENTS,
    "agents --calls 100 --interval 30min --handle-time 3min --max-asa 10s --fte-hours 35",
    "agents week.csv --patience 2min --max-abandon 5% --max-occupancy 85%",
    "agents week.xlsx --interval 1h",
    f"assess schedule.xlsx --sheet intervals {CALLERS} --staff-column fixed --service-level 80/30",
    "assess agents.csv --patience 3min --staff-column agents",
    "history call_log.csv",
    "plan forecast.csv --handle-time 4min --preview",
]
SHAPES = [
    f"{STORED_PLAN} --check",
    f"simulate {GIVEN} --customers 2000",
    "sweep scenarios/scenario.toml --vary costs.flexible=0.3:0.4:2",
    "derive --noise uniform",
    "verify theorem-2 lemma-ec4 lemma-4-ii unit-variance-printed --examples 2",
    "reproduce 3",
    f"schedule {SITE} {TURNOUT} {RULES} --service-level 80/20",
    f"schedule {SITE} {TURNOUT} {RULES} {COSTS} --queues steady --check",
    f"assess plan.csv {CALLERS} {TURNOUT} --staff-column fixed --invited-column invited",
]


def printed_json(command):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.redirect_stderr(io.StringIO()):
        assert main([*shlex.split(command), "--json"]) == 0, command
    return json.loads(output.getvalue())


def key_paths(data, path=""):
    """Every key, under the keys that lead to it."""
    if isinstance(data, list):
        return {found for item in data for found in key_paths(item, f"{path}[]")}
    if not isinstance(data, dict):
        return set()
    paths = {f"{path}.{key}": value for key, value in data.items()}
    return set(paths).union(*(key_paths(value, inner) for inner, value in paths.items()))


def parameters(function):
    """The name, kind and default of each argument."""
    return [
        [each.name, each.kind.name, None if each.default is each.empty else repr(each.default)]
        for each in inspect.signature(function).parameters.values()
    ]


def members(value):
    names = {*dir(value), *getattr(value, "__dataclass_fields__", ())}
    inherited = {*dir(str), *dir(tuple), *dir(Exception)}
    return sorted(name for name in names - inherited if not name.startswith("_"))


def signatures():
    """The arguments of each public name, and of each public method."""
    found = {}
    for package in map(importlib.import_module, PACKAGES):
        for name in package.__all__:
            value, place = getattr(package, name), f"{package.__name__}.{name}"
            bare = name in ("CLAIMS", "InputError", "Verdict") or not callable(value)
            found[place] = [] if bare else parameters(value)
            for member in members(value) if inspect.isclass(value) else ():
                method = getattr(value, member, None)
                found[f"{place}.{member}"] = parameters(method) if callable(method) else []
    return found


def attributes():
    """What each kind of result offers."""
    problem = blendstaff.load("scenarios/scenario.toml")
    priced = blendstaff.evaluate(problem, 110, [100, 0])
    simulated = blendstaff.simulate(problem, 110, [100, 0], customers=1000)
    (finding,) = blendstaff.verify("lemma-ec4", examples=1)
    derivation = blendstaff.derive("theorem-3")[0]
    options = {"handle_time": "4min", "patience": "3min", "show_rate": 1, "abandon_cost": 6}
    results = {
        "load": problem,
        "load.patience": problem.patience,
        "load.supply": problem.supply,
        "compare": blendstaff.compare(problem),
        "evaluate": priced,
        "evaluate.periods": priced.periods[0],
        "simulate": simulated,
        "simulate.periods": simulated.periods[0],
        "simulate.cost": simulated.cost,
        "plan": blendstaff.plan("forecast.csv", fixed_wage=24, flexible_wage=28, **options),
        "agents": blendstaff.agents("forecast.csv", handle_time="4min"),
        "schedule": blendstaff.schedule(
            "forecast.csv", fixed_wage=24, shift="4h", handle_time="4min", service_level="80/20"
        ),
        "assess": blendstaff.assess("plan.csv", staff_column="fixed", handle_time="4min"),
        "preview": blendstaff.preview("forecast.csv"),
        "history": blendstaff.history(LOG),
        "fit": blendstaff.fit("attendance.csv"),
        "verify": finding,
        "verify.ladders": finding.ladders[0],
        "reproduce": blendstaff.reproduce([2])[0],
        "derive.steps": derivation.steps[0],
        "derive.steps.formulas": derivation.steps[0].formulas[0],
        "erlang_a": blendstaff.erlang_a(1, 1, 1, 1, digits=5),
        "Theory": blendstaff.Theory("uniform", 1),
    }
    return {name: members(result) for name, result in results.items()}


def flags():
    """For each command, whether each flag is required, whether it takes a value, its choices."""
    (commands,) = build_parser()._subparsers._group_actions
    return {
        name: {
            flag: [action.required, action.nargs != 0, sorted(action.choices or ())]
            for action in parser._actions
            for flag in action.option_strings or [action.dest]
        }
        for name, parser in commands.choices.items()
    }


def record():
    from proofs_check import CLAIMS

    for name, command in STORED.items():
        assert main([*shlex.split(command), "--out", name]) == 0, command
    scenarios = [f"solve {path.as_posix()}" for path in sorted(Path("scenarios").glob("*.toml"))]
    interface = {
        "signatures": signatures(),
        "attributes": attributes(),
        "flags": flags(),
        "keys": {command: sorted(key_paths(printed_json(command))) for command in SHAPES},
        "answers": {command: printed_json(command) for command in (*scenarios, *ANSWERS)},
        "claims": {id: claim.pinned for id, claim in CLAIMS.items()},
    }
    for part, entries in interface.items():
        lines = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        Path(f"{part}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    with contextlib.chdir(sys.argv[1]):
        record()
