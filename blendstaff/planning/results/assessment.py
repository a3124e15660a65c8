"""What `assess` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symbolic.results import Result, Row


@dataclass(frozen=True, repr=False)
class Assessment(Result):
    """What `assess` returns. Its data frame is `periods`.

    Attributes:
        periods: A row for each interval: `start`, `minutes`, `calls`, `load`, `fixed`, `invited`,
            `on_phones`; with queues carried over, `service_level`, `abandon_probability` and
            `occupancy`; the 95% `service_level_margin` from the sampled days, which is 0 if all
            days are alike; and `steady_service_level` and `steady_abandon_probability`.
        service_level: The share of all calls answered within `within_seconds`.
        abandon_probability: The share of all callers who hang up.
        steady_service_level: What the steady state of each interval would promise.
        within_seconds: The target time.
        assumptions: What the figures rest on, in words.
        notes: What was inferred in reading the file.
        warnings: What the planner should look at.

    >>> roster = {"start": ["09:00", "09:30"], "calls": [60, 90], "staff": [8, 10]}
    >>> assess(roster, staff_column="staff", handle_time="4min", patience="3min")
    <Assessment service_level=0.532, steady_service_level=0.463, intervals=2>
    """

    periods: list[dict[str, Any]]
    service_level: float
    abandon_probability: float
    steady_service_level: float
    within_seconds: float
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]

    @property
    def summary(self) -> str:
        """The result in one sentence."""
        return (
            f"With queues carried over, {self.service_level:.1%} of calls are answered within "
            f"{self.within_seconds:g} s, and {self.abandon_probability:.1%} of callers hang up. "
            f"The steady state would say {self.steady_service_level:.1%}."
        )

    def _rows(self) -> Sequence[Row]:
        return self.periods

    def _headline(self) -> Row:
        return {
            "service_level": round(self.service_level, 3),
            "steady_service_level": round(self.steady_service_level, 3),
            "intervals": len(self.periods),
        }
