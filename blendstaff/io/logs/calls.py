"""What is kept of each call. It holds nothing that could tell who called or who answered."""

from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from enum import IntEnum

import numpy as np

from blendstaff.io.timestamps import zone_named
from numeric._numerics.arrays import Array
from symbolic.errors import InputError, counted, first_few, quoted

MAX_CALLS = 5_000_000
_ZONE_STEP = 900  # seconds: clocks change only on a quarter hour


class CallOutcome(IntEnum):
    """How a call left the queue. One that was `MOVED` was neither answered nor given up."""

    ANSWERED, HUNG_UP, MOVED = range(3)


@dataclass(frozen=True)
class Calls:
    """Arrays in seconds. `arrivals` count from 1970 on the local clock; NaN is not known."""

    arrivals: Array
    waits: Array
    handle_times: Array
    outcomes: np.ndarray


@dataclass
class LeftOut:
    """Rows by the reason for leaving them out, with the first line of each."""

    counts: Counter[str] = field(default_factory=Counter)
    lines: dict[str, int] = field(default_factory=dict)

    def add(self, reason: str, lines: list[int]) -> None:
        """Count these `lines`."""
        if lines:
            self.counts[reason] += len(lines)
            self.lines.setdefault(reason, lines[0])

    def notes(self) -> list[str]:
        """A sentence for each reason."""
        return [
            f"left out {counted(count, 'row')}, from line {self.lines[reason]}: {reason}"
            for reason, count in self.counts.items()
        ]


def check_size(count: int) -> None:
    """Refuse a log beyond the limit."""
    if count > MAX_CALLS:
        raise InputError(
            f"it has more than the limit of {MAX_CALLS:,} calls; give a shorter stretch"
        )


def check_queues(names: set[str], wanted: str | None, notes: list[str]) -> None:
    """Say that several queues were pooled, or that the `wanted` one is not there."""
    listed = first_few(sorted(map(quoted, names)))
    if wanted not in (None, "all", *names):
        raise InputError(f"`queue`: it has {listed or 'no queues'}, and not {quoted(wanted)}")
    if wanted is None and len(names) > 1:
        notes.append(f"pooled the queues {listed}; `queue` picks one")


def on_local_clock(utc: Array, zone: str | None, notes: list[str]) -> Array:
    """Seconds since 1970 in UTC, as the clocks of `zone` showed them."""
    if zone is None:
        notes.append("the times are in UTC; give your `time_zone` for local days and hours")
        return utc
    steps, which = np.unique(utc // _ZONE_STEP, return_inverse=True)
    local = (
        datetime.fromtimestamp(step * _ZONE_STEP, UTC).astimezone(zone_named(zone))
        for step in steps.tolist()
    )
    return utc + np.array([each.utcoffset().total_seconds() for each in local])[which]  # type: ignore[union-attr]
