"""One scenario, solved over a grid of one or two of its numbers."""

import copy
import itertools
import math
import os
import re
from collections.abc import Generator, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict
from functools import partial
from typing import Any

from blendstaff.io.files import FilePath
from blendstaff.io.scenario import problem_from, scenario_of
from blendstaff.io.toml import read_toml
from numeric._numerics.parallel import Progress, results_in_order
from numeric.asymptotics.prescriptions import threshold_margins
from numeric.model import Problem
from numeric.plans import Method
from numeric.solvers import check_method, solve
from symbolic.errors import InputError, naming, quoted, unknown, with_and

MAX_POINTS = 100_000
RESULTS = (
    "kind", "fixed", "pool", "flexible", "cost", "objective",
    "base_margin", "peak_margin", "warnings", "error",
)  # fmt: skip
_NOISE_KEYS = ("spread", "noise")
_NOT_PARAMETERS = {
    "n", "lam", "x", "e", "pi", "if", "else", "True",
    "uniform", "triangular", "normal", "worst_case",
}  # fmt: skip
_NAME = re.compile(r"(?<![\w.])[A-Za-z]\w*\b(?!\s*[(=])")


# A table of a scenario, and a key that it has or may have.
_Slot = tuple[dict[str, Any], str]


def _table(scenario: dict[str, Any], name: str) -> dict[str, Any]:
    """A table, or an empty one. The scenario's reader names what is wrong with anything else."""
    table = scenario.get(name)
    return table if isinstance(table, dict) else {}


def _listed(scenario: dict[str, Any], name: str) -> list[dict[str, Any]]:
    tables = scenario.get(name)
    return [each for each in tables if isinstance(each, dict)] if isinstance(tables, list) else []


def _formulas(scenario: dict[str, Any]) -> list[_Slot]:
    noisy = [_table(scenario, "supply"), _table(scenario, "demand"), *_listed(scenario, "pools")]
    slots = [(scenario, "patience"), (scenario, "service")]
    slots += [(table, key) for table in noisy for key in _NOISE_KEYS]
    return [(table, key) for table, key in slots if isinstance(table.get(key), str)]


def _parameters(scenario: dict[str, Any]) -> list[str]:
    names = {name for table, key in _formulas(scenario) for name in _NAME.findall(table[key])}
    return sorted(names - _NOT_PARAMETERS)


def _supply_keys(table: dict[str, Any]) -> tuple[str, ...]:
    return ("show_rate", "show_correlation") if "show_rate" in table else ("spread",)


def _number_slots(scenario: dict[str, Any]) -> dict[str, _Slot]:
    """Where each number that can be varied stands, by its dotted key."""
    slots = {key: (scenario, key) for key in ("service_rate", "shrinkage", "max_fixed")}

    def add(prefix: str, table: dict[str, Any], keys: Iterable[str]) -> None:
        slots.update({f"{prefix}.{key}": (table, key) for key in keys})

    costs, pools = _table(scenario, "costs"), _listed(scenario, "pools")
    add("targets", _table(scenario, "targets"), _table(scenario, "targets"))
    add("costs", costs, ("fixed", "waiting", "abandonment"))
    if not pools:
        add("costs", costs, ["flexible"])
        add("supply", _table(scenario, "supply"), _supply_keys(_table(scenario, "supply")))
    if len(pools) < 2:
        slots["max_pool"] = scenario, "max_pool"
        if demand := _table(scenario, "demand"):
            add("demand", demand, ["correlation"])
    # A pool goes by its number and by its name. One that is named "2" keeps that key.
    for label, pool in [*enumerate(pools, 1), *((pool.get("name"), pool) for pool in pools)]:
        add(f"pools.{label}", pool, ("wage", "max_pool", *_supply_keys(pool)))
    for number, period in enumerate(_listed(scenario, "periods"), 1):
        add(f"periods.{number}", period, ("arrival_rate", "length"))
    return slots


def _changed(scenario: dict[str, Any], point: Mapping[str, float]) -> dict[str, Any]:
    changed, parameters = copy.deepcopy(scenario), _parameters(scenario)
    for table, key in _formulas(changed):
        table[key] = _NAME.sub(
            lambda m: f"({point[m[0]]!r})" if m[0] in point else m[0], table[key]
        )
    slots = _number_slots(changed)
    for key in set(point) - set(parameters):
        table, name = slots[key]
        table[name] = point[key]
    return changed


