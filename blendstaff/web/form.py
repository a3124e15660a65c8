"""The fields of the page, in plain words. A request may set these, and nothing else."""

import re
from typing import NamedTuple

from blendstaff.flags import flag_of
from blendstaff.io.reading import CHOICES
from symbolic.errors import NAMED_ARGUMENT


class Field(NamedTuple):
    """An argument of the Python functions, by its `name`."""

    name: str
    label: str
    hint: str = ""
    choices: tuple[str, ...] = ()


GROUPS = {
    "Calls": [
        Field("calls", "Calls", "in one interval"),
        Field("interval", "Interval", "such as 30min; a file usually tells"),
        Field("handle_time", "Handle time (AHT)", "such as 4min, unless the file has it"),
        Field("patience", "Patience", "mean time to hang up; empty if nobody does"),
    ],
    "Goals": [
        Field("service_level", "Service level", "80/20 is 80% answered within 20 s"),
        Field("max_abandon", "Most who hang up", "such as 3%"),
        Field("max_asa", "Longest mean wait (ASA)", "such as 30s"),
        Field("max_occupancy", "Highest occupancy", "such as 90%"),
        Field("waiting_cost", "Cost of waiting", "for an hour of one caller's wait"),
        Field("abandon_cost", "Cost of a lost call", "for each caller who hangs up"),
    ],
    "Staff": [
        Field("fixed_wage", "Employee's wage", "for an hour"),
        Field("flexible_wage", "Flexible worker's wage", "for an hour worked"),
        Field("show_rate", "Show rate", "of those invited, such as 85%"),
        Field("shrinkage", "Shrinkage", "paid time off the phones, such as 25%"),
    ],
    "Shifts": [
        Field("shift", "Shift lengths", "such as 8h, or 8h,4h@26 with a wage"),
        Field("breaks", "Breaks", "such as 30min@3h-5h into a shift"),
        Field("block", "Flexible booking", "such as 3h or 3h-6h; empty for none"),
        Field("shifts", "Shifts with fixed hours", "such as 08:00-14:00,14:00-20:00"),
    ],
}
MORE = [
    Field("show_correlation", "Staying away together", "a correlation, such as 0.05"),
    Field("forecast_error", "Forecast error", "a standard deviation, such as 10%"),
    Field("confidence", "Confidence", "meet the targets on, say, 90% of days"),
    Field("max_fixed", "Most employees at once"),
    Field("max_pool", "Most flexible workers at once"),
    Field("fte_hours", "Full-time week", "in hours; usually 40"),
    Field("work_days", "Days of work a week", "usually 5"),
    Field("starts_every", "Shifts start every", "such as 1h"),
    Field("target_over", "Targets hold for each", "usually each interval", ("interval", "day")),
    Field("queues", "Queues are", "usually carried between intervals", ("carried", "steady")),
    Field("time_limit", "Longest search", "usually 2min"),
]
READING = [
    field._replace(choices=CHOICES.get(field.name, ()))
    for field in (
        Field("date_order", "Order of dates", "day, month and year"),
        Field("decimal", "Decimal mark"),
        Field("handle_time_unit", "Unit of handle times"),
        Field("handle_time_is", "Handle times are", "a mean for a call, or a total"),
        Field("calls_per", "Calls are per"),
        Field("blank_calls", "Empty counts mean"),
        Field("gaps", "Missing rows mean", "uneven: a row lasts until the next"),
        Field("open", "Opening hours", "such as Mon-Fri 08:00-18:00"),
        Field("total", "Total calls", "to spread over a file of weights"),
        Field("queue", "Queue", "its name, or all"),
        Field("sheet", "Sheet", "of a workbook"),
        Field("time_zone", "Time zone", "such as America/Chicago"),
        Field("encoding", "Encoding", "such as cp1251"),
        Field("answered_as", "Outcomes that mean answered", "with commas between"),
        Field("abandoned_as", "Outcomes that mean hung up", "with commas between"),
    )
]
NOT_FOR = {
    "forecast": {"answered_as", "abandoned_as", "wait", "outcome"},
    "log": {
        *("handle_time_is", "calls_per", "blank_calls", "gaps", "open", "total"),
        *("calls", "answered", "abandoned", "length", "weight"),
    },
}
ROLES = {
    "start": "Start",
    "date": "Date",
    "end": "End",
    "length": "Length",
    "calls": "Calls offered",
    "answered": "Calls answered",
    "abandoned": "Calls abandoned",
    "handle_time": "Handle time",
    "talk": "Talk time",
    "hold": "Hold time",
    "wrap": "Wrap-up time",
    "wait": "Wait",
    "outcome": "Outcome",
    "queue": "Queue",
    "open": "Open or closed",
    "weight": "Weight",
}
COLUMNS = {f"{role}_column": label for role, label in ROLES.items()} | {
    "ignore_columns": "Not used"
}
LABELS = COLUMNS | {
    field.name: field.label for group in (*GROUPS.values(), MORE, READING) for field in group
}
EXAMPLE = {
    "handle_time": "4min",
    "patience": "3min",
    "service_level": "80/20",
    "fixed_wage": "24",
    "flexible_wage": "28",
    "show_rate": "85%",
    "shift": "8h,4h",
    "block": "3h",
}


def in_labels(text: str) -> str:
    """The library's words as a sentence of the page, which names each argument by its label."""

    def label(match: re.Match[str]) -> str:
        if match[1] not in LABELS:  # such as a second file, which only the command takes
            return f"{flag_of(match[1])} (in the command only)"
        if match[1] in COLUMNS:
            return f"“{LABELS[match[1]]}” under “Read as”"
        return f"“{LABELS[match[1]]}{'' if match[2] is None else f': {match[2]}'}”"

    return NAMED_ARGUMENT.sub(label, text)


def field_of(error: str) -> str | None:
    """The field that an error is about."""
    return next((name for name, _ in NAMED_ARGUMENT.findall(error) if name in LABELS), None)
