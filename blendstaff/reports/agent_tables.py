"""The results of `agents` and `history` as rows of text."""

from collections.abc import Mapping, Sequence
from typing import Any

from blendstaff.io.spreadsheets import Rows, rows_under_names
from blendstaff.planning.agents import AgentsNeeded
from blendstaff.planning.history import History
from blendstaff.reports.plan_tables import formatted
from symbolic.errors import counted

_COLUMNS = {
    "start": ("start", "{}"),
    "calls": ("calls", "{:,.0f}"),
    "handle_seconds": ("handle (s)", "{:,.0f}"),
    "on_phones": ("on phones", "{:,}"),
    "agents": ("agents", "{:,}"),
    "service_level": ("service level", "{:.1%}"),
    "asa_seconds": ("ASA (s)", "{:,.0f}"),
    "abandon_probability": ("hang up", "{:.1%}"),
    "occupancy": ("occupancy", "{:.1%}"),
    "hours": ("hours", "{:,.1f}"),
    "fte": ("FTE", "{:,.1f}"),
}


def agent_rows(periods: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """A header, and a row for each interval."""
    return formatted(periods, _COLUMNS)


def total_rows(totals: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """A header, and a row for each day, week or month."""
    return formatted(totals, _COLUMNS)


def agent_sheets(found: AgentsNeeded) -> dict[str, Rows]:
    """The sheets of a workbook."""
    lines = (found.recommendation, *found.assumptions, *found.warnings, *found.notes)
    return {
        "agents": rows_under_names(found.periods),
        "totals": rows_under_names(found.totals),
        "summary": [[line] for line in lines],
    }


def estimate_rows(found: History) -> list[list[str]]:
    """A header, and a row for each figure that the log could tell."""
    figures = [
        ("handle time (s)", found.handle_seconds, "{:,.1f}"),
        ("mean patience, if exponential (s)", found.patience_seconds, "{:,.1f}"),
        ("median patience, by Kaplan–Meier (s)", found.patience_median, "{:,.0f}"),
        ("forecast error", found.forecast_error, "{:.1%}"),
        ("its exponent p", found.demand_exponent, "{:.2f}"),
    ]
    rows = [
        [name, *("not reached" if value is None else form.format(value) for value in values)]
        for name, values, form in figures
        if values and values[0] is not None
    ]
    return [["", "estimate", "low", "high"], *rows]


def log_in_words(found: History) -> str:
    """The size of the log."""
    calls, days = counted(found.calls, "call"), counted(found.days, "day")
    return f"{calls} on {days}; {found.abandoned:,} hung up. Ranges are at 95%."


def learned_arguments(found: History) -> dict[str, str]:
    """`patience` and `forecast_error` as a planner would write them, where the log tells."""
    learned = {}
    if found.patience_seconds:
        learned["patience"] = f"{max(found.patience_seconds.estimate, 1):.0f}s"
    if found.forecast_error and (error := round(100 * min(found.forecast_error.estimate, 0.5))):
        learned["forecast_error"] = f"{error}%"
    return learned
