"""What a user may say about a file, where it cannot be inferred."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, Literal

from blendstaff.io.files import FilePath
from symbolic.errors import unknown
from symbolic.inputs import Number

CHOICES = {
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "blank_calls": ("zero", "closed"),
    "handle_time_unit": ("ms", "s", "min", "h", "d"),
    "handle_time_is": ("mean", "total"),
    "calls_per": ("interval", "min", "h"),
    "gaps": ("closed", "zero", "uneven"),
}


@dataclass(frozen=True)
class Reading:
    """What settles an ambiguous file. None means "infer it".

    A column is named by its header, or by its position from 1. Columns of counts or of times may
    be added up, as in "5+6".

    Attributes:
        decimal: "point" or "comma".
        date_order: "dmy", "mdy" or "ymd".
        encoding: A codec such as "cp1251".
        sheet: The sheet of a workbook.
        blank_calls: Whether an empty count means "zero" or "closed".
        handle_time_unit: "ms", "s", "min", "h" or "d", for columns of bare numbers.
        start_column: The start of each interval; in a call log, the arrival.
        calls_column: The calls offered.
        scheduled_column: In a record of attendance, those scheduled.
        showed_column: And those who came.
        date_column: The date, if it stands apart from the time.
        end_column: The end of each interval, or of each call.
        length_column: The length of each interval.
        answered_column: The calls answered.
        abandoned_column: The calls abandoned.
        handle_time_column: The whole handle time.
        talk_column: The talk time.
        hold_column: The time on hold.
        wrap_column: The wrap-up time.
        queue_column: The name of the queue.
        open_column: Whether the interval is open: yes or no.
        weight_column: Each interval's share of the `total`.
        wait_column: In a call log, the time in the queue.
        outcome_column: In a call log, whether the call was answered.
        ignore_columns: Columns to leave unread, with commas between.
        handle_time_is: Whether the times are a "mean" for each call, or a "total".
        calls_per: "interval" for counts; "min" or "h" for a rate.
        queue: The queue to plan, or "all" for their sum.
        time_zone: Such as "America/Chicago". Times with an offset are moved into it.
        gaps: Whether missing rows are "closed" or "zero"; or "uneven", if each row lasts until
            the next.
        open: Opening hours, such as "09:00-17:00" or "Mon-Fri 08:00-18:00, Sat 09:00-13:00".
        profile: A file of weights by time of day, over which totals are spread.
        total: The calls to spread over a file that holds only weights.
        answered_as: In a call log, the outcomes that mean answered, with commas between.
        abandoned_as: And those that mean that the caller hung up.

    >>> Reading(decimal="comma", date_order="dmy").decimal
    'comma'
    """

    decimal: Literal["point", "comma"] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: str | None = None
    sheet: str | None = None
    blank_calls: Literal["zero", "closed"] | None = None
    handle_time_unit: Literal["ms", "s", "min", "h", "d"] | None = None
    start_column: str | None = None
    calls_column: str | None = None
    scheduled_column: str | None = None
    showed_column: str | None = None
    date_column: str | None = None
    end_column: str | None = None
    length_column: str | None = None
    answered_column: str | None = None
    abandoned_column: str | None = None
    handle_time_column: str | None = None
    talk_column: str | None = None
    hold_column: str | None = None
    wrap_column: str | None = None
    queue_column: str | None = None
    open_column: str | None = None
    weight_column: str | None = None
    wait_column: str | None = None
    outcome_column: str | None = None
    ignore_columns: str | None = None
    handle_time_is: Literal["mean", "total"] | None = None
    calls_per: Literal["interval", "min", "h"] | None = None
    queue: str | None = None
    time_zone: str | None = None
    gaps: Literal["closed", "zero", "uneven"] | None = None
    open: str | None = None
    profile: FilePath | None = None
    total: Number | None = None
    answered_as: str | None = None
    abandoned_as: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in (None, *choices):
                raise unknown(f"`{name}`", getattr(self, name), choices)

    @classmethod
    def from_options(cls, options: Mapping[str, Any]) -> "Reading":
        """The entries of `options` that are about reading."""
        return cls(**{field.name: options.get(field.name) for field in fields(cls)})
