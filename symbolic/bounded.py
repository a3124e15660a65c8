"""A time limit for sympy, whose integrators and solvers may never return."""

import ctypes
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from symbolic.precision import SHARED_SETTINGS

T = TypeVar("T")

_WATCH_SECONDS = 0.05
# Python 3.11 gives a new thread its parent's id until it first runs. An outer limit's stop could
# thus end an inner limit's watchdog as it starts, and the caller would wait for that for ever.
_STOP_OR_START = threading.Lock()


def _processor_clock() -> Callable[[], float]:
    """The processor time of this thread, readable from another; elsewhere, of the process."""
    if hasattr(time, "pthread_getcpuclockid"):
        return partial(time.clock_gettime, time.pthread_getcpuclockid(threading.get_ident()))
    return time.process_time


def within(seconds: float, work: Callable[[], T]) -> T:
    """The result of `work()`, or TimeoutError once it has had `seconds` of the processor.

    Processor time does not run out sooner on a busy machine. The work runs in the caller's
    thread, so Ctrl-C ends it; a watchdog thread, unlike a signal, works off the main thread.
    The work may set limits of its own, but should start no other thread.
    """

    class Stop(BaseException):
        """Not an Exception, so that sympy's handlers let it through; one class for each limit."""

    # A bare lock signals the end in one step. A stop could land halfway through setting an Event.
    clock, finished, running = _processor_clock(), threading.Lock(), True
    finished.acquire()
    deadline = clock() + seconds
    caller, stop = ctypes.c_ulong(threading.get_ident()), ctypes.py_object(Stop)

    def watch() -> None:
        while not finished.acquire(timeout=_WATCH_SECONDS) and running:
            with _STOP_OR_START:
                if clock() > deadline and running:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(caller, stop)

    watchdog = threading.Thread(target=watch, daemon=True)
    with SHARED_SETTINGS:
        try:
            try:
                with _STOP_OR_START:
                    watchdog.start()
                return work()
            finally:
                running = False
                finished.release()
                if watchdog.ident:
                    watchdog.join()
        except Stop:
            raise TimeoutError(f"no result within {seconds:g} s") from None


def unless_sympy_fails(seconds: float, work: Callable[[], T]) -> T | None:
    """Like `within`, but None when sympy gives up in any of its ways."""
    try:
        return within(seconds, work)
    except TimeoutError:
        raise
    except Exception:
        return None


def attempt(seconds: float, work: Callable[[], T]) -> T | None:
    """Like `within`, but None when sympy gives up or runs out of time."""
    try:
        return unless_sympy_fails(seconds, work)
    except TimeoutError:
        return None
