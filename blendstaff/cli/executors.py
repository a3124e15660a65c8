"""The executor that `--jobs` or `--scheduler` asks for."""

import multiprocessing
import signal
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from symbolic.errors import InputError, quoted, whole

_CONNECT_SECONDS = 5


@contextmanager
def _cluster(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "--scheduler needs Dask: install blendstaff with the extra `dask`"
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        client.wait_for_workers(1, timeout=12 * _CONNECT_SECONDS)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler: cannot use {quoted(address)}: {error}") from None
    with client:
        yield client.get_executor(pure=False)


@contextmanager
def executor_for(arguments: Namespace) -> Iterator[Executor | None]:
    """None when the work is to be done in this process."""
    jobs = 1 if arguments.jobs is None else whole("--jobs", arguments.jobs, least=1, most=256)
    if arguments.scheduler:
        with _cluster(arguments.scheduler) as executor:
            yield executor
    elif jobs == 1:
        yield None
    else:
        # Ctrl-C is for the parent, which still has finished work to save.
        with ProcessPoolExecutor(
            jobs,
            multiprocessing.get_context("spawn"),
            initializer=signal.signal,
            initargs=(signal.SIGINT, signal.SIG_IGN),
        ) as pool:
            yield pool
