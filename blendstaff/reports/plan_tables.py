"""A plan's tables as text, for the terminal and the report. The first row is the header."""

from collections.abc import Mapping, Sequence
from typing import Any

from blendstaff.io.spreadsheets import Rows, rows_under_names
from blendstaff.planning.roster import Assessment
from blendstaff.planning.schedule_result import Schedule
from blendstaff.planning.staffing_plan import StaffingPlan
from symbolic.errors import counted

_ALTERNATIVES = {
    "fixed_only": "Employees only",
    "flexible_only": "Flexible workers only",
    "ignoring_no_shows": "Ignoring no-shows",
}
_COLUMNS = {
    "start": ("start", "{}"),
    "label": ("label", "{}"),
    "calls": ("calls", "{:,.6g}"),
    "fixed": ("employees", "{:,}"),
    "invited": ("invite", "{:,}"),
    "service_level": ("in time", "{:.1%}"),
    "service_level_margin": ("±", "{:.1%}"),
    "steady_service_level": ("if steady", "{:.1%}"),
    "service_level_low": ("on a bad day", "{:.1%}"),
    "abandon_probability": ("hang up", "{:.1%}"),
    "occupancy": ("busy", "{:.1%}"),
    "replayed_service_level": ("replayed", "{:.1%}"),
}


def formatted(
    records: Sequence[Mapping[str, Any]], columns: Mapping[str, tuple[str, str]]
) -> list[list[str]]:
    """Those of `columns` that the records have, each with its title and its format."""
    shown = {name: column for name, column in columns.items() if name in records[0]}
    rows = [[form.format(record[name]) for name, (_, form) in shown.items()] for record in records]
    return [[title for title, _ in shown.values()], *rows]


def period_rows(periods: Sequence[dict[str, Any]]) -> list[list[str]]:
    """The intervals. A ! marks a replayed figure that is far from the steady-state one."""
    is_exact = not any(period.get("service_level_margin") for period in periods)
    shown = {name: each for name, each in _COLUMNS.items() if not (is_exact and "margin" in name)}
    rows = formatted(periods, shown)
    for row, period in zip(rows[1:], periods, strict=True):
        row[-1] = f"! {row[-1]}" if period.get("misleading") else row[-1]
    return rows


def shift_rows(shifts: Sequence[Mapping[str, Any]]) -> list[list[str]]:
    """Shifts and bookings in order of time."""
    rows = [
        [
            row["start"],
            f"team {row['team']}" if row["team"] else "flexible",
            f"{row['minutes'] / 60:g}",
            f"{row['workers']:,}",
            _breaks(row),
        ]
        for row in shifts
    ]
    rows.insert(0, ["start", "who", "hours", "workers", "breaks"])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def _breaks(row: Mapping[str, Any]) -> str:
    return "; ".join(
        f"{rest['start'].rpartition(' ')[2]} for {rest['minutes']:g} min" for rest in row["breaks"]
    )


def alternative_rows(plan: StaffingPlan | Schedule) -> list[list[str]]:
    """The recommended plan beside the three others."""
    rows = [
        [
            "plan",
            "employees" if isinstance(plan, StaffingPlan) else "most employees at once",
            "largest pool",
            "cost",
            "against this plan",
            "misses a target",
        ],
        ["Recommended", f"{plan.fixed:,}", f"{plan.pool:,}", f"{plan.cost:,.2f}", "", ""],
    ]
    for name, other in plan.alternatives.items():
        missed = f"in {counted(other['missed'], 'interval')}" if other["missed"] else ""
        figures = ["", "", "not possible", ""]
        if other["cost"] is not None and other["extra_cost"] is not None:
            extra = f"{other['extra_cost']:+,.2f} ({other['extra_cost'] / (plan.cost or 1):+.1%})"
            figures = [f"{other['fixed']:,}", f"{other['pool']:,}", f"{other['cost']:,.2f}", extra]
        rows.append([_ALTERNATIVES[name], *figures, missed])
    return rows if any(row[-1] for row in rows[1:]) else [row[:-1] for row in rows]


def _summary(result: StaffingPlan | Schedule | Assessment, *first: Sequence[str]) -> Rows:
    return [
        *first,
        [],
        *([line] for line in (*result.assumptions, *result.warnings, *result.notes)),
    ]


def plan_sheets(plan: StaffingPlan) -> dict[str, Rows]:
    """The sheets of a workbook."""
    summary = _summary(plan, [plan.recommendation], [plan.sensitivity], [], *alternative_rows(plan))
    return {"plan": rows_under_names(plan.periods), "summary": summary}


def schedule_sheets(schedule: Schedule) -> dict[str, Rows]:
    """The shifts and bookings by day come first, for the person who runs the floor."""
    shifts = [
        {"day": row["start"].rpartition(" ")[0], **row, "breaks": _breaks(row)}
        for row in schedule.shifts
    ]
    summary = _summary(
        schedule, [schedule.recommendation], [schedule.certainty], [], *alternative_rows(schedule)
    )
    return {
        "shifts": rows_under_names(shifts),
        "intervals": rows_under_names(schedule.periods),
        "summary": summary,
    }


def assessment_sheets(assessment: Assessment) -> dict[str, Rows]:
    """The sheets of a workbook."""
    return {
        "intervals": rows_under_names(assessment.periods),
        "summary": _summary(assessment, [assessment.summary]),
    }


def service_in_words(result: StaffingPlan | Schedule) -> str:
    """The service level and the abandonment of all calls."""
    return (
        f"{result.service_level:.1%} of calls are answered within {result.within_seconds:g} s, "
        f"and {result.abandon_probability:.1%} of callers hang up."
    )
