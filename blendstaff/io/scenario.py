"""Scenario files: TOML in, a checked `Problem` out."""

import inspect
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

from blendstaff.io.files import FilePath
from blendstaff.io.toml import read_toml, without_version
from blendstaff.io.units import share
from numeric.distributions.parse_duration import as_duration
from numeric.model import Costs, Demand, Period, Pool, Problem, ShowUp, Supply, Targets
from numeric.model.pools import check_pool_count
from numeric.model.uncertainty import nothing_to_see
from symbolic.errors import InputError, naming, quoted, unknown

VERSION = 1  # of the format
_POOL_KEYS = ["name", "wage", "max_pool"]
_SUPPLY_KEYS = [field.name for kind in (Supply, ShowUp) for field in fields(kind)]
_OTHER_KEYS: dict[type, list[str]] = {Supply: _SUPPLY_KEYS, Problem: ["pools"]}  # to suggest


def _arguments(table: Any, kind: type, place: str) -> dict[str, Any]:
    """The entries of `table`, if they are what the dataclass `kind` takes."""
    if not isinstance(table, Mapping):
        raise InputError(f"{place} must be a table, not {quoted(table)}")
    names = [field.name for field in fields(kind)]
    for key in table:
        if key not in names:
            known = dict.fromkeys(names + _OTHER_KEYS.get(kind, []))
            raise unknown(f"key in {place}:", key, known)
    for name, argument in inspect.signature(kind).parameters.items():
        if argument.default is argument.empty and name not in table:
            raise InputError(f"{place} needs the key '{name}'")
    return dict(table)


def _supply(table: Any, place: str = "[supply]") -> Supply | ShowUp:
    keys = set(table) if isinstance(table, Mapping) else set()
    if not keys & {"show_rate", "show_correlation"}:
        return Supply(**_arguments(table, Supply, place))
    if keys & {"spread", "noise"}:
        raise InputError(f"{place} takes spread and noise, or show_rate and show_correlation")
    with naming("supply"):
        return ShowUp(**_arguments(table, ShowUp, place))


def _pool(table: Any) -> Pool:
    if not isinstance(table, Mapping):
        raise InputError(f"it must be a table, not {quoted(table)}")
    for key in table:
        if key not in _POOL_KEYS + _SUPPLY_KEYS:
            raise unknown("key", key, _POOL_KEYS + _SUPPLY_KEYS)
    for key in ("name", "wage"):
        if key not in table:
            raise InputError(f"it needs the key '{key}'")
    if not table.keys() & _SUPPLY_KEYS:
        raise InputError("it needs a spread or a show_rate")
    supply = _supply({key: table[key] for key in _SUPPLY_KEYS if key in table}, "it")
    return Pool(supply=supply, **{key: table[key] for key in _POOL_KEYS if key in table})


def _pools(tables: Any) -> list[Pool]:
    if not isinstance(tables, list):
        raise InputError("pools must be a list: start each one with [[pools]]")
    check_pool_count(len(tables))
    pools = []
    for position, table in enumerate(tables, 1):
        name = table.get("name") if isinstance(table, Mapping) else None
        with naming(f"pool {quoted(name) if isinstance(name, str) else position}"):
            pools.append(_pool(table))
    return pools


def _targets(table: Any) -> Targets:
    arguments = _arguments(table, Targets, "[targets]")
    with naming("targets"):
        for key in set(arguments) - {"within", "max_asa"}:
            arguments[key] = share(key, arguments[key], maybe_percent=key == "max_abandon")
        return Targets(**arguments)


def _periods(tables: Any) -> list[Period]:
    if not isinstance(tables, list):
        raise InputError("periods must be a list: start each one with [[periods]]")
    periods = []
    for position, table in enumerate(tables, 1):
        arguments = _arguments(table, Period, f"period {position}")
        with naming(f"period {position}"):
            periods.append(Period(**arguments))
    return periods


def problem_from(scenario: Mapping[str, Any]) -> Problem:
    """Check the tables of a scenario."""
    scenario = without_version(scenario, VERSION)
    for key in ("seen", "correlation"):
        if key in scenario:
            raise InputError(f"{key} belongs under [demand], beside the spread of demand")
    lists_pools = "pools" in scenario
    if lists_pools:
        if "supply" in scenario:
            raise InputError("give [supply] or [[pools]], but not both")
        scenario = {"supply" if key == "pools" else key: scenario[key] for key in scenario}
    if "service" in scenario:
        with naming("service"):
            scenario = {"service_rate": 1 / as_duration(scenario["service"]).mean, **scenario}
    arguments = _arguments(scenario, Problem, "the scenario")
    arguments["costs"] = Costs(**_arguments(scenario["costs"], Costs, "[costs]"))
    arguments["supply"] = (_pools if lists_pools else _supply)(scenario["supply"])
    arguments["periods"] = _periods(scenario["periods"])
    if "shrinkage" in scenario:
        arguments["shrinkage"] = share("shrinkage", scenario["shrinkage"])
    if "demand" in scenario:
        if (
            isinstance(table := scenario["demand"], Mapping)
            and "seen" in table
            and "spread" not in table
        ):
            raise nothing_to_see()
        arguments["demand"] = Demand(**_arguments(scenario["demand"], Demand, "[demand]"))
    if "targets" in scenario:
        arguments["targets"] = _targets(scenario["targets"])
    return Problem(**arguments)


def scenario_of(problem: Problem) -> dict[str, Any]:
    """The tables that `problem_from` turns back into `problem`."""

    def table(value: Any) -> Any:
        if isinstance(value, tuple):
            return list(map(table, value))
        if isinstance(value, Pool):
            own = {key: getattr(value, key) for key in _POOL_KEYS}
            return {k: entry for k, entry in own.items() if entry is not None} | table(value.supply)
        if not isinstance(value, Problem | Costs | Supply | Demand | ShowUp | Targets | Period):
            return value
        entries = {field.name: getattr(value, field.name) for field in fields(value)}
        return {key: table(entry) for key, entry in entries.items() if entry is not None}

    tables = table(problem)
    if problem.lists_pools:
        tables["pools"] = tables.pop("supply")
    return tables


def load(path: FilePath) -> Problem:
    """Read a scenario file.

    Args:
        path: A TOML file, as `blendstaff example` prints one.

    Returns:
        Its `Problem`. A fault in the file raises `InputError`, which names the key and the cause.

    >>> from importlib.resources import files
    >>> load(files("blendstaff") / "samples" / "scenario.toml") == example_problem()
    True
    """
    scenario = read_toml(path)
    with naming(str(path)):
        return problem_from(scenario)
