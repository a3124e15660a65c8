"""The inner loop of the simulator: one source, run by Python or compiled by numba."""

import os
from collections import deque
from collections.abc import Callable, Iterable
from functools import cache
from heapq import heapreplace
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from numeric._numerics.arrays import Array

NEVER = 1e300  # when the server comes free that stands in the heap so that it is never empty
_BLOCK = 1 << 13  # customers whose arrays stay in the cache


class StaffChange(NamedTuple):
    """From `time` on there are this many `servers`."""

    time: float
    servers: int


def _serve(
    arrivals: Array, services: Array, patiences: Array, free: Array, offered: Array, until: float
) -> tuple[Array, int]:
    """First come, first served needs only a heap of the times when servers come free.

    It stops at the first customer whose service could not start before `until`, and returns the
    heap and the number of customers dealt with.
    """
    heap = list(free)
    for i, start in enumerate(arrivals):
        if heap[0] > start:
            if heap[0] >= until:
                return np.array(heap), i
            offered[i] = wait = heap[0] - start
            if wait > patiences[i]:
                continue
            start = heap[0]
        elif start >= until:
            return np.array(heap), i
        heapreplace(heap, start + services[i])
    return np.array(heap), len(arrivals)


def _sift_down(heap: Array, item: float) -> None:
    """`heapreplace` for numba, whose own version loses a third of the time to bad branches."""
    # Unsigned indices spare the check for negative ones.
    last, one = np.uint64(len(heap) - 1), np.uint64(1)
    place, child = np.uint64(0), one
    while child < last:
        child += np.uint64(heap[child + one] < heap[child])
        if heap[child] >= item:
            break
        heap[place] = heap[child]
        place, child = child, child + child + one
    if child == last and heap[child] < item:
        heap[place], place = heap[child], child
    heap[place] = item


@cache
def _compiled() -> Callable[..., tuple[Array, int]] | None:
    try:
        import numba
    except ImportError:
        return None
    names = globals() | {"heapreplace": numba.njit(_sift_down, inline="always")}
    kernel = FunctionType(_serve.__code__, names)
    try:
        return numba.njit(cache=True, nogil=True)(kernel)
    except RuntimeError:  # no folder for the cache is writable
        return numba.njit(nogil=True)(kernel)


def block_size(present: float) -> int:
    """Customers to take at a time, so that carrying over those `present` costs little."""
    return int(min(max(_BLOCK, 2 * present), 1 << 22))


class Servers:
    """A first-come-first-served station that takes its customers in blocks.

    Args:
        count: Servers at time 0, all free.
        changes: In order of time. Those who join take waiting calls at once.
        random: Draws those who leave from those on duty. They take their call with them, as in
            Ingolfsson et al. (2007).
    """

    def __init__(
        self, count: int, changes: Iterable[StaffChange], random: np.random.Generator
    ) -> None:
        self._free, self._random = np.append(np.zeros(count), NEVER), random
        self._changes = deque([*changes, StaffChange(np.inf, 0)])

    def _change_staff(self, change: StaffChange) -> None:
        on_duty = self._random.permutation(np.sort(self._free)[:-1])
        joining = np.full(max(change.servers - on_duty.size, 0), change.time)
        # A sorted array is a heap.
        self._free = np.sort(np.concatenate([on_duty[: change.servers], joining, [NEVER]]))

    def offered_waits(self, arrivals: Array, services: Array, patiences: Array) -> Array:
        """How long each customer would have to wait. Those with less patience abandon."""
        compiled = None if os.environ.get("BLENDSTAFF_NO_NUMBA") else _compiled()
        offered, done = np.zeros(arrivals.size), 0
        while True:
            rest = (arrivals[done:], services[done:], patiences[done:], self._free, offered[done:])
            # Python reads a memoryview several times faster than an array.
            arguments: list[Any] = [each if compiled else each.data for each in rest]
            arguments.append(float(self._changes[0].time))
            self._free, more = (compiled or _serve)(*arguments)
            if (done := done + more) == arrivals.size:
                return offered
            self._change_staff(self._changes.popleft())
