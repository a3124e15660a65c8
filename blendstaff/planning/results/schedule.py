"""What `schedule` returns."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from blendstaff.planning.results.staffing_plan import Alternative
from numeric.optimize.staffing import Status
from symbolic.errors import counted
from symbolic.results import Result, Row


@dataclass(frozen=True, repr=False)
class Schedule(Result):
    """What `schedule` returns. Money is for the whole forecast, and its data frame is `shifts`.

    Attributes:
        cost: The expected cost: wages, plus what waiting and hanging up cost.
        lower_bound: No schedule under these rules costs less if queues are steady. It is 0 if
            no bound was proved.
        bound_model: The model that the bound is for: always "steady". With carried queues it is
            only a guide, and the cost may lie below it.
        queues: The model that the schedule was made and priced in: "carried" or "steady".
        status: Proved "optimal", the "best found", or "stopped early" by the clock or Ctrl-C.
        cost_parts: `fixed_wages`, `flexible_wages` and `customers`.
        employees: The people to hire.
        shifts: For each day worked, a row for each shift and booking: `kind` ("fixed" or
            "flexible"), `start`, `minutes`, `workers`, `breaks` (each with `start` and `minutes`),
            and for employees the `team` that works it on all its days. If the site lists its
            contracts or pools, each row also has the `name` of its own.
        periods: A row for each interval, as in a `StaffingPlan`. `fixed` leaves out those on a
            break. With carried queues it has the fields of an `Assessment`.
        alternatives: `fixed_only`, `flexible_only` and `ignoring_no_shows` under the same rules,
            as in a `StaffingPlan`. One that there was no time for is missing, and the `cost` of
            one is None if no such schedule was found.
        service_level: The share of all calls answered within `within_seconds`.
        abandon_probability: The share of all callers who hang up.
        within_seconds: The target time.
        assumptions: What the schedule rests on, in words.
        notes: What was inferred in reading the files.
        warnings: What the planner should look at.

    >>> calls = {"start": ["09:00", "10:00", "11:00"], "calls": [60, 120, 60]}
    >>> schedule(calls, handle_time="4min", fixed_wage=24, shift="2h", service_level="80/20")
    <Schedule employees=13, cost=624, service_level=0.903, status=best found>
    """

    cost: float
    lower_bound: float
    bound_model: Literal["steady"]
    queues: Literal["carried", "steady"]
    status: Status
    cost_parts: dict[str, float]
    employees: int
    shifts: list[dict[str, Any]]
    periods: list[dict[str, Any]]
    alternatives: dict[str, Alternative]
    service_level: float
    abandon_probability: float
    within_seconds: float
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]

    @property
    def fixed(self) -> int:
        """The most employees on the phones at once."""
        return int(max(period["fixed"] for period in self.periods))

    @property
    def pool(self) -> int:
        """The most flexible workers invited at once."""
        return int(max(period["invited"] for period in self.periods))

    @property
    def recommendation(self) -> str:
        """The schedule in one sentence."""
        teams = len({row["team"] for row in self.shifts} - {None})
        booked = sum(row["workers"] for row in self.shifts if row["kind"] == "flexible")
        hire = "no employees"
        if teams:
            hire = f"{counted(self.employees, 'employee')} on {counted(teams, 'shift')}"
        book = counted(booked, "flexible block") if booked else "no flexible workers"
        return f"Hire {hire} and book {book}, at an expected cost of {self.cost:,.2f}."

    @property
    def certainty(self) -> str:
        """What is proved about the cost, in words."""
        if self.queues == "carried":
            said = "With carried queues, this is the best schedule found; a cheaper one may exist."
            if self.lower_bound:
                said += (
                    f" The steady-state figure of {self.lower_bound:,.2f} is a guide, and no bound."
                )
            return said
        if self.cost and not self.lower_bound:
            return "No bound on the cost was proved, so a cheaper schedule may exist."
        verdict = "optimal"
        if self.status != "optimal":
            gap = 1 - self.lower_bound / self.cost if self.cost else 0
            verdict = f"within {gap:.3%} of the best"
        return (
            f"With steady queues, no schedule costs less than {self.lower_bound:,.2f}, so this "
            f"one is {verdict}."
        )

    def _rows(self) -> Sequence[Row]:
        return self.shifts

    def _headline(self) -> Row:
        return {
            "employees": self.employees,
            "cost": self.cost,
            "service_level": round(self.service_level, 3),
            "status": self.status,
        }
