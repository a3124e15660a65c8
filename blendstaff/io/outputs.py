"""Files out, whole or not at all."""

import os
import secrets
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TextIO

from blendstaff.io.files import FilePath
from symbolic.errors import InputError, quoted


@contextmanager
def _writing(path: FilePath) -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except (OSError, ValueError, RuntimeError) as error:  # the last is a loop of links
        cause = getattr(error, "strerror", None) or error
        name = str(path) if len(str(path)) < 200 else quoted(str(path))
        raise InputError(f"cannot write {name}: {cause}") from None


def _status(path: FilePath) -> os.stat_result | None:
    try:
        return os.stat(path)
    except FileNotFoundError:
        return None


def _own_stream(status: os.stat_result) -> TextIO | None:
    """Our standard output or error, if that is the same file: it may be a log to append to."""
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError, ValueError):
            if os.path.samestat(status, os.fstat(stream.fileno())):
                return stream
    return None


def _is_stream(path: FilePath, status: os.stat_result | None) -> bool:
    """Pipes, devices and open descriptors are written through, and never replaced."""
    descriptor = os.path.abspath(path).startswith(("/dev/fd/", "/proc/"))
    return status is not None and (descriptor or not stat.S_ISREG(status.st_mode))


@contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    """In the target's own folder, so that it inherits that folder's rights on Windows too."""
    draft = target.with_name(f".blendstaff-{secrets.token_hex(6)}")
    draft.touch(exist_ok=False)
    try:
        yield draft
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: FilePath) -> None:
    """Fail now, and not after a long computation, if `path` cannot be written."""
    with _writing(path):
        if not Path(path).parent.is_dir():
            raise ValueError(f"the folder {Path(path).parent} does not exist")
        status = _status(path)
        if Path(path).is_dir() or str(path).endswith(("/", os.sep)):
            raise ValueError("it is a folder")
        if _is_stream(path, status) or (status and _own_stream(status)):
            return
        if status and not (status.st_mode & 0o222 and os.access(path, os.W_OK)):
            raise ValueError("it is read-only")
        with _draft_beside(Path(path).resolve()):
            pass


def check_outputs(outputs: Iterable[FilePath | None], inputs: Iterable[FilePath | None]) -> None:
    """`check_writable` for each output, none of which may replace an input or another output."""
    taken = {os.path.realpath(path) for path in inputs if path}
    for path in filter(None, outputs):
        check_writable(path)
        if os.path.realpath(path) in taken:
            raise InputError(f"cannot write {path}: this command already reads or writes that file")
        taken.add(os.path.realpath(path))


def write_whole(path: FilePath, content: str | bytes) -> None:
    """Replace `path` in one step, so that a failure leaves the old file as it was."""
    check_writable(path)
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
    with _writing(path):
        status = _status(path)
        if stream := status and _own_stream(status):
            stream.flush()
            stream.buffer.write(data)
            stream.flush()
        elif _is_stream(path, status):
            with open(path, "ab") as device:
                device.write(data)
        else:
            with _draft_beside(target := Path(path).resolve()) as draft:
                draft.write_bytes(data)
                if status:
                    draft.chmod(status.st_mode)
                draft.replace(target)
