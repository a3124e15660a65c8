"""Every option of the planners' commands, declared once, in the sections of a `Site`.

Times are in seconds, and shares run from 0 to 1. `Reading` declares the options for files.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar, Literal

from blendstaff.options import QUESTIONS, TABLE, Command, one_of, option, text
from blendstaff.request.values import (
    CORRELATION,
    FORECAST_ERROR,
    MONEY,
    PATIENCE,
    SERVICE_LEVEL,
    SWITCH,
    TIME,
    WAGE,
    ServiceLevel,
    a_count,
    a_number,
    a_share,
)
from blendstaff.request.work_rules import (
    BLOCK,
    BREAKS,
    SHIFT_HOURS,
    SHIFT_LENGTHS,
    BlockRule,
    BreakRule,
    ShiftRule,
)
from symbolic.errors import InputError

if TYPE_CHECKING:
    from blendstaff.io.cells import Table
    from numeric.distributions.durations import Duration

_WITH_WAGES: tuple[Command, ...] = ("plan", "schedule")
_WITH_SAMPLED_DAYS: tuple[Command, ...] = ("plan", "schedule", "assess")
_WITH_TARGETS: tuple[Command, ...] = ("agents", "plan", "schedule")


@dataclass(frozen=True, kw_only=True)
class Calls:
    """The calls, and the callers."""

    title: ClassVar = "Calls"

    count: float | None = option(
        a_number(),
        name="calls",
        label="Calls",
        help="The calls of one interval, in place of a forecast.",
        commands=["agents"],
        replaces=("forecast",),
    )
    interval: float | None = option(
        TIME,
        label="Interval",
        help="The length of an interval, such as 30min. Finer rows are summed to it.",
        commands=[*QUESTIONS, "preview", "history"],
    )
    handle_time: float | None = option(
        TIME,
        label="Handle time (AHT)",
        help="The mean length of a call, such as 4min, wherever the forecast gives none.",
        commands=[*QUESTIONS, "preview"],
        example="4min",
    )
    patience: "Duration | None" = option(
        PATIENCE,
        label="Patience",
        help=(
            "The mean time before a caller hangs up, or a law such as "
            '"weibull(mean=3min, shape=2)". Without it, nobody hangs up.'
        ),
        commands=QUESTIONS,
        example="3min",
    )
    forecast_error: float = option(
        FORECAST_ERROR,
        unset=0.0,
        label="Forecast error",
        help="The standard deviation of the call rate, as a share of the forecast, such as 10%.",
        commands=_WITH_SAMPLED_DAYS,
        place="more",
    )
    correlation: float = option(
        CORRELATION,
        unset=0.0,
        label="Turnout moves with calls",
        help=(
            "The correlation between the forecast's error and the turnout, from -0.99 to 0.99. It "
            "is below 0 if a storm brings calls and keeps workers home."
        ),
        commands=["plan"],
        place="more",
    )


@dataclass(frozen=True, kw_only=True)
class Goals:
    """What good service is: targets to meet, costs to weigh against wages, or both."""

    title: ClassVar = "Goals"

    service_level: ServiceLevel | None = option(
        SERVICE_LEVEL,
        label="Service level",
        help="A target such as 80/20, which is 80% of all calls answered within 20 s.",
        commands=QUESTIONS,
        example="80/20",
    )
    max_abandon: float | None = option(
        a_share(maybe_percent=True),
        label="Most who hang up",
        help="A target for the share of callers who hang up, such as 3%.",
        commands=_WITH_TARGETS,
    )
    max_asa: float | None = option(
        TIME,
        label="Longest mean wait (ASA)",
        help="A target for the mean wait of answered callers, such as 30s.",
        commands=_WITH_TARGETS,
    )
    max_occupancy: float | None = option(
        a_share(),
        label="Highest occupancy",
        help="A target for the share of their time on the phones that workers are busy.",
        commands=_WITH_TARGETS,
    )
    waiting_cost: float = option(
        MONEY,
        unset=0.0,
        label="Cost of waiting",
        help="The cost of one caller's waiting for an hour.",
        commands=_WITH_WAGES,
    )
    abandon_cost: float = option(
        MONEY,
        unset=0.0,
        label="Cost of a lost call",
        help="The cost of a caller who hangs up.",
        commands=_WITH_WAGES,
    )
    confidence: float | None = option(
        a_share(most=0.9999),
        label="Confidence",
        help=(
            "Meet each target on this share of days, instead of on average. Only turnout and "
            "forecast error are counted."
        ),
        commands=_WITH_WAGES,
        place="more",
    )
    target_over: Literal["interval", "day"] = option(
        one_of("interval", "day"),
        default="interval",
        label="Targets hold for each",
        help="Whether the service level and abandonment hold in each interval, or over each day.",
        commands=["schedule"],
        place="more",
    )

    def __post_init__(self) -> None:
        has_daily_target = self.service_level is not None or self.max_abandon is not None
        if self.by_day and (self.confidence is not None or not has_daily_target):
            raise InputError(
                "`target_over='day'` needs `service_level` or `max_abandon`, and no `confidence`"
            )

    @property
    def by_day(self) -> bool:
        """Whether the service level and abandonment are for whole days."""
        return self.target_over == "day"

    @property
    def has_target(self) -> bool:
        """Whether any target is given."""
        targets = (self.service_level, self.max_abandon, self.max_asa, self.max_occupancy)
        return any(target is not None for target in targets)


@dataclass(frozen=True, kw_only=True)
class Contract:
    """A group of employees with the same wage and the same rules of work."""

    title: ClassVar = "Employees"

    name: str = "employees"
    wage: float | None = option(
        WAGE,
        name="fixed_wage",
        label="Employee's wage",
        help="An employee's wage for an hour.",
        commands=_WITH_WAGES,
        example="24",
    )
    shift: tuple[ShiftRule, ...] = option(
        SHIFT_LENGTHS,
        unset=(),
        label="Shift lengths",
        help="The lengths of a shift, such as 8h, or 4h@26 with a wage of its own; by default 8h.",
        commands=["schedule"],
        example="8h,4h",
        replaces=("shifts",),
    )
    shifts: tuple[ShiftRule, ...] = option(
        SHIFT_HOURS,
        unset=(),
        label="Shifts with fixed hours",
        help="Shifts with fixed hours, such as 08:00-14:00,14:00-20:00.",
        commands=_WITH_WAGES,
        replaces=("shift",),
    )
    breaks: tuple[BreakRule, ...] = option(
        BREAKS,
        unset=(),
        label="Breaks",
        help="Paid breaks, such as 30min@3h-5h: between those hours of each shift that is as long.",
        commands=["schedule"],
    )
    work_days: int | None = option(
        a_count(least=1, most=7),
        label="Days of work a week",
        help="The consecutive days of the week that an employee works; by default up to five.",
        commands=["schedule"],
        place="more",
    )


@dataclass(frozen=True, kw_only=True)
class Pool:
    """A group of flexible workers with the same wage and the same turnout."""

    title: ClassVar = "Flexible workers"

    name: str = "flexible workers"
    wage: float | None = option(
        WAGE,
        name="flexible_wage",
        label="Flexible worker's wage",
        help="A flexible worker's wage for an hour worked.",
        commands=_WITH_WAGES,
        example="28",
    )
    show_rate: float | None = option(
        a_share(positive=True),
        label="Show rate",
        help="The share of invited workers who come, such as 85%.",
        commands=_WITH_SAMPLED_DAYS,
        example="85%",
        replaces=("attendance",),
    )
    show_correlation: float | None = option(
        a_share(most=0.99),
        label="Staying away together",
        help="The correlation between two workers' coming, such as 0.05; by default 0.",
        commands=_WITH_SAMPLED_DAYS,
        place="more",
    )
    attendance: "Table | None" = option(
        TABLE,
        label="Attendance",
        help="A record of attendance, from which to estimate the show rate and the correlation.",
        commands=[*_WITH_SAMPLED_DAYS, "fit"],
        replaces=("show_rate", "show_correlation"),
    )
    block: BlockRule | None = option(
        BLOCK,
        label="Flexible booking",
        help="The length of a booking, such as 3h or 3h-6h. Without it, nobody is booked.",
        commands=["schedule"],
        example="3h",
    )
    max_pool: int | None = option(
        a_count(),
        label="Most flexible workers at once",
        help="The most flexible workers to invite at once.",
        commands=_WITH_WAGES,
        place="more",
    )

    def __post_init__(self) -> None:
        has_figures = self.show_rate is not None or self.show_correlation is not None
        if has_figures and self.attendance is not None:
            raise InputError(
                "give `attendance`, or `show_rate` and `show_correlation`, but not both"
            )


@dataclass(frozen=True, kw_only=True)
class Workforce:
    """What holds across all contracts and pools."""

    title: ClassVar = "All staff"

    shrinkage: float = option(
        a_share(most=0.9),
        unset=0.0,
        label="Shrinkage",
        help="The share of paid time off the phones, such as 25%, apart from scheduled breaks.",
        commands=QUESTIONS,
    )
    max_fixed: int | None = option(
        a_count(),
        label="Most employees at once",
        help="The most employees on the phones at once.",
        commands=_WITH_WAGES,
        place="more",
    )
    starts_every: float | None = option(
        TIME,
        label="Shifts start every",
        help="Shifts and bookings start on these steps of the clock, such as 1h, or at opening.",
        commands=["schedule"],
        place="more",
    )
    fte_hours: float = option(
        a_number(positive=True, most=168),
        default=40,
        label="Full-time week",
        help="The paid hours of a full-time week.",
        commands=["agents"],
        place="more",
    )


@dataclass(frozen=True, kw_only=True)
class Roster:
    """Where the forecast holds the staff that are to be assessed."""

    title: ClassVar = "The roster"

    staff_column: str | None = option(
        text("NAME"),
        label="Staff",
        help="The column of the staff who are sure to be there.",
        commands=["assess"],
    )
    invited_column: str | None = option(
        text("NAME"),
        label="Invited",
        help=(
            "The column of invited flexible workers. Each is taken to be booked for as long as "
            "the day's numbers allow."
        ),
        commands=["assess"],
    )


@dataclass(frozen=True, kw_only=True)
class Search:
    """How the answer is worked out."""

    title: ClassVar = "The search"

    queues: Literal["carried", "steady"] = option(
        one_of("carried", "steady"),
        default="carried",
        label="Queues are",
        help="Whether each queue is carried into the next interval, or is in its steady state.",
        commands=["schedule"],
        place="more",
    )
    time_limit: float = option(
        TIME,
        default="2min",
        label="Longest search",
        help="The time for the search. A first schedule that meets the targets may take longer.",
        commands=["schedule"],
        place="more",
    )
    check: bool = option(
        SWITCH,
        default=False,
        label="Check with carried queues",
        help="Beside the steady state, also give the service level with queues carried over.",
        commands=_WITH_WAGES,
        place="none",
    )
    seed: int = option(
        a_count(),
        default=0,
        label="Seed",
        help="The seed for the days that are sampled.",
        commands=_WITH_SAMPLED_DAYS,
        place="none",
    )
