"""Charts over the intervals of a plan, a schedule or a roster, as inline SVG."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from blendstaff.io.files import printable
from blendstaff.reports.pages import BLUE, GREEN, GREY, INK, ORANGE, drawing, inline_svg, new_figure

_MOST_CHARTED, _MOST_BARS = 1200, 60
Periods = Sequence[Mapping[str, Any]]


@contextmanager
def charting() -> Iterator[None]:
    """`drawing`, for charts with users' labels: the browser draws those, in its own fonts."""
    with drawing(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        yield


def busiest_stretch(periods: Periods) -> Periods:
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


def finished(figure: Any) -> str:
    """With its legend above."""
    figure.legend(loc="outside upper left", ncols=4, frameon=False, fontsize=9)
    return inline_svg(figure)


def staff_chart(periods: Periods) -> str:
    """Coverage against demand."""
    figure, axes = _over_time(periods)
    x, fixed = np.arange(len(periods) + 1), _steps(periods, "fixed")
    present, invited = (fixed + _steps(periods, name) for name in ("expected_flexible", "invited"))
    for low, high, colour, alpha, label in (
        (0, fixed, BLUE, 0.8, "Employees"),
        (fixed, present, ORANGE, 0.9, "Flexible workers expected"),
        (present, invited, ORANGE, 0.3, "Invited, but not expected"),
    ):
        if np.any(high > low):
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
    return finished(figure)


def agents_chart(periods: Periods) -> str:
    """The agents that each interval needs."""
    figure, axes = _over_time(periods)
    x = np.arange(len(periods) + 1)
    on_phones, agents = _steps(periods, "on_phones"), _steps(periods, "agents")
    fill = {"step": "post", "color": BLUE, "linewidth": 0}
    axes.fill_between(x, 0, on_phones, alpha=0.8, label="On the phones", **fill)
    if np.any(agents > on_phones):
        axes.fill_between(x, on_phones, agents, alpha=0.3, label="For shrinkage", **fill)
    axes.locator_params("y", integer=True)
    axes.set(ylim=(0, None), ylabel="Agents")
    return finished(figure)


def service_chart(periods: Periods) -> str:
    """The service level, with whatever the periods say of its doubt."""
    figure, axes = _over_time(periods)
    x = np.arange(len(periods) + 1)
    if "service_level_low" in periods[0]:
        low, high = _steps(periods, "service_level_low"), _steps(periods, "service_level_high")
        axes.fill_between(
            x,
            low,
            high,
            step="post",
            color=GREEN,
            alpha=0.25,
            linewidth=0,
            label="Eight days in ten",
        )
    if "steady_service_level" in periods[0]:
        steady = _steps(periods, "steady_service_level")
        axes.step(
            x, steady, "--", where="post", color=GREY, linewidth=1, label="In the steady state"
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
    return finished(figure)


def gantt_chart(day: Periods, shifts: Periods) -> str:
    """The shifts and bookings that start in the intervals of one `day`."""
    starts = np.r_[0, np.cumsum([period["minutes"] for period in day])]
    place = {period["start"]: starts[i] for i, period in enumerate(day)}
    bars: dict[tuple[str, float, float], list[Mapping[str, Any]]] = {}
    for row in shifts:
        if row["start"] in place:
            bars.setdefault((row["kind"], place[row["start"]], row["minutes"]), []).append(row)
    figure, axes = new_figure(10, 1 + min(0.22 * len(bars), 0.22 * _MOST_BARS))
    names = {"fixed": "Employees", "flexible": "Flexible workers", "break": "A break for some"}
    for y, ((kind, start, length), rows) in enumerate(sorted(bars.items())):
        colour = BLUE if kind == "fixed" else ORANGE
        axes.barh(y, length, 0.8, start, color=colour, label=names.pop(kind, None))
        for rest in (rest for row in rows for rest in row["breaks"] if rest["start"] in place):
            axes.barh(
                y,
                rest["minutes"],
                0.8,
                place[rest["start"]],
                color="#c5d9f0",
                label=names.pop("break", None),
            )
        if len(bars) <= _MOST_BARS:
            workers = f" {sum(row['workers'] for row in rows):,}"
            axes.text(
                start,
                y,
                workers,
                va="center",
                fontsize=9,
                weight="bold",
                color="white" if kind == "fixed" else INK,
            )
    ticks = range(0, len(day), -(-len(day) // 14))
    axes.set_xticks(
        starts[ticks],
        [printable(day[i]["start"].rpartition(" ")[2])[:5] for i in ticks],
        parse_math=False,
    )
    axes.set(yticks=[], ylim=(len(bars) - 0.3, -0.7), xlim=(0, None))
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x", color="#e1e5eb")
    axes.set_axisbelow(True)
    return finished(figure) if bars else inline_svg(figure)
