"""Results as the text, tables, charts and files that the page shows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from blendstaff.io.spreadsheets import workbook_bytes
from blendstaff.planning.agents import AgentsNeeded
from blendstaff.planning.history import History
from blendstaff.planning.preview import Preview
from blendstaff.planning.remarks import ONE_LEVEL
from blendstaff.planning.schedule_result import Schedule
from blendstaff.planning.staffing_plan import StaffingPlan
from blendstaff.reports import agent_tables, charts, plan_page, plan_tables
from blendstaff.web.form import field_of, in_labels
from symbolic.errors import counted

_MOST_LISTED, _MOST_DAYS = 400, 7
_SVG = '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'


@dataclass(frozen=True)
class View:
    """`content` is sent at once. Each of the `files` is made only when it is asked for."""

    content: dict[str, Any]
    files: dict[str, Callable[[], bytes]] = field(default_factory=dict)


def _sentences(texts: Iterable[str]) -> list[str]:
    return [f"{text[0].upper()}{text[1:].removesuffix('.')}." for text in map(in_labels, texts)]


def mistake(error: str) -> dict[str, Any]:
    """An error, and the field to show it at."""
    return {"message": in_labels(error), "field": field_of(error)}


def _table(title: str, records: list[Any], rows: Callable[[Any], Any]) -> dict[str, Any]:
    if len(records) > _MOST_LISTED:
        title += f": the first {_MOST_LISTED} of {len(records):,}"
    return {"title": title, "rows": rows(records[:_MOST_LISTED])}


def _figure(label: str, value: float, digits: int = 0, unit: str = "") -> dict[str, Any]:
    text = f"{value:,.{digits}f}{unit}"
    return {"label": label, "value": value, "digits": digits, "unit": unit, "text": text}


def _image(draw: Callable[[], str]) -> bytes:
    with charts.charting():
        return draw().replace("<svg", _SVG, 1).encode()


def _reading(
    columns: list[dict[str, Any]], problem: str | None, notes: list[str], **more: Any
) -> View:
    doubt = mistake(problem) if problem else None
    return View({"columns": columns, "problem": doubt, "notes": _sentences(notes)} | more)


def of_preview(found: Preview) -> View:
    """How a forecast was read."""
    if found.problem:
        return _reading(found.columns, found.problem, found.notes)
    periods = found.periods
    summary = (
        f"{counted(len(periods), 'interval')} with {sum(row['calls'] for row in periods):,.0f} "
        f"calls, from {periods[0]['start']} to {periods[-1]['start']}."
    )
    return _reading(found.columns, None, found.notes, summary=summary)


def of_history(columns: list[dict[str, Any]], found: History | None, problem: str | None) -> View:
    """How a call log was read, and the fields that it can fill."""
    if found is None:
        return _reading(columns, problem, [])
    return _reading(
        columns,
        None,
        found.notes,
        summary=f"{agent_tables.log_in_words(found)} Their typical week is the forecast.",
        estimates=agent_tables.estimate_rows(found),
        learned=agent_tables.learned_arguments(found),
    )


def _of_agents(found: AgentsNeeded) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    periods = found.periods
    figures = [_figure("agents at the peak", max(period["agents"] for period in periods))]
    tables, drawings = [_table("Every interval", periods, agent_tables.agent_rows)], {}
    if len(periods) > 1:
        figures += [_figure("paid hours", found.hours, 1), _figure("FTE", found.fte, 1)]
        tables.insert(0, _table("Totals", found.totals, agent_tables.total_rows))
        drawings["Agents needed"] = partial(charts.agents_chart, charts.busiest_stretch(periods))
    else:
        figures += [
            _figure(label, 100 * periods[0][name], 1, "%")
            for label, name in (("answered in time", "service_level"), ("occupancy", "occupancy"))
        ]
    files = {"agents.xlsx": lambda: workbook_bytes(agent_tables.agent_sheets(found))}
    return {"figures": figures, "tables": tables, "remarks": []}, drawings, files


def _of_staffing(
    found: StaffingPlan | Schedule,
) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
    charted = charts.busiest_stretch(found.periods)
    tables = [
        {"title": "Against the alternatives", "rows": plan_tables.alternative_rows(found)},
        _table("Every interval", found.periods, plan_tables.period_rows),
    ]
    drawings = {
        "Demand and staff": partial(charts.staff_chart, charted),
        "How sure the service is": partial(charts.service_chart, charted),
    }
    if isinstance(found, StaffingPlan):
        employees, remarks = found.fixed, [found.sensitivity, ONE_LEVEL]
        drawings["Cost against the number of employees"] = partial(plan_page.cost_chart, found)
        files = {
            "plan.xlsx": lambda: workbook_bytes(plan_tables.plan_sheets(found)),
            "plan.html": lambda: plan_page.plan_report(found).encode(),
        }
    else:
        employees, remarks = found.employees, [found.certainty]
        tables.insert(1, _table("Shifts and bookings", found.shifts, plan_tables.shift_rows))
        for name, day in plan_page.days_of(found)[:_MOST_DAYS]:
            drawings[f"Who works when: {name}"] = partial(charts.gantt_chart, day, found.shifts)
        files = {
            "schedule.xlsx": lambda: workbook_bytes(plan_tables.schedule_sheets(found)),
            "schedule.html": lambda: plan_page.schedule_report(found).encode(),
        }
    figures = [
        _figure("expected cost", found.cost, 2),
        _figure("employees", employees),
        _figure("most invited at once", found.pool),
        _figure(f"answered within {found.within_seconds:g} s", 100 * found.service_level, 1, "%"),
        _figure("hang up", 100 * found.abandon_probability, 1, "%"),
    ]
    return {"figures": figures, "tables": tables, "remarks": remarks}, drawings, files


def of_answer(found: AgentsNeeded | StaffingPlan | Schedule, command: str) -> View:
    """A recommendation, with all that stands behind it."""
    content, drawings, files = (
        _of_agents(found) if isinstance(found, AgentsNeeded) else _of_staffing(found)
    )
    is_cut = len(charts.busiest_stretch(found.periods)) < len(found.periods)
    images = {f"chart-{i}.svg": partial(_image, draw) for i, draw in enumerate(drawings.values())}
    notes = [note for note in found.notes if note not in found.warnings]
    return View(
        content
        | {
            "recommendation": found.recommendation,
            "warnings": _sentences(found.warnings),
            "assumptions": _sentences(
                [*found.assumptions, *notes, *["the charts show the busiest stretch"] * is_cut]
            ),
            "remarks": _sentences(content["remarks"]),
            "charts": [
                {"title": title, "file": name} for title, name in zip(drawings, images, strict=True)
            ],
            "downloads": list(files),
            "command": command,
        },
        files | images,
    )
