"""`cached_property` without a lock, as it is from Python 3.12 on.

Python 3.11 holds one lock for all instances while it computes a property. A thread that computes
one and then needs `SHARED_SETTINGS` would deadlock with a thread that does the reverse.
"""

import functools
from collections.abc import Callable
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:  # type checkers know only the original as a property
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """A property that is kept once computed. Two threads may both compute it."""

        def __init__(self, compute: Callable[[Any], Any]) -> None:
            super().__init__(compute)
            self.lock = nullcontext()
