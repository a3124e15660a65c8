"""A plan, a schedule or an assessment as one self-contained HTML page."""

from typing import Any

from blendstaff.planning.results import columns
from blendstaff.planning.results.answer import Answer
from blendstaff.planning.results.staffing_plan import StaffingPlan
from blendstaff.reports import charts
from blendstaff.reports.pages import render_page

MOST_DAYS_DRAWN = 7
_MOST_LISTED = 4000


def report_of(answer: Answer[Any]) -> str:
    """The answer with its charts, its alternatives, its assumptions and its intervals."""
    result, intervals, shifts = answer.result, answer.intervals, answer.shifts
    charted, days = charts.busiest_stretch(intervals), charts.days_of(intervals)
    with charts.charting():
        drawn = {"staff": charts.staff_chart(charted), "service": charts.service_chart(charted)}
        if isinstance(result, StaffingPlan):
            drawn["cost"] = charts.cost_chart(result)
        if answer.pools is not None:
            drawn["pools"] = charts.pools_chart(charted, answer.pools[columns.POOL])
        gantts = [
            (name, charts.gantt_chart(day, shifts))
            for name, day in days[:MOST_DAYS_DRAWN]
            if shifts is not None
        ]
    return render_page(
        "answer.html",
        answer=answer,
        result=result,
        starts=intervals[columns.START],
        charted_starts=charted[columns.START],
        has_band=columns.SERVICE_LEVEL_LOW in intervals,
        charts=drawn,
        gantts=gantts,
        days=len(days),
        most_listed=_MOST_LISTED,
    )