def _row(
    scenario: dict[str, Any], options: dict[str, Any], point: dict[str, float]
) -> dict[str, Any]:
    row: dict[str, Any] = point | dict.fromkeys(RESULTS)
    if "pools" in scenario:
        row["pools"] = None
    try:
        problem = problem_from(_changed(scenario, point))
        plan = solve(problem, **options)
        row |= dict(zip(("base_margin", "peak_margin"), threshold_margins(problem), strict=True))
    except Exception as failure:  # one point must not cost the rest of a long sweep
        return row | {"error": str(failure) if isinstance(failure, InputError) else repr(failure)}
    if problem.lists_pools:
        row["pools"] = [asdict(pool) for pool in plan.pools]
    return row | {name: getattr(plan, name) for name in RESULTS if hasattr(plan, name)}


def _tables(scenario: FilePath | Problem | Mapping[str, Any]) -> dict[str, Any]:
    if isinstance(scenario, Problem):
        return scenario_of(scenario)
    if not isinstance(scenario, str | os.PathLike | Mapping):
        raise InputError(f"`scenario` is a file, a dict or a Problem, not {quoted(scenario)}")
    return dict(scenario) if isinstance(scenario, Mapping) else read_toml(scenario)


def _numbers(key: str, values: Sequence[float]) -> list[float]:
    try:
        # Text is a sequence too, and "12" would be the two values 1 and 2.
        if not isinstance(values, str):
            return [float(value) for value in values]
    except (TypeError, ValueError):
        pass
    raise InputError(f"`vary` needs a list of numbers for {key}, not {quoted(values)}")


def _check_keys(scenario: dict[str, Any], varied: Sequence[str]) -> None:
    slots = _number_slots(scenario)
    keys = [*slots, *_parameters(scenario)]
    for key in varied:
        if key not in keys or key in (*RESULTS, "pools"):
            hint = " (periods count from 1)" if key.startswith("periods") else ""
            alike = [each for each in keys if each.startswith(key.partition(".")[0] + ".")]
            raise unknown(f"key to vary{hint}", key, (alike or keys)[:30])
    places = [(id(slots[key][0]), slots[key][1]) for key in varied if key in slots]
    if len(set(places)) < len(places):
        raise InputError(f"{with_and(list(map(quoted, varied)))} are the same number; vary it once")


def sweep(
    scenario: FilePath | Problem | Mapping[str, Any],
    vary: Mapping[str, Sequence[float]],
    *,
    method: Method = "exact",
    integer: bool = False,
    order: int = 1,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Generator[dict[str, Any], None, None]:
    """Yield a row for each point of a grid, in order, as it is solved.

    A row holds the varied keys, the plan, and an `error` that is None unless the point failed.
    If the scenario lists pools, `pools` has the `name` and the sizes, `flexible`, of each.
    The derived thresholds lie where `base_margin` (fixed staff pay for the lowest load) and
    `peak_margin` (for the highest) pass from negative to positive.

    Args:
        scenario: A scenario file, its tables as a dict, or a `Problem`.
        vary: The values for one or two keys, such as "costs.flexible", "periods.1.length" or
            "pools.agency.wage", or for a name that stands in a formula, such as the a of "a*n".
        method: As for `solve`.
        integer: As for `solve`.
        order: As for `solve`.
        executor: Where to solve the points.
        progress: Called with the points done and the points in all.

    Yields:
        A dict for each point; `pandas.DataFrame` takes them as they are.

    >>> [row["kind"] for row in sweep(example_problem(), {"costs.flexible": [0.2, 0.4, 0.8]})]
    ['flexible', 'blended', 'fixed']
    """
    tables = _tables(scenario)
    check_method(method, order)
    if not 1 <= len(vary) <= 2 or not 1 <= math.prod(map(len, vary.values())) <= MAX_POINTS:
        raise InputError(f"vary one or two keys, over 1 to {MAX_POINTS:,} points in all")
    _check_keys(tables, list(vary))
    grid = [_numbers(key, values) for key, values in vary.items()]
    points = [dict(zip(vary, values, strict=True)) for values in itertools.product(*grid)]
    # A fault of the file itself is bad input, and not a failure at every point.
    with naming("the scenario"):
        middle = {key: values[len(values) // 2] for key, values in zip(vary, grid, strict=True)}
        named = {key: middle[key] for key in middle if key in _parameters(tables)}
        problem = problem_from(_changed(tables, named))
    is_correlated = problem.copula or "demand.correlation" in vary
    if method == "asymptotic" and (len(problem.pools) > 1 or is_correlated):
        raise InputError("the asymptotic method supports neither several pools nor a correlation")
    options = {"method": method, "integer": integer, "order": order}
    return results_in_order(partial(_row, tables, options), points, executor, progress)
