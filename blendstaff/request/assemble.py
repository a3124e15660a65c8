"""From a command's arguments, and the site file that they may name, to a `Site`.

An argument overrides the site file. In a contract or a pool, the group's own table comes between
the two: it overrides the top of the file, and an argument overrides it.
"""

import os
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from blendstaff.io.reading import Reading
from blendstaff.options import Command, options_of, text
from blendstaff.request.sections import Calls, Goals, Roster, Search, Workforce
from blendstaff.request.site import GROUPS, OPTIONS, Site, not_used
from blendstaff.request.site_file import read_site_file
from symbolic.errors import InputError, quoted, unknown

MAX_GROUPS = 50

Values = dict[str, Any]  # checked values, by the name of their option


class _Group(NamedTuple):
    """The table of one contract or pool."""

    name: str
    values: Values


def _as_keys(error: InputError, place: str) -> InputError:
    """A complaint about the keys of a table, which no interface should turn into its own names."""
    return InputError(f"{place}: {str(error).replace('`', '')}")


def _group(section: Any, table: Mapping[str, Any], default_name: str) -> _Group:
    """A table's keys are the names of the section's fields, such as `wage` for `fixed_wage`."""
    options = {each.field: each for each in options_of(section)}
    name = text("NAME").parse("name", table.get("name", default_name)).strip()
    if not name:
        raise InputError("its name is empty")
    values = {}
    for key, value in table.items():
        if key in options and value is not None:
            values[options[key].name] = options[key].kind.parse(key, value)
        elif key not in ("name", *options):
            raise _unknown_in_group(key, ["name", *options])
    return _Group(name, values)


def _unknown_in_group(key: str, known: Sequence[str]) -> InputError:
    if key in OPTIONS and not key.endswith("_wage"):
        return InputError(f"{key} is for the whole site, so it belongs above the first table")
    return unknown("key", key, known)


def _groups(kind: str, tables: object) -> list[_Group]:
    if not isinstance(tables, list | tuple) or not all(isinstance(t, Mapping) for t in tables):
        raise InputError(f"`{kind}` must be a list of tables, each of which starts with [[{kind}]]")
    if not 1 <= len(tables) <= MAX_GROUPS:
        raise InputError(f"`{kind}`: give 1 to {MAX_GROUPS}, not {len(tables)}")
    groups: list[_Group] = []
    for position, table in enumerate(tables, 1):
        place = f"{kind.removesuffix('s')} {position}"
        try:
            group = _group(GROUPS[kind], table, default_name=place)
        except InputError as error:
            raise _as_keys(error, place) from None
        if group.name in (other.name for other in groups):
            raise InputError(f"two `{kind}` are named {quoted(group.name)}")
        groups.append(group)
    return groups


def _checked(arguments: Mapping[str, Any]) -> Values:
    """The checked value of each argument that is given."""
    values = {}
    for name, value in arguments.items():
        if value is None:
            continue
        if name in GROUPS:
            values[name] = _groups(name, value)
        else:
            values[name] = value if name == "forecast" else OPTIONS[name].parse(value)
    return values


def _from_file(path: object) -> Values:
    if path is None:
        return {}
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"`site` must be the path of a site file, not {quoted(path)}")
    arguments = read_site_file(path)
    try:
        return _checked(arguments)
    except InputError as error:
        raise _as_keys(error, str(path)) from None


def _from_reading(reading: object) -> Values:
    """The settings of a `Reading`, which its reader checks."""
    if not isinstance(reading, Reading | None):
        raise InputError(f"`reading` must be a Reading, not {quoted(reading)}")
    return {name: value for name, value in vars(reading or Reading()).items() if value is not None}


def _replaced(below: Values, above: Values) -> dict[str, str]:
    """Each name `below` that one `above` is another way to say, with that one."""
    replaces = {name: OPTIONS[name].replaces for name in above.keys() & OPTIONS}
    replaces["forecast"] = ("calls",) if "forecast" in above else ()
    return {old: new for new, olds in replaces.items() for old in olds if old in below}


def _overridden(below: Values, above: Values) -> Values:
    """Both, less what those `above` replace."""
    replaced = _replaced(below, above)
    return {name: value for name, value in below.items() if name not in replaced} | above


