"""A plan, a schedule or an assessment as one self-contained HTML page."""

from itertools import groupby
from typing import Any

import numpy as np

from blendstaff.planning.roster import Assessment
from blendstaff.planning.schedule_result import Schedule
from blendstaff.planning.staffing_plan import StaffingPlan
from blendstaff.reports.charts import (
    Periods,
    busiest_stretch,
    charting,
    finished,
    gantt_chart,
    service_chart,
    staff_chart,
)
from blendstaff.reports.pages import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    new_figure,
    render_page,
)
from blendstaff.reports.plan_tables import alternative_rows, period_rows, shift_rows

_MOST_LISTED, _MOST_DAYS = 4000, 7


def cost_chart(plan: StaffingPlan) -> str:
    """The cost against the fixed level of each shift."""
    figure, axes = new_figure(10, 3)
    shifts = [shift for shift in plan.shifts if shift["shift"]]
    for i, shift in enumerate(shifts):
        levels, costs = np.array(shift["cost_curve"]).T
        others, colour = plan.cost - shift["cost"], (BLUE, ORANGE, GREEN, GREY)[i % 4]
        axes.plot(
            levels,
            costs + others,
            color=colour,
            label="Cost" if len(shifts) == 1 else shift["shift"],
        )
    chosen = [shift["fixed"] for shift in shifts]
    axes.plot(chosen, [plan.cost] * len(chosen), "o", color=INK, label="Recommended")
    axes.locator_params("x", integer=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel="Employees on duty", ylabel="Expected cost")
    return finished(figure)


def _page(template: str, result: StaffingPlan | Schedule | Assessment, **more: Any) -> str:
    charted = busiest_stretch(result.periods)
    with charting():
        charts = [staff_chart(charted), service_chart(charted)]
    intervals = period_rows(result.periods[:_MOST_LISTED])
    return render_page(
        template, plan=result, charted=charted, charts=charts, intervals=intervals, **more
    )


def plan_report(plan: StaffingPlan) -> str:
    """The recommendation, three charts, the alternatives and the intervals."""
    with charting():
        chart = cost_chart(plan)
    return _page("plan.html", plan, cost_chart=chart, alternatives=alternative_rows(plan))


def days_of(schedule: Schedule) -> list[tuple[str, Periods]]:
    """The name and the intervals of each day."""
    days = groupby(schedule.periods, lambda period: period["start"].rpartition(" ")[0])
    return [(name or "The day", list(periods)) for name, periods in days]


def schedule_report(schedule: Schedule) -> str:
    """The same for a schedule, with a Gantt chart for each day of its first week."""
    days = days_of(schedule)
    with charting():
        gantts = [(name, gantt_chart(day, schedule.shifts)) for name, day in days[:_MOST_DAYS]]
    shifts, alternatives = shift_rows(schedule.shifts[:_MOST_LISTED]), alternative_rows(schedule)
    return _page(
        "schedule.html",
        schedule,
        gantts=gantts,
        days=len(days),
        shifts=shifts,
        alternatives=alternatives,
    )


def assessment_report(assessment: Assessment) -> str:
    """Coverage and service for a given roster."""
    return _page("assessment.html", assessment)
