"""What a user may say about a file, where it cannot be inferred."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from blendstaff.io.files import FilePath
from blendstaff.options import (
    QUESTIONS,
    TABLE,
    Command,
    Kind,
    documented,
    one_of,
    option,
    options_of,
    text,
)
from symbolic.errors import number
from symbolic.inputs import Number

# The commands that use each reader.
FORECAST: tuple[Command, ...] = (*QUESTIONS, "preview")
LOG: tuple[Command, ...] = ("history",)
ATTENDANCE: tuple[Command, ...] = ("plan", "schedule", "assess", "fit")
_FORECAST_OR_LOG = (*FORECAST, *LOG)
_ANY_FILE = (*FORECAST, *LOG, "fit")

COLUMN = text("NAME")


def _column(label: str, help: str, commands: tuple[Command, ...]) -> Any:
    return option(COLUMN, label=label, help=help, commands=commands)


@dataclass(frozen=True)
class Reading:
    """What settles an ambiguous file. None means "infer it".

    A column is named by its header, or by its position from 1. Columns of counts or of times may
    be added up, as in "5+6".

    Attributes:
        {options}

    >>> Reading(decimal="comma", date_order="dmy").decimal
    'comma'
    """

    decimal: Literal["point", "comma"] | None = option(
        one_of("point", "comma"),
        label="Decimal mark",
        help="The decimal mark of the file's numbers.",
        commands=_ANY_FILE,
    )
    date_order: Literal["dmy", "mdy", "ymd"] | None = option(
        one_of("dmy", "mdy", "ymd"),
        label="Order of dates",
        help="The order of day, month and year.",
        commands=_FORECAST_OR_LOG,
    )
    encoding: str | None = option(
        text("CODEC"),
        label="Encoding",
        help="The encoding of a text file, such as cp1251.",
        commands=_ANY_FILE,
    )
    sheet: str | None = option(
        text("NAME"), label="Sheet", help="The sheet of a workbook.", commands=_ANY_FILE
    )
    blank_calls: Literal["zero", "closed"] | None = option(
        one_of("zero", "closed"),
        label="Empty counts mean",
        help="What an empty count of calls means.",
        commands=FORECAST,
    )
    handle_time_unit: Literal["ms", "s", "min", "h", "d"] | None = option(
        one_of("ms", "s", "min", "h", "d"),
        label="Unit of handle times",
        help="The unit of times that are bare numbers.",
        commands=_FORECAST_OR_LOG,
    )
    start_column: str | None = _column(
        "Start", "The start of each interval; in a call log, the arrival.", _FORECAST_OR_LOG
    )
    calls_column: str | None = _column("Calls offered", "The calls offered.", FORECAST)
    scheduled_column: str | None = _column(
        "Scheduled", "In a record of attendance, those who were scheduled.", ATTENDANCE
    )
    showed_column: str | None = _column(
        "Showed", "In a record of attendance, those who came.", ATTENDANCE
    )
    date_column: str | None = _column(
        "Date", "The date, if it stands apart from the time.", _FORECAST_OR_LOG
    )
    end_column: str | None = _column(
        "End", "The end of each interval, or of each call.", _FORECAST_OR_LOG
    )
    length_column: str | None = _column("Length", "The length of each interval.", FORECAST)
    answered_column: str | None = _column("Calls answered", "The calls answered.", FORECAST)
    abandoned_column: str | None = _column("Calls abandoned", "The calls abandoned.", FORECAST)
    handle_time_column: str | None = _column(
        "Handle time", "The whole handle time.", _FORECAST_OR_LOG
    )
    talk_column: str | None = _column("Talk time", "The talk time.", _FORECAST_OR_LOG)
    hold_column: str | None = _column("Hold time", "The time on hold.", _FORECAST_OR_LOG)
    wrap_column: str | None = _column("Wrap-up time", "The wrap-up time.", _FORECAST_OR_LOG)
    queue_column: str | None = _column("Queue", "The name of the queue.", _FORECAST_OR_LOG)
    open_column: str | None = _column(
        "Open or closed", "Whether the interval is open: yes or no.", FORECAST
    )
    weight_column: str | None = _column("Weight", "Each interval's share of the total.", FORECAST)
    wait_column: str | None = _column("Wait", "In a call log, the time in the queue.", LOG)
    outcome_column: str | None = _column(
        "Outcome", "In a call log, whether the call was answered.", LOG
    )
    ignore_columns: str | None = option(
        text("A,B"),
        label="Not used",
        help="Columns to leave unread, with commas between.",
        commands=_FORECAST_OR_LOG,
        place="none",  # the page sets it from the roles that are chosen for the columns
    )
    handle_time_is: Literal["mean", "total"] | None = option(
        one_of("mean", "total"),
        label="Handle times are",
        help="Whether a time is the mean for a call, or the total for the interval.",
        commands=FORECAST,
    )
    calls_per: Literal["interval", "min", "h"] | None = option(
        one_of("interval", "min", "h"),
        label="Calls are per",
        help="Whether the calls are a count for the interval, or a rate.",
        commands=FORECAST,
    )
    queue: str | None = option(
        text("NAME"),
        label="Queue",
        help='The queue to take, or "all" for the sum of them.',
        commands=_FORECAST_OR_LOG,
    )
    time_zone: str | None = option(
        text("ZONE"),
        label="Time zone",
        help="The zone to move times with an offset into, such as America/Chicago.",
        commands=_FORECAST_OR_LOG,
    )
    gaps: Literal["closed", "zero", "uneven"] | None = option(
        one_of("closed", "zero", "uneven"),
        label="Missing rows mean",
        help='What missing rows mean. With "uneven", each row lasts until the next.',
        commands=FORECAST,
    )
    open: str | None = option(
        text("HOURS"),
        label="Opening hours",
        help='The opening hours, such as 09:00-17:00 or "Mon-Fri 08:00-18:00, Sat 09:00-13:00".',
        commands=FORECAST,
    )
    profile: FilePath | None = option(
        TABLE,
        label="Profile",
        help="A file of weights by time of day, over which totals are spread.",
        commands=FORECAST,
    )
    total: Number | None = option(
        Kind(number, "Number", "N"),
        label="Total calls",
        help="The calls to spread over a file that holds only weights.",
        commands=FORECAST,
    )
    answered_as: str | None = option(
        text("A,B"),
        label="Outcomes that mean answered",
        help="The outcomes that mean that a call was answered, with commas between.",
        commands=LOG,
    )
    abandoned_as: str | None = option(
        text("A,B"),
        label="Outcomes that mean hung up",
        help="The outcomes that mean that the caller hung up, with commas between.",
        commands=LOG,
    )

    def __post_init__(self) -> None:
        for each in READING_OPTIONS:
            if each.kind.choices and getattr(self, each.field) is not None:
                each.parse(getattr(self, each.field))

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Reading":
        """The entries of `options` that are about reading."""
        return cls(**{each.field: options.get(each.name) for each in READING_OPTIONS})


READING_OPTIONS = options_of(Reading)
Reading.__doc__ = documented(Reading.__doc__, {each.name: each.help for each in READING_OPTIONS})
