"""Users' files, under names of our own in a folder that goes when the server does."""

import secrets
from collections.abc import AsyncIterable
from pathlib import Path
from typing import NamedTuple

from blendstaff.io.files import MAX_BYTES, printable
from symbolic.errors import InputError

LARGEST = {"forecast": MAX_BYTES, "log": 4 * MAX_BYTES}
_MOST_KEPT = 8


class Upload(NamedTuple):
    """Its `name` is only ever shown."""

    name: str
    kind: str
    path: Path


class Uploads:
    """The latest few."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._kept = folder, dict[str, Upload]()

    async def add(self, name: str, kind: str, chunks: AsyncIterable[bytes]) -> str:
        """Store a file, and return the key to it."""
        key, size = secrets.token_hex(16), 0
        path = self._folder / key
        try:
            with path.open("wb") as file:
                async for chunk in chunks:
                    if (size := size + len(chunk)) > LARGEST[kind]:
                        raise InputError(too_large(kind))
                    file.write(chunk)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        self._kept[key] = Upload(printable(name)[:200] or f"{kind}.csv", kind, path)
        for old in list(self._kept)[:-_MOST_KEPT]:
            self._kept.pop(old).path.unlink(missing_ok=True)
        return key

    def __getitem__(self, key: str) -> Upload:
        if key not in self._kept:
            raise InputError("the server no longer has that file; choose it again")
        return self._kept[key]


def too_large(kind: str) -> str:
    """The refusal."""
    return f"the file is larger than the page's limit of {LARGEST[kind] >> 20} MiB"