def _section(section: Any, values: Values, command: Command, **more: Any) -> Any:
    taken = [each for each in options_of(section) if command in each.commands]
    return section(**{e.field: values[e.name] for e in taken if e.name in values}, **more)


class _Layers:
    """What the site file says, and what the arguments say over it."""

    def __init__(self, command: Command, stored: Values, passed: Values) -> None:
        self._command = command
        self._stored = stored
        self._passed = passed
        self.values = _overridden(stored, passed)

    def section(self, section: Any) -> Any:
        """The one section of its kind."""
        return _section(section, self.values, self._command)

    def groups(self, kind: str) -> tuple[Any, ...]:
        """A section for each contract or pool. Without any table, the site has one."""
        if kind not in self.values:
            return (self.section(GROUPS[kind]),)
        sections = []
        for group in self.values[kind]:
            if kind in self._passed:  # a table in Python is more specific than an argument
                values = _overridden(self.values, group.values)
            else:
                values = _overridden(_overridden(self._stored, group.values), self._passed)
            sections.append(_section(GROUPS[kind], values, self._command, name=group.name))
        return tuple(sections)

    def options_given(self) -> list[str]:
        """The name of each option that is set anywhere, in the order of their declarations."""
        in_tables = {n for kind in GROUPS for g in self.values.get(kind, ()) for n in g.values}
        return [name for name in OPTIONS if name in self.values or name in in_tables]

    def notes_on_replaced(self) -> list[str]:
        """What the site file says in one way, and an argument in another."""
        replaced = _replaced(self._stored, self._passed)
        for kind in GROUPS.keys() - self._passed.keys():
            for group in self._stored.get(kind, ()):
                replaced |= _replaced(group.values, self._passed)
        return [
            not_used([old], f"`{new}` takes its place") for old, new in sorted(replaced.items())
        ]

    def notes_on_groups(self, kind: str) -> list[str]:
        """What the tables hide, and what an argument does to several of them at once."""
        groups, notes = self.values.get(kind, []), []
        names = [each.name for each in options_of(GROUPS[kind]) if self._command in each.commands]
        at_the_top = {name: self.values[name] for name in names if name in self.values}
        over_tables = [] if kind in self._passed else [n for n in at_the_top if n in self._passed]
        hidden = [name for name in at_the_top if groups and name not in over_tables]
        for group in groups:
            own = group.values.keys() | _replaced(at_the_top, group.values).keys()
            hidden = [name for name in hidden if name in own]
        if hidden:
            notes.append(not_used(hidden, f"each of the {kind} has its own"))
        if len(groups) > 1:
            notes += [f"`{name}` holds for each of the {kind}" for name in over_tables]
        return notes


def site_from(
    command: Command,
    options: Mapping[str, Any],
    forecast: object = None,
    site_file: object = None,
    reading: object = None,
) -> Site:
    """The request that a command's arguments make. None stands for one that is not given.

    Args:
        command: The question that is asked.
        options: What was given for each option, by its name; and `contracts` and `pools`.
        forecast: A file or a table, unless the site file names one.
        site_file: The path of a site file.
        reading: A `Reading`, whose settings count as options.
    """
    passed = _from_reading(reading) | _checked({**options, "forecast": forecast})
    layers = _Layers(command, _from_file(site_file), passed)
    names = layers.options_given()
    given = {name for name in names if command in OPTIONS[name].commands}
    notes = layers.notes_on_replaced()
    for kind in GROUPS:
        notes += layers.notes_on_groups(kind)
    foreign = [name for name in names if name not in given]
    if foreign and command != "preview":  # which stands in for a command that may take them
        notes.append(not_used(foreign, f"{command} has no such setting"))
    passed_in_tables = {n for kind in GROUPS for g in passed.get(kind, ()) for n in g.values}
    return Site(
        command=command,
        forecast=layers.values.get("forecast"),
        reading=layers.section(Reading),
        calls=layers.section(Calls),
        goals=layers.section(Goals),
        contracts=layers.groups("contracts"),
        pools=layers.groups("pools"),
        workforce=layers.section(Workforce),
        roster=layers.section(Roster),
        search=layers.section(Search),
        given=frozenset(given | (GROUPS.keys() & layers.values.keys())),
        from_file=frozenset(given - passed.keys() - passed_in_tables),
        foreign={name: layers.values[name] for name in foreign if name in layers.values},
        notes=tuple(notes),
    )
