"""A time limit for sympy, whose integrators and solvers may never return."""

import ctypes
import threading
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


class _Stop(BaseException):
    """Not an Exception, so that sympy's own handlers let it through."""


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of `work()`, or TimeoutError once `seconds` have passed.

    A thread, unlike a signal or a fork, works on every platform and off the main thread.
    """
    results: list[T] = []
    failures: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work())
        except BaseException as failure:
            failures.append(failure)

    worker = threading.Thread(target=run, daemon=True)
    worker.start()
    worker.join(seconds)
    for _ in range(20):
        if results or failures:
            break
        ctypes.pythonapi.PyThreadState_SetAsyncExc(
            ctypes.c_ulong(worker.ident or 0), ctypes.py_object(_Stop)
        )
        worker.join(0.1)
    if results:
        return results[0]
    if failures and not isinstance(failures[0], _Stop):
        raise failures[0]
    raise TimeoutError(f"no result within {seconds:g} s")


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """Like `within`, but None when sympy runs out of time or gives up in any of its ways."""
    try:
        return within(seconds, work)
    except Exception:
        return None
