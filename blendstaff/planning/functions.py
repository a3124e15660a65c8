"""The planners' Python functions. Their keyword options come from `request/sections.py`.

`functions.pyi`, which `make docs` writes, spells those out for editors and type checkers.
"""

from __future__ import annotations

from typing import Any

from blendstaff.io.cells import Table
from blendstaff.io.files import FilePath
from blendstaff.io.reading import Reading
from blendstaff.planning.preview import Preview, preview_of
from blendstaff.planning.questions import answer
from blendstaff.planning.results.agents_needed import AgentsNeeded
from blendstaff.planning.results.assessment import Assessment
from blendstaff.planning.results.schedule import Schedule
from blendstaff.planning.results.staffing_plan import StaffingPlan
from blendstaff.request.assemble import site_from
from blendstaff.request.signature import with_options
from numeric._numerics.parallel import Progress


@with_options("agents")
def agents(
    forecast: Table | None = None,
    *,
    site: FilePath | None = None,
    reading: Reading | None = None,
    **options: Any,
) -> AgentsNeeded:
    """The fewest agents that meet the targets in each interval, in its steady state.

    Without a target, it is 80/20. Without a `patience` the queue is Erlang C, and with a mean
    patience it is Erlang A.

    Args:
        {options}

    Returns:
        An `AgentsNeeded`: the agents for each interval, and their hours.

    >>> found = agents(calls=100, interval="30min", handle_time="3min", shrinkage="30%")
    >>> found.periods[0]["on_phones"], found.periods[0]["agents"]
    (14, 20)
    """
    return answer(site_from("agents", options, forecast, site, reading)).result


@with_options("plan")
def plan(
    forecast: Table | None = None,
    *,
    site: FilePath | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> StaffingPlan:
    """The cheapest whole workers: employees for each shift, and a pool for each interval.

    It needs both wages, the turnout, and costs of waiting or targets. Times are text such as
    "4min", or `timedelta`. Shares are numbers up to 1, or text such as "85%". A `patience` may
    also be a scipy distribution, in seconds. It takes up to eight `pools`.

    Args:
        {options}

    Returns:
        A `StaffingPlan`: employees for each shift, invitations for each interval, and the service.

    >>> plan(
    ...     {"start": ["09:00", "09:30", "10:00"], "calls": [120, 300, 210]},
    ...     handle_time="4min", patience="3min", fixed_wage=24, flexible_wage=28,
    ...     show_rate="85%", service_level="80/20",
    ... )
    <StaffingPlan fixed=15, pool=32, cost=1182.6, service_level=0.804, intervals=3>
    """
    return answer(site_from("plan", options, forecast, site, reading), progress).result


@with_options("schedule")
def schedule(
    forecast: Table | None = None,
    *,
    site: FilePath | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Schedule:
    """The cheapest shifts and bookings that a search finds for a forecast.

    It needs the employees' wage, and costs of waiting or targets. Daily totals are spread over
    half hours, unless `interval` says otherwise. On Ctrl-C it returns its best so far.

    Args:
        {options}

    Returns:
        A `Schedule`: who works when, what that costs, and the service that it gives.

    >>> calls = {"start": ["09:00", "10:00", "11:00"], "calls": [60, 120, 60]}
    >>> rules = {"fixed_wage": 24, "shift": "2h", "service_level": "80/20"}
    >>> found = schedule(calls, handle_time="4min", **rules)
    >>> [(row["start"], row["workers"]) for row in found.shifts]
    [('09:00', 6), ('10:00', 7)]
    """
    return answer(site_from("schedule", options, forecast, site, reading), progress).result


@with_options("assess")
def assess(
    forecast: Table | None = None,
    *,
    site: FilePath | None = None,
    reading: Reading | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Assessment:
    """The service that a roster really gives, with each queue carried into the next interval.

    The staff are in further columns of the forecast. A `service_level` sets the target time, and
    the intervals that miss it are named.

    Args:
        {options}

    Returns:
        An `Assessment`: each interval's service, beside its steady-state figure.

    >>> roster = {"start": ["09:00", "09:30"], "calls": [60, 90], "staff": [8, 10]}
    >>> found = assess(roster, staff_column="staff", handle_time="4min", patience="3min")
    >>> [round(period["steady_service_level"], 3) for period in found.periods]
    [0.578, 0.387]
    """
    return answer(site_from("assess", options, forecast, site, reading), progress).result


@with_options("preview")
def preview(
    forecast: Table | None = None,
    *,
    site: FilePath | None = None,
    reading: Reading | None = None,
    **options: Any,
) -> Preview:
    """What each column of a forecast is taken for, and the intervals that result.

    Args:
        {options}

    Returns:
        A `Preview`. A doubt about the table is its `problem`, and raises nothing.

    >>> found = preview({"Time": ["09:00", "09:30"], "Offered": [5, 6], "ASA": [12, 9]})
    >>> [column["role"] for column in found.columns]
    ['start', 'calls', None]
    """
    return preview_of(site_from("preview", options, forecast, site, reading))
