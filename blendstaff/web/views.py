"""Results as the text, tables, charts and files that the page shows."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from blendstaff.io.spreadsheets import workbook_bytes
from blendstaff.planning.history import History
from blendstaff.planning.preview import Preview
from blendstaff.planning.results.agents_needed import AgentsNeeded
from blendstaff.planning.results.answer import Answer
from blendstaff.planning.results.staffing_plan import StaffingPlan
from blendstaff.planning.results.table import Table
from blendstaff.reports import charts, history_tables
from blendstaff.reports.answer_page import MOST_DAYS_DRAWN, report_of
from blendstaff.reports.workbook import sheets_of
from blendstaff.web.form import field_of, in_labels
from symbolic.errors import counted

_MOST_LISTED = 400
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


def _table(table: Table) -> dict[str, Any]:
    title = table.title
    if len(table) > _MOST_LISTED:
        title += f": the first {_MOST_LISTED} of {len(table):,}"
    return {"title": title, "rows": table.first(_MOST_LISTED).text()}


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
        summary=f"{history_tables.log_in_words(found)} Their typical week is the forecast.",
        estimates=history_tables.estimate_rows(found),
        learned=history_tables.learned_arguments(found),
    )


def _drawings(answer: Answer[Any], charted: Table) -> dict[str, Callable[[], str]]:
    """The maker of each chart, by its title."""
    if isinstance(answer.result, AgentsNeeded):
        return {"Agents needed": partial(charts.agents_chart, charted)} if len(charted) > 1 else {}
    drawings: dict[str, Callable[[], str]] = {
        "Demand and staff": partial(charts.staff_chart, charted),
        "How sure the service is": partial(charts.service_chart, charted),
    }
    if isinstance(answer.result, StaffingPlan):
        drawings["Cost against the number of employees"] = partial(charts.cost_chart, answer.result)
    if answer.shifts is not None:
        for name, day in charts.days_of(answer.intervals)[:MOST_DAYS_DRAWN]:
            drawings[f"Who works when: {name}"] = partial(charts.gantt_chart, day, answer.shifts)
    return drawings


def of_answer(answer: Answer[Any], name: str, command: str) -> View:
    """A recommendation with all that stands behind it, and its files under this `name`."""
    result, charted = answer.result, charts.busiest_stretch(answer.intervals)
    downloads = {f"{name}.xlsx": lambda: workbook_bytes(sheets_of(answer))}
    if not isinstance(result, AgentsNeeded):
        downloads[f"{name}.html"] = lambda: report_of(answer).encode()
    drawings = _drawings(answer, charted)
    images = {f"chart-{i}.svg": partial(_image, draw) for i, draw in enumerate(drawings.values())}
    totals = answer.totals if len(answer.intervals) > 1 else None
    tables = (answer.alternatives, answer.pools, answer.shifts, totals, answer.intervals)
    grounds = [*result.assumptions, *(note for note in result.notes if note not in result.warnings)]
    if len(charted) < len(answer.intervals):
        grounds.append("the charts show the busiest stretch")
    content = {
        "recommendation": answer.headline,
        "warnings": _sentences(result.warnings),
        "figures": [figure._asdict() | {"text": figure.text} for figure in answer.figures],
        "tables": [_table(table) for table in tables if table is not None],
        "remarks": _sentences(answer.comments),
        "charts": [
            {"title": title, "file": file} for title, file in zip(drawings, images, strict=True)
        ],
        "assumptions": _sentences(grounds),
        "downloads": list(downloads),
        "command": command,
    }
    return View(content, downloads | images)
