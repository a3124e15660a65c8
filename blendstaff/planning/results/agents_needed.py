"""What `agents` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from symbolic.errors import counted
from symbolic.results import Result, Row


@dataclass(frozen=True, repr=False)
class AgentsNeeded(Result):
    """What `agents` returns. Its data frame is `periods`.

    Attributes:
        hours: The paid hours of all agents.
        fte: Those hours in full-time people. A forecast of under five days is that part of a week.
        periods: A row for each interval: `start`, `minutes`, `calls`, `handle_seconds`,
            `on_phones`, `agents` (with shrinkage), `service_level`, `asa_seconds`,
            `abandon_probability` and `occupancy`.
        totals: A row for each day, or for each total in the file: `start`, `calls`, `hours`, `fte`.
        within_seconds: The target time of the service level.
        assumptions: What the figures rest on, in words.
        notes: What was inferred in reading the file.
        warnings: What the planner should look at.

    >>> agents(calls=100, interval="30min", handle_time="3min").recommendation
    'You need 14 agents.'
    """

    hours: float
    fte: float
    periods: list[dict[str, Any]]
    totals: list[dict[str, Any]]
    within_seconds: float
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]

    @property
    def recommendation(self) -> str:
        """The answer in one sentence."""
        peak = max(self.periods, key=lambda period: period["agents"])
        need = counted(peak["agents"], "agent")
        if peak["agents"] != peak["on_phones"]:
            need += f" ({peak['on_phones']:,} on the phones)"
        if len(self.periods) == 1:
            return f"You need {need}."
        work = f"{self.hours:,.1f} hours in all, or {self.fte:,.1f} FTE"
        return f"You need up to {need}, at {peak['start']}: {work}."

    def _rows(self) -> Sequence[Row]:
        return self.periods

    def _headline(self) -> Row:
        return {
            "agents": max(p["agents"] for p in self.periods),
            "hours": self.hours,
            "fte": self.fte,
        }
