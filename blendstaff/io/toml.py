"""TOML files that carry the version of their format."""

import tomllib
import warnings
from collections.abc import Mapping
from typing import Any

from blendstaff.io.files import FilePath, decode, read_bytes
from symbolic.errors import InputError, naming, whole


def read_toml(path: FilePath) -> dict[str, Any]:
    """The tables of a file, not yet checked."""
    with naming(str(path)):
        text, note = decode(read_bytes(path))
        if note:
            warnings.warn(f"{path}: {note}", stacklevel=3)
        try:
            return tomllib.loads(text)
        except RecursionError:
            raise InputError("its arrays or tables are nested too deeply") from None
        except ValueError as error:
            raise InputError(
                f"not valid TOML: {str(error)[:200]}{'; save it as UTF-8' if note else ''}"
            ) from None


def without_version(entries: Mapping[str, Any], newest: int) -> dict[str, Any]:
    """The other entries, if their version can be read. A file that names none is version 1."""
    version = whole("version", entries.get("version", 1), least=1)
    if version > newest:
        raise InputError(f"it is of version {version}, which needs a newer blendstaff")
    return {key: value for key, value in entries.items() if key != "version"}
