"""The executor that `--jobs` or `--scheduler` asks for."""

import multiprocessing
import os
import signal
import sys
import threading
from argparse import Namespace
from collections.abc import Iterator
from concurrent.futures import Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any

from blendstaff.cli.terminal import say
from symbolic.errors import InputError, quoted, whole

_CONNECT_SECONDS = 5
_MOST_ON_WINDOWS = 61  # handles that one process can wait for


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


def _start_worker() -> None:
    """Leave the terminal's signals to the parent, which has work to save; never outlive it."""
    for name in ("SIGINT", "SIGHUP", "SIGBREAK"):
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=follow_parent, daemon=True).start()


class _KilledTogether(ProcessPoolExecutor):
    """Its tasks end with their workers. Before Python 3.12, cancelling them as well would raise."""

    def submit(self, *args: Any, **kwargs: Any) -> Future[Any]:
        future = super().submit(*args, **kwargs)
        vars(future)["cancel"] = lambda: False
        return future


@contextmanager
def _processes(jobs: int) -> Iterator[Executor]:
    others = set(multiprocessing.active_children())
    pool = _KilledTogether(jobs, multiprocessing.get_context("spawn"), _start_worker)
    try:
        yield pool
    except BaseException:
        # A task may run for long, and nobody wants its result now.
        for worker in set(multiprocessing.active_children()) - others:
            worker.kill()
        raise
    finally:
        pool.shutdown()


@contextmanager
def executor_for(arguments: Namespace, usual_jobs: int = 1) -> Iterator[Executor | None]:
    """None when the work is to be done in this process."""
    given = usual_jobs if arguments.jobs is None else arguments.jobs
    jobs = whole("--jobs", given, least=1, most=256)
    if arguments.scheduler:
        with _cluster(arguments.scheduler) as executor:
            yield executor
    elif jobs == 1:
        yield None
    else:
        if sys.platform == "win32" and jobs > _MOST_ON_WINDOWS:
            say(f"note: --jobs was cut to {_MOST_ON_WINDOWS}, the most that Windows allows")
            jobs = _MOST_ON_WINDOWS
        with _processes(jobs) as pool:
            yield pool
