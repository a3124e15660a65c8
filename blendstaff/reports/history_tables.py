"""The result of `history` as rows of text, and as the settings that a planner would write."""

from blendstaff.planning.history import History
from blendstaff.request.values import MOST_FORECAST_ERROR
from symbolic.errors import counted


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
    """`patience` and `forecast_error` as a planner would write them, where the log tells.

    A forecast error that no plan can take is left out, and is not cut down to one that it can.
    """
    learned = {}
    if found.patience_seconds:
        patience = found.patience_seconds.estimate
        learned["patience"] = f"{patience:.0f}s" if patience >= 1 else f"{patience:.6f}s"
    percent = round(100 * found.forecast_error.estimate) if found.forecast_error else 0
    if 0 < percent <= 100 * MOST_FORECAST_ERROR:
        learned["forecast_error"] = f"{percent}%"
    return learned
