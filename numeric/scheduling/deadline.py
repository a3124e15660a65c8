"""The time that a search may take."""

import time
from collections.abc import Callable


class Deadline:
    """A moment at which to stop searching.

    Attributes:
        heartbeat: Called at each look at the clock. It shows progress, and may raise to cancel.
        has_passed: Whether any look has found the time used up.
    """

    def __init__(self, seconds: float, heartbeat: Callable[[], None] = lambda: None) -> None:
        self._end = time.monotonic() + seconds
        self.heartbeat = heartbeat
        self.has_passed = False

    def seconds_left(self) -> float:
        """The time that remains, which is negative once the deadline has passed."""
        self.heartbeat()
        seconds = self._end - time.monotonic()
        self.has_passed |= seconds <= 0
        return seconds

    def has_time(self) -> bool:
        """Whether the search may go on."""
        return self.seconds_left() > 0
