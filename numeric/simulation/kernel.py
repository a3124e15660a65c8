"""The inner loop of the simulator: one source, run by Python or compiled by numba."""

import os
from collections.abc import Callable
from functools import cache
from heapq import heappop, heappush, heapreplace
from types import FunctionType
from typing import Any

import numpy as np

from numeric._numerics.arrays import Array

NEVER = 1e300  # when the server comes free that stands in the heap so that it is never empty
_BLOCK = 1 << 13  # customers whose arrays stay in the cache
NO_CHANGES = (np.array([np.inf]), np.array([0]))


def _serve(
    arrivals: Any, services: Any, patiences: Any, free: Any, times: Any, levels: Any, offered: Any
) -> tuple[Array, int]:
    """First come, first served needs only a heap of the times when servers come free."""
    heap = list(free)
    change = 0
    next_change = times[0]
    for i, start in enumerate(arrivals):
        arrival = start
        if heap[0] > start:
            start = heap[0]
        # Start times never go back, so a change of staff can be applied when one reaches it.
        while start >= next_change:
            while len(heap) - 1 > levels[change]:
                heappop(heap)
            while len(heap) - 1 < levels[change]:
                heappush(heap, next_change)
            change += 1
            next_change = times[change]
            start = max(heap[0], arrival)
        if start > arrival:
            offered[i] = wait = start - arrival
            if wait > patiences[i]:
                continue
        heapreplace(heap, start + services[i])
    return np.array(heap), change


def _sift_down(heap: Any, item: float) -> None:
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
def _compiled() -> Callable[..., Any] | None:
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
        changes: Times of staff changes, ending in infinity, and the servers from each on.
            Those who leave are the first to come free; they finish their customer.
    """

    def __init__(self, count: int, changes: tuple[Array, Array] = NO_CHANGES) -> None:
        self._free = np.r_[np.zeros(count), NEVER]
        self._times, self._levels = changes

    def offered_waits(self, arrivals: Array, services: Array, patiences: Array) -> Array:
        """How long each customer would have to wait. Those with less patience abandon."""
        compiled = None if os.environ.get("BLENDSTAFF_NO_NUMBA") else _compiled()
        offered = np.zeros(arrivals.size)
        arrays: tuple[Any, ...] = (
            arrivals,
            services,
            patiences,
            self._free,
            self._times,
            self._levels,
            offered,
        )
        # Python reads a memoryview several times faster than an array.
        views = (array.data for array in arrays)
        self._free, applied = compiled(*arrays) if compiled else _serve(*views)
        self._times, self._levels = self._times[applied:], self._levels[applied:]
        return offered
