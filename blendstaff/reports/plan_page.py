"""A plan as one self-contained HTML page."""

import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from blendstaff.io.files import printable
from blendstaff.planning.staffing_plan import StaffingPlan
from blendstaff.reports.pages import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    drawing,
    inline_svg,
    new_figure,
    render_page,
)
from blendstaff.reports.plan_tables import alternative_rows, period_rows

_MOST_CHARTED, _MOST_LISTED = 1200, 4000
Periods = Sequence[dict[str, Any]]


def _busiest_stretch(periods: Periods) -> Periods:
    """A chart of a whole year would be a smear."""
    if len(periods) <= _MOST_CHARTED:
        return periods
    size = _MOST_CHARTED * 7 // 12
    sums = np.convolve([period["calls"] for period in periods], np.ones(size), "valid")
    return periods[int(sums.argmax()) :][:size]


def _steps(periods: Periods, name: str) -> Any:
    values = [period[name] for period in periods]
    return np.array([*values, values[-1]])


def _over_time(periods: Periods) -> tuple[Any, Any]:
    figure, axes = new_figure(10, 3.2)
    days = [period["start"].rpartition(" ")[0] for period in periods]
    ticks = [i for i, day in enumerate(days) if i == 0 or day != days[i - 1]]
    ticks = ticks if len(ticks) > 2 else list(range(len(periods)))
    ticks = ticks[:: -(-len(ticks) // 7)]
    names = [printable(periods[i]["start"])[:22] for i in ticks]
    axes.set_xticks(ticks, names, parse_math=False, ha="left")
    axes.set_xlim(0, len(periods))
    axes.grid(axis="y", color="#e1e5eb")
    axes.set_axisbelow(True)
    return figure, axes


def _finished(figure: Any) -> str:
    figure.legend(loc="outside upper left", ncols=4, frameon=False, fontsize=9)
    return inline_svg(figure)


def _staff_chart(periods: Periods) -> str:
    figure, axes = _over_time(periods)
    x, fixed = np.arange(len(periods) + 1), _steps(periods, "fixed")
    present, invited = (fixed + _steps(periods, name) for name in ("expected_flexible", "invited"))
    for low, high, colour, alpha, label in (
        (0, fixed, BLUE, 0.8, "Employees"),
        (fixed, present, ORANGE, 0.9, "Flexible workers expected"),
        (present, invited, ORANGE, 0.3, "Invited, but not expected"),
    ):
        axes.fill_between(
            x, low, high, step="post", color=colour, alpha=alpha, linewidth=0, label=label
        )
    axes.step(
        x,
        _steps(periods, "load"),
        where="post",
        color=INK,
        linewidth=1.1,
        label="Demand, in workers kept busy",
    )
    axes.set(ylim=(0, None), ylabel="Workers")
    return _finished(figure)


def _service_chart(periods: Periods) -> str:
    figure, axes = _over_time(periods)
    x = np.arange(len(periods) + 1)
    low, high = _steps(periods, "service_level_low"), _steps(periods, "service_level_high")
    axes.fill_between(
        x, low, high, step="post", color=GREEN, alpha=0.25, linewidth=0, label="Eight days in ten"
    )
    axes.step(x, _steps(periods, "service_level"), where="post", color=GREEN, label="Expected")
    if "misleading" in periods[0]:
        replayed, flagged = (
            _steps(periods, name)[:-1] for name in ("replayed_service_level", "misleading")
        )
        axes.plot(
            x[:-1] + 0.5,
            replayed,
            ".",
            color=INK,
            markersize=3,
            label="Replayed with queues carried over",
        )
        if flagged.any():
            axes.plot(
                x[:-1][flagged] + 0.5,
                replayed[flagged],
                "o",
                color="#b3261e",
                fillstyle="none",
                label="Differs",
            )
    axes.yaxis.set_major_formatter("{x:.0%}")
    axes.set(ylim=(max(min(axes.get_ylim()[0], 0.7), -0.01), 1.01), ylabel="Answered in time")
    return _finished(figure)


def _cost_chart(plan: StaffingPlan) -> str:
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
    return _finished(figure)


def plan_report(plan: StaffingPlan) -> str:
    """The recommendation, three charts, the alternatives and the intervals, as HTML."""
    charted = _busiest_stretch(plan.periods)
    with drawing(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # the browser draws the text, in its own fonts
        charts = [_staff_chart(charted), _service_chart(charted), _cost_chart(plan)]
    return render_page(
        "plan.html",
        plan=plan,
        charted=charted,
        charts=charts,
        alternatives=alternative_rows(plan),
        intervals=period_rows(plan.periods[:_MOST_LISTED]),
    )
