# Written by `make docs` from the declared options. `help()` on each function explains them.

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any, Literal

from blendstaff.io.cells import Table
from blendstaff.io.files import FilePath
from blendstaff.io.reading import Reading
from blendstaff.io.units import Time
from blendstaff.planning.preview import Preview
from blendstaff.planning.results.agents_needed import AgentsNeeded
from blendstaff.planning.results.assessment import Assessment
from blendstaff.planning.results.schedule import Schedule
from blendstaff.planning.results.staffing_plan import StaffingPlan
from numeric._numerics.parallel import Progress
from numeric.distributions.parse_duration import DurationLike
from symbolic.inputs import Number

def agents(
    forecast: Table | None = None,
    *,
    calls: Number | None = None,
    interval: Time | None = None,
    handle_time: Time | None = None,
    patience: Time | DurationLike | None = None,
    service_level: str | Sequence[Number | timedelta] | None = None,
    max_abandon: Number | None = None,
    max_asa: Time | None = None,
    max_occupancy: Number | None = None,
    shrinkage: Number | None = None,
    fte_hours: Number = 40,
    site: FilePath | None = None,
    reading: Reading | None = None,
) -> AgentsNeeded:
    """The fewest agents that meet the targets in each interval, in its steady state."""

def plan(
    forecast: Table | None = None,
    *,
    interval: Time | None = None,
    handle_time: Time | None = None,
    patience: Time | DurationLike | None = None,
    forecast_error: Number | None = None,
    correlation: Number | None = None,
    service_level: str | Sequence[Number | timedelta] | None = None,
    max_abandon: Number | None = None,
    max_asa: Time | None = None,
    max_occupancy: Number | None = None,
    waiting_cost: Number | None = None,
    abandon_cost: Number | None = None,
    confidence: Number | None = None,
    fixed_wage: Number | None = None,
    shifts: str | Sequence[str] | None = None,
    flexible_wage: Number | None = None,
    show_rate: Number | None = None,
    show_correlation: Number | None = None,
    attendance: Table | None = None,
    max_pool: int | None = None,
    shrinkage: Number | None = None,
    max_fixed: int | None = None,
    check: bool = False,
    seed: int = 0,
    contracts: Sequence[Mapping[str, Any]] | None = None,
    pools: Sequence[Mapping[str, Any]] | None = None,
    site: FilePath | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> StaffingPlan:
    """The cheapest whole workers: employees for each shift, and a pool for each interval."""

def schedule(
    forecast: Table | None = None,
    *,
    interval: Time | None = None,
    handle_time: Time | None = None,
    patience: Time | DurationLike | None = None,
    forecast_error: Number | None = None,
    service_level: str | Sequence[Number | timedelta] | None = None,
    max_abandon: Number | None = None,
    max_asa: Time | None = None,
    max_occupancy: Number | None = None,
    waiting_cost: Number | None = None,
    abandon_cost: Number | None = None,
    confidence: Number | None = None,
    target_over: Literal["interval", "day"] = "interval",
    fixed_wage: Number | None = None,
    shift: Time | Sequence[Time] | None = None,
    shifts: str | Sequence[str] | None = None,
    breaks: str | Sequence[str] | None = None,
    work_days: int | None = None,
    flexible_wage: Number | None = None,
    show_rate: Number | None = None,
    show_correlation: Number | None = None,
    attendance: Table | None = None,
    block: Time | None = None,
    max_pool: int | None = None,
    shrinkage: Number | None = None,
    max_fixed: int | None = None,
    starts_every: Time | None = None,
    queues: Literal["carried", "steady"] = "carried",
    time_limit: Time = "2min",
    check: bool = False,
    seed: int = 0,
    contracts: Sequence[Mapping[str, Any]] | None = None,
    pools: Sequence[Mapping[str, Any]] | None = None,
    site: FilePath | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> Schedule:
    """The cheapest shifts and bookings that a search finds for a forecast."""

def assess(
    forecast: Table | None = None,
    *,
    interval: Time | None = None,
    handle_time: Time | None = None,
    patience: Time | DurationLike | None = None,
    forecast_error: Number | None = None,
    service_level: str | Sequence[Number | timedelta] | None = None,
    show_rate: Number | None = None,
    show_correlation: Number | None = None,
    attendance: Table | None = None,
    shrinkage: Number | None = None,
    staff_column: str | None = None,
    invited_column: str | None = None,
    seed: int = 0,
    pools: Sequence[Mapping[str, Any]] | None = None,
    site: FilePath | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
) -> Assessment:
    """The service that a roster really gives, with each queue carried into the next interval."""

def preview(
    forecast: Table | None = None,
    *,
    interval: Time | None = None,
    handle_time: Time | None = None,
    site: FilePath | None = None,
    reading: Reading | None = None,
) -> Preview:
    """What each column of a forecast is taken for, and the intervals that result."""
