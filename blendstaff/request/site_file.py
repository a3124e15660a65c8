"""Site files: the arguments of the planners' functions, kept in TOML."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from blendstaff.io.files import FilePath
from blendstaff.io.reading import READING_OPTIONS
from blendstaff.io.toml import read_toml, without_version
from blendstaff.request.site import GROUPS, OPTIONS
from symbolic.errors import InputError, naming, quoted, unknown

VERSION = 1  # of the format
_FILE_KEYS = ("forecast", *(name for name, each in OPTIONS.items() if each.kind.form == "file"))


def _with_paths_from(folder: Path, table: Mapping[str, Any]) -> dict[str, Any]:
    """A table whose files are found from the site file's folder, wherever the command runs."""
    located = dict(table)
    for key in table.keys() & _FILE_KEYS:
        if not isinstance(table[key], str):
            raise InputError(f"{key} must be the name of a file, not {quoted(table[key])}")
        located[key] = folder / table[key]
    return located


def _flattened(entries: Mapping[str, Any]) -> dict[str, Any]:
    """The entries, with those of a [reading] table among them."""
    flat = dict(entries)
    reading = flat.pop("reading", {})
    if not isinstance(reading, Mapping):
        raise InputError(f"reading must be a table, not {quoted(reading)}")
    names = [each.name for each in READING_OPTIONS]
    for key in reading:
        if key not in names:
            raise unknown("key in [reading]:", key, names)
        if key in flat:
            raise InputError(f"{key} is given twice, once at the top and once in [reading]")
    return flat | dict(reading)


def read_site_file(path: FilePath) -> dict[str, Any]:
    """The arguments in a site file. Their names are checked, and their values not yet."""
    entries, folder = read_toml(path), Path(path).parent
    with naming(str(path)):
        arguments = _flattened(without_version(entries, VERSION))
        known = [*OPTIONS, *GROUPS, "forecast"]
        for key in arguments:
            if key not in known:
                raise unknown("key", key, known)
        for key in arguments.keys() & GROUPS:
            if isinstance(arguments[key], list):
                arguments[key] = [
                    _with_paths_from(folder, table) if isinstance(table, Mapping) else table
                    for table in arguments[key]
                ]
        return _with_paths_from(folder, arguments)
