"""What the planner asks for, checked and brought to hours and shares."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from blendstaff.io.timetable import DAY, Timetable
from blendstaff.io.units import seconds, share, spoken
from numeric._numerics.arrays import Array
from numeric.evaluation.intervals import Target
from numeric.model import ShowUp
from symbolic.errors import InputError, number, quoted

DEFAULT_TARGET_SECONDS = 20.0
_SHIFT = re.compile(r"\s*(\d{1,2})(?::([0-5]\d))?\s*[-–]\s*(\d{1,2})(?::([0-5]\d))?\s*")


class Shift(NamedTuple):
    """Seconds of each day, which may run past midnight."""

    name: str
    start: int
    length: int

    def holds(self, clock: Array) -> Array:
        """Whether each time of day lies in the shift."""
        return (clock - self.start) % DAY < self.length


@dataclass(frozen=True)
class Brief:
    """Wages and the waiting cost are per hour; `patience` and `within` are in seconds."""

    patience: float
    fixed_wage: float
    flexible_wage: float
    waiting_cost: float
    abandon_cost: float
    show_up: ShowUp
    targets: list[Target]
    within: float
    confidence: float | None
    max_pool: int | None
    max_fixed: int | None
    forecast_error: float
    shrinkage: float
    shifts: list[Shift]

    def __post_init__(self) -> None:
        if not (self.waiting_cost or self.abandon_cost or self.targets):
            raise InputError(
                "say what good service is worth: give --waiting-cost or --abandon-cost, or a "
                "target such as --service-level 80/20"
            )
        if self.confidence is not None and not self.targets:
            raise InputError("--confidence needs a target, such as --service-level 80/20")
        if 0 < self.forecast_error < 1e-4:
            raise InputError("--forecast-error must be 0, or at least 0.01%")

    @property
    def cost_per_abandoned(self) -> float:
        """Callers wait one mean patience in all for each one who hangs up."""
        return self.abandon_cost + self.waiting_cost * self.patience / 3600


def _service_level(value: Any) -> tuple[float, float]:
    parts = value.split("/") if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(
            f"--service-level needs a percentage and seconds, as in 80/20, not {quoted(value)}"
        )
    percent = str(parts[0]).strip()
    level = number("--service-level", percent.removesuffix("%"), positive=True, most=100)
    level = level if level < 1 and not percent.endswith("%") else level / 100
    if level > 1 - 1e-6:
        raise InputError(
            "--service-level: no staff can answer every call in time; ask for less than 100"
        )
    time = parts[1]
    bare = re.fullmatch(r"[-+\d.\s]+", str(time))
    return level, number("--service-level", time, most=DAY) if bare else seconds(
        "--service-level", time
    )


def targets_from(
    service_level: Any, max_abandon: Any, max_occupancy: Any
) -> tuple[list[Target], float]:
    """The targets, and the seconds within which a call counts as answered in time."""
    targets, within = [], DEFAULT_TARGET_SECONDS
    if service_level is not None:
        level, within = _service_level(service_level)
        name = f"{100 * level:g}% answered within {spoken(within) if within else '0 s'}"
        targets.append(Target(name, "late", 1 - level))
    for flag, value, measure, name, least in (
        ("--max-abandon", max_abandon, "abandon", "at most {:g}% hanging up", 1e-6),
        ("--max-occupancy", max_occupancy, "occupancy", "occupancy of at most {:g}%", 0.05),
    ):
        if value is not None:
            if (most := share(flag, value)) < least:
                raise InputError(
                    f"{flag}: no staff can meet {100 * most:g}%; the least is {100 * least:g}%"
                )
            targets.append(Target(name.format(100 * most), measure, most))
    return targets, within


def shifts_from(value: Any) -> list[Shift]:
    """Shifts from "07:00-14:00,14:00-21:00", or from a list of such ranges."""
    shifts: list[Shift] = []
    for text in value.split(",") if isinstance(value, str) else value or []:
        match = _SHIFT.fullmatch(str(text))
        start, end = (
            (3600 * int(match[i]) + 60 * int(match[i + 1] or 0) for i in (1, 3))
            if match
            else (DAY, 0)
        )
        if start >= DAY or end > DAY:
            raise InputError(f"--shifts: {quoted(text)} is not a range such as 07:00-14:00")
        name = "-".join(f"{time // 3600:02}:{time // 60 % 60:02}" for time in (start, end))
        shift = Shift(name, start, (end - start) % DAY or DAY)
        for other in shifts:
            if other.holds(shift.start) or shift.holds(other.start):
                raise InputError(
                    f"--shifts: {other.name} and {name} overlap; split them where they meet"
                )
        shifts.append(shift)
    return shifts


def intervals_by_shift(table: Timetable, shifts: list[Shift]) -> dict[str | None, Array]:
    """The intervals of each shift; under None, those that no shift covers."""
    if not shifts:
        return {"all": np.arange(len(table.starts))}
    if table.clock is None:
        raise InputError("--shifts needs a forecast with times of day")
    groups: dict[str | None, Array] = {}
    for shift in shifts:
        for edge in (shift.start, shift.start + shift.length):
            into = (edge - table.clock) % DAY
            if (cut := np.flatnonzero((into > 0) & (into < table.lengths))).size:
                raise InputError(
                    f"--shifts: {shift.name} starts or ends inside the interval "
                    f"{table.starts[cut[0]]}"
                )
        groups[shift.name] = np.flatnonzero(shift.holds(table.clock))
        if not groups[shift.name].size:
            raise InputError(f"--shifts: the forecast has no interval in {shift.name}")
    outside = np.setdiff1d(np.arange(len(table.starts)), np.concatenate(list(groups.values())))
    return groups | ({None: outside} if outside.size else {})
