"""What `plan` returns."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypedDict

from numeric.optimize.reasons import Kind, workforce_kind
from symbolic.errors import counted
from symbolic.results import Result, Row


class ShiftRow(TypedDict):
    """One shift's plan, and its cost at other fixed levels."""

    shift: str | None
    fixed: int
    pool: int
    cost: float
    cost_curve: list[tuple[int, float]]


class Alternative(TypedDict):
    """Another way to staff. All but `missed` are None if it cannot meet the targets."""

    cost: float | None
    extra_cost: float | None
    fixed: int | None
    pool: int | None
    missed: int


class PoolRow(TypedDict):
    """One pool's part in a plan. Its `saving` is None if no plan without it meets the targets."""

    name: str
    wage: float
    show_rate: float
    invited: list[int]
    pool: int
    hours: float
    wages: float
    saving: float | None


def _saving_in_words(pool: PoolRow) -> str:
    if pool["saving"] is None:
        return f'"{pool["name"]}" is needed to meet the targets'
    if not pool["pool"]:
        return f'"{pool["name"]}" saves nothing, and is not used'
    return f'"{pool["name"]}" saves {pool["saving"]:,.2f}'


@dataclass(frozen=True, repr=False)
class StaffingPlan(Result):
    """What `plan` returns. Money is for the whole forecast, and its data frame is `periods`.

    Attributes:
        cost: The expected cost: wages, plus what waiting and hanging up cost.
        cost_parts: `fixed_wages`, `flexible_wages` and `customers`.
        shifts: A row for each shift: `shift`, `fixed`, `pool`, `cost` and `cost_curve`.
        periods: A row for each interval: `start`, `minutes`, `calls`, `load`, `fixed`, `invited`,
            `expected_flexible`, `on_phones`, `service_level` with its `_low` and `_high` (one day
            in ten is worse, or better), `abandon_probability`, `occupancy` and `cost`. With
            several pools `invited` is their sum, and each has its own `invited.NAME`.
        alternatives: `fixed_only`, `flexible_only` and `ignoring_no_shows`, each with its `cost`
            (None if it cannot meet the targets), `extra_cost`, `fixed`, `pool` and `missed`,
            the intervals in which it misses a target.
        break_even: The flexible wages `flexible_only_below` and `fixed_only_from`, or None, as
            they always are with several pools.
        service_level: The share of all calls answered within `within_seconds`.
        abandon_probability: The share of all callers who hang up.
        within_seconds: The target time.
        assumptions: What the plan rests on, in words.
        notes: What was inferred in reading the files.
        warnings: What the planner should look at.
        pools: A row for each pool: `name`, `wage`, `show_rate`, `invited` in each interval, `pool`
            (the most of those), the expected `hours` and `wages`, and `saving`: what the cheapest
            plan without that pool costs more, or None if no such plan meets the targets.
        status: "optimal" if no plan is cheaper. It is "best found" if there were too many mixes
            of the pools to rule them all out.

    >>> found = plan(
    ...     [120, 300], interval="30min", handle_time="4min", patience="3min",
    ...     fixed_wage=24, flexible_wage=28, show_rate=1, service_level="80/20",
    ... )
    >>> found.to_frame()[["calls", "fixed", "invited"]]
       calls  fixed  invited
    0  120.0     19        0
    1  300.0     19       23
    """

    cost: float
    cost_parts: dict[str, float]
    shifts: list[ShiftRow]
    periods: list[dict[str, Any]]
    alternatives: dict[str, Alternative]
    break_even: dict[str, float | None]
    service_level: float
    abandon_probability: float
    within_seconds: float
    assumptions: list[str]
    notes: list[str]
    warnings: list[str]
    pools: list[PoolRow] = field(default_factory=list)
    status: Literal["optimal", "best found"] = "best found"

    @property
    def fixed(self) -> int:
        """The employees on duty; with shifts, on the largest."""
        return int(max(shift["fixed"] for shift in self.shifts))

    @property
    def pool(self) -> int:
        """The most flexible workers invited in any interval."""
        return int(max(shift["pool"] for shift in self.shifts))

    @property
    def kind(self) -> Kind:
        """One of "fixed", "flexible", "blended" and "none"."""
        return workforce_kind(self.fixed, self.pool)

    @property
    def recommendation(self) -> str:
        """The plan in one sentence."""
        named = [shift for shift in self.shifts if shift["shift"] not in ("all", None)]
        if not self.fixed:
            staff = "no employees"
        elif named:
            levels = ", ".join(f"{shift['fixed']:,} for {shift['shift']}" for shift in named)
            staff = f"employees by shift ({levels})"
        else:
            staff = f"{counted(self.fixed, 'employee')} throughout"
        invite = "no flexible workers"
        if with_pool := sum(period["invited"] > 0 for period in self.periods):
            workers = counted(self.pool, "flexible worker")
            invite = f"up to {workers} in {with_pool:,} of {len(self.periods):,} intervals"
        return f"Staff {staff} and invite {invite}, at an expected cost of {self.cost:,.2f}."

    @property
    def sensitivity(self) -> str:
        """The flexible wages at which the answer changes, in words; or what each pool saves."""
        if len(self.pools) > 1:
            savings = "; ".join(map(_saving_in_words, self.pools))
            return f"Against the cheapest plan without it: {savings}."
        below, above = self.break_even["flexible_only_below"], self.break_even["fixed_only_from"]
        parts = []
        if below:
            parts.append(f"below {below:,.2f} an hour, flexible workers alone are cheapest")
        if above:
            parts.append(f"from {above:,.2f} an hour, employees alone are cheapest")
            if self.shifts[-1]["shift"] is None:
                parts[-1] += ", with nobody working outside the shifts"
        effect = "; ".join(parts) or "no wage was found at which one kind of worker takes over"
        return f"If the flexible wage changes: {effect}."

    def _rows(self) -> Sequence[Row]:
        return self.periods

    def _headline(self) -> Row:
        return {
            "fixed": self.fixed,
            "pool": self.pool,
            "cost": self.cost,
            "service_level": round(self.service_level, 3),
            "intervals": len(self.periods),
        }
