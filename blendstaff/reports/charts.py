"""Charts of an answer's intervals and shifts, as inline SVG."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import cycle, groupby
from typing import Any

import numpy as np

from blendstaff.io.files import printable
from blendstaff.planning.results import columns
from blendstaff.planning.results.columns import Stretch
from blendstaff.planning.results.staffing_plan import StaffingPlan
from blendstaff.planning.results.table import Column, Table
from blendstaff.reports.pages import BLUE, GREEN, GREY, INK, ORANGE, drawing, inline_svg, new_figure

_MOST_CHARTED = 1200  # intervals: a chart of a whole year would be a smear
_BUSIEST_STRETCH = 700  # intervals, which is about a week of quarter hours
_MOST_LABELLED_BARS = 60
_BAR_INCHES = 0.22
_GRID, _BREAK, _RED = "#e1e5eb", "#c5d9f0", "#b3261e"
_POOL_COLOURS = (ORANGE, GREEN, "#7b5ea7", GREY, _RED, "#3fa9c9", "#c9b037", INK)
_LONGEST_LABEL = 22


@contextmanager
def charting() -> Iterator[None]:
    """`drawing`, for charts with users' labels: the browser draws those, in its own fonts."""
    with drawing(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def busiest_stretch(intervals: Table) -> Table:
    """All intervals, or the busiest run of them if they are too many to draw."""
    if len(intervals) <= _MOST_CHARTED:
        return intervals
    calls = np.convolve(intervals[columns.CALLS], np.ones(_BUSIEST_STRETCH), "valid")
    first = int(calls.argmax())
    return intervals.part(slice(first, first + _BUSIEST_STRETCH))


def days_of(intervals: Table) -> list[tuple[str, Table]]:
    """The name and the intervals of each day."""
    days, first = [], 0
    for name, starts in groupby(intervals[columns.START], key=lambda start: start.day):
        stop = first + len(list(starts))
        days.append((name or "The day", intervals.part(slice(first, stop))))
        first = stop
    return days


def _steps(intervals: Table, column: Column) -> Any:
    """A column with its last value repeated, so that the last step has a width."""
    return np.array([*intervals[column], intervals[column][-1]])


def _every_nth(places: list[int], most: int) -> list[int]:
    return places[:: -(-len(places) // most)]


def _over_time(intervals: Table) -> tuple[Any, Any, Any]:
    """A figure, its axes, and the edges of the intervals along them."""
    figure, axes = new_figure(10, 3.2)
    starts = intervals[columns.START]
    new_days = [i for i, start in enumerate(starts) if i == 0 or start.day != starts[i - 1].day]
    ticks = _every_nth(new_days if len(new_days) > 2 else list(range(len(starts))), most=7)
    names = [printable(starts[i].label)[:_LONGEST_LABEL] for i in ticks]
    axes.set_xticks(ticks, names, parse_math=False, ha="left")
    axes.set_xlim(0, len(starts))
    axes.grid(axis="y", color=_GRID)
    axes.set_axisbelow(True)
    return figure, axes, np.arange(len(starts) + 1)


def _with_legend(figure: Any) -> str:
    figure.legend(loc="outside upper left", ncols=4, frameon=False, fontsize=9)
    return inline_svg(figure)


def _fill(axes: Any, edges: Any, low: Any, high: Any, **style: Any) -> None:
    axes.fill_between(edges, low, high, step="post", linewidth=0, **style)


def staff_chart(intervals: Table) -> str:
    """The staff against the demand."""
    figure, axes, edges = _over_time(intervals)
    fixed = _steps(intervals, columns.FIXED)
    expected = fixed + _steps(intervals, columns.EXPECTED_FLEXIBLE)
    invited = fixed + _steps(intervals, columns.INVITED)
    for low, high, colour, alpha, label in (
        (0, fixed, BLUE, 0.8, "Employees"),
        (fixed, expected, ORANGE, 0.9, "Flexible workers expected"),
        (expected, invited, ORANGE, 0.3, "Invited, but not expected"),
    ):
        if np.any(high > low):
            _fill(axes, edges, low, high, color=colour, alpha=alpha, label=label)
    load, label = _steps(intervals, columns.LOAD), "Demand, in workers kept busy"
    axes.step(edges, load, where="post", color=INK, linewidth=1.1, label=label)
    axes.set(ylim=(0, None), ylabel="Workers")
    return _with_legend(figure)


def pools_chart(intervals: Table, names: Sequence[str]) -> str:
    """The invitations to each of several pools, one on top of another."""
    figure, axes, edges = _over_time(intervals)
    low = np.zeros(edges.size)
    for name, colour in zip(names, cycle(_POOL_COLOURS)):
        high = low + _steps(intervals, columns.invited_from(name))
        if np.any(high > low):
            # An unescaped dollar sign would start a formula.
            label = f"From {printable(name)[:_LONGEST_LABEL]}".replace("$", r"\$")
            _fill(axes, edges, low, high, color=colour, alpha=0.85, label=label)
        low = high
    axes.locator_params("y", integer=True)
    axes.set(ylim=(0, None), ylabel="Workers invited")
    return _with_legend(figure) if low.any() else inline_svg(figure)


def agents_chart(intervals: Table) -> str:
    """The agents that each interval needs."""
    figure, axes, edges = _over_time(intervals)
    on_phones = _steps(intervals, columns.AGENTS_ON_PHONES)
    agents = _steps(intervals, columns.AGENTS)
    _fill(axes, edges, 0, on_phones, color=BLUE, alpha=0.8, label="On the phones")
    if np.any(agents > on_phones):
        _fill(axes, edges, on_phones, agents, color=BLUE, alpha=0.3, label="For shrinkage")
    axes.locator_params("y", integer=True)
    axes.set(ylim=(0, None), ylabel="Agents")
    return _with_legend(figure)


def _mark_replayed(axes: Any, intervals: Table) -> None:
    middles = np.arange(len(intervals)) + 0.5
    replayed = np.array(intervals[columns.REPLAYED_SERVICE_LEVEL])
    differs = np.array(intervals[columns.MISLEADING])
    label = "Replayed with queues carried over"
    axes.plot(middles, replayed, ".", color=INK, markersize=3, label=label)
    if differs.any():
        style = {"color": _RED, "fillstyle": "none", "label": "Differs"}
        axes.plot(middles[differs], replayed[differs], "o", **style)


def service_chart(intervals: Table) -> str:
    """The service level, with whatever the intervals say of its doubt."""
    figure, axes, edges = _over_time(intervals)
    if columns.SERVICE_LEVEL_LOW in intervals:
        low = _steps(intervals, columns.SERVICE_LEVEL_LOW)
        high = _steps(intervals, columns.SERVICE_LEVEL_HIGH)
        _fill(axes, edges, low, high, color=GREEN, alpha=0.25, label="Eight days in ten")
    if columns.STEADY_SERVICE_LEVEL in intervals:
        steady, label = _steps(intervals, columns.STEADY_SERVICE_LEVEL), "In the steady state"
        axes.step(edges, steady, "--", where="post", color=GREY, linewidth=1, label=label)
    expected = _steps(intervals, columns.SERVICE_LEVEL)
    axes.step(edges, expected, where="post", color=GREEN, label="Expected")
    if columns.REPLAYED_SERVICE_LEVEL in intervals:
        _mark_replayed(axes, intervals)
    axes.yaxis.set_major_formatter("{x:.0%}")
    bottom = max(min(axes.get_ylim()[0], 0.7), -0.01)
    axes.set(ylim=(bottom, 1.01), ylabel="Answered in time")
    return _with_legend(figure)


def cost_chart(plan: StaffingPlan) -> str:
    """The cost against the number of employees on each shift."""
    figure, axes = new_figure(10, 3)
    shifts = [shift for shift in plan.shifts if shift["shift"]]
    for i, shift in enumerate(shifts):
        levels, costs = np.array(shift["cost_curve"]).T
        of_other_shifts = plan.cost - shift["cost"]
        label = "Cost" if len(shifts) == 1 else shift["shift"]
        colour = (BLUE, ORANGE, GREEN, GREY)[i % 4]
        axes.plot(levels, costs + of_other_shifts, color=colour, label=label)
    chosen = [shift["fixed"] for shift in shifts]
    axes.plot(chosen, [plan.cost] * len(chosen), "o", color=INK, label="Recommended")
    axes.locator_params("x", integer=True)
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.set(xlabel="Employees on duty", ylabel="Expected cost")
    return _with_legend(figure)


def gantt_chart(day: Table, shifts: Table) -> str:
    """The shifts and bookings that start in the intervals of one `day`. Equal hours share a bar."""
    starts, edges = day[columns.START], np.r_[0, np.cumsum(day[columns.MINUTES])]
    minute_of = dict(zip(starts, edges.tolist(), strict=False))
    bars: dict[tuple[str, float, float], list[int]] = {}
    for row, start in enumerate(shifts[columns.START]):
        if start in minute_of:
            bar = (shifts[columns.KIND][row], minute_of[start], shifts[columns.SHIFT_MINUTES][row])
            bars.setdefault(bar, []).append(row)
    figure, axes = new_figure(10, 1 + _BAR_INCHES * min(len(bars), _MOST_LABELLED_BARS))
    # Each is taken out when it is used, so that the legend has it once.
    labels = {"fixed": "Employees", "flexible": "Flexible workers", "break": "A break for some"}
    for y, ((kind, left, minutes), rows) in enumerate(sorted(bars.items())):
        colour, text_colour = (BLUE, "white") if kind == "fixed" else (ORANGE, INK)
        axes.barh(y, minutes, 0.8, left, color=colour, label=labels.pop(kind, None))
        breaks: list[Stretch] = [rest for row in rows for rest in shifts[columns.BREAKS][row]]
        for rest in breaks:
            if rest.start in minute_of:
                style: dict[str, Any] = {"color": _BREAK, "label": labels.pop("break", None)}
                axes.barh(y, rest.seconds / 60, 0.8, minute_of[rest.start], **style)
        if len(bars) <= _MOST_LABELLED_BARS:
            workers = f" {sum(shifts[columns.WORKERS][row] for row in rows):,}"
            axes.text(left, y, workers, va="center", fontsize=9, weight="bold", color=text_colour)
    ticks = _every_nth(list(range(len(starts))), most=14)
    axes.set_xticks(edges[ticks], [printable(starts[i].time)[:5] for i in ticks], parse_math=False)
    axes.set(yticks=[], ylim=(len(bars) - 0.3, -0.7), xlim=(0, None))
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", color=_GRID)
    axes.set_axisbelow(True)
    return _with_legend(figure) if bars else inline_svg(figure)
