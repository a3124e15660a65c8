"""Every column of the planners' tables, described once for all the places that show it."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from blendstaff.io.forecast.timetable import Start
from blendstaff.planning.results.table import Column, Form
from symbolic.errors import counted

_count = "{:,}".format
_whole = "{:,.0f}".format
_tenths = "{:,.1f}".format
_share = "{:.1%}".format
_money = "{:,.2f}".format


def _calls(calls: float) -> str:
    return f"{calls:,.2f}".rstrip("0").removesuffix(".")


def _margin(margin: float) -> str:
    return _share(margin) if margin else ""


# Intervals. A start is a `Start`, with its day and its time apart.

START = Column("start", "start", plain=str, is_words=True)
LABEL = Column("label", "label", is_words=True)
MINUTES = Column("minutes", "minutes", forms=Form.DATA)
CALLS = Column("calls", "calls", _calls)
HANDLE_TIME = Column("handle_seconds", "handle", _whole, unit="s")
LOAD = Column("load", "load", forms=Form.DATA)
FIXED = Column("fixed", "employees", _count)
INVITED = Column("invited", "invite", _count)
EXPECTED_FLEXIBLE = Column("expected_flexible", "expected to come", forms=Form.DATA)
SERVERS = Column("on_phones", "on phones", forms=Form.DATA)  # a mean, so a fraction
AGENTS_ON_PHONES = Column("on_phones", "on phones", _count)
AGENTS = Column("agents", "agents", _count)
SERVICE_LEVEL = Column("service_level", "service level", _share)
SERVICE_LEVEL_MARGIN = Column("service_level_margin", "±", _margin)
STEADY_SERVICE_LEVEL = Column("steady_service_level", "if steady", _share)
SERVICE_LEVEL_LOW = Column("service_level_low", "on a bad day", _share)
SERVICE_LEVEL_HIGH = Column("service_level_high", "on a good day", forms=Form.DATA)
ASA = Column("asa_seconds", "ASA", _whole, unit="s")
ABANDONMENT = Column("abandon_probability", "hang up", _share)
STEADY_ABANDONMENT = Column("steady_abandon_probability", "hang up if steady", forms=Form.DATA)
OCCUPANCY = Column("occupancy", "occupancy", _share)
INTERVAL_COST = Column("cost", "cost", forms=Form.DATA)
REPLAYED_SERVICE_LEVEL = Column("replayed_service_level", "replayed", _share)
REPLAY_MARGIN = Column("replay_margin", "±", forms=Form.DATA)
MISLEADING = Column("misleading", "differs", lambda differs: "!" if differs else "")

# The order in which a reader meets them. That of plain rows and of sheets is part of a release.
INTERVALS_IN_TEXT = (
    *(START, LABEL, CALLS, HANDLE_TIME, FIXED, INVITED, AGENTS_ON_PHONES, AGENTS),
    *(SERVICE_LEVEL, SERVICE_LEVEL_MARGIN, STEADY_SERVICE_LEVEL, SERVICE_LEVEL_LOW),
    *(ASA, ABANDONMENT, OCCUPANCY, REPLAYED_SERVICE_LEVEL, MISLEADING),
)


@cache  # a table knows a column by its identity
def invited_from(pool: str) -> Column:
    """The part of `INVITED` that is from one of several pools."""
    return Column(f"invited.{pool}", f"from {pool}", _count, follows=INVITED)


# Totals of the agents needed.

HOURS = Column("hours", "hours", _tenths)
FTE = Column("fte", "FTE", _tenths)


# Shifts and bookings.


class Stretch(NamedTuple):
    """So many `seconds` from the `start` of an interval."""

    start: Start
    seconds: float


def _plain_breaks(breaks: Sequence[Stretch]) -> list[dict[str, Any]]:
    return [{"start": rest.start.label, "minutes": rest.seconds / 60} for rest in breaks]


def _shown_breaks(breaks: Sequence[Stretch]) -> str:
    return "; ".join(f"{rest.start.time} for {rest.seconds / 60:g} min" for rest in breaks)


DAY = Column("day", "day", forms=Form.SHEET)
KIND = Column("kind", "kind", forms=Form.DATA)
SHIFT_MINUTES = Column("minutes", "hours", lambda minutes: f"{minutes / 60:g}")
WORKERS = Column("workers", "workers", _count)
TEAM = Column("team", "who", lambda team: f"team {team}" if team else "flexible", is_words=True)
BREAKS = Column("breaks", "breaks", _shown_breaks, plain=_plain_breaks)
GROUP = Column("name", "group", is_words=True)

SHIFTS_IN_TEXT = (START, TEAM, GROUP, SHIFT_MINUTES, WORKERS, BREAKS)


# The recommendation beside its alternatives. One that cannot be had has None for its figures.


def _count_if_any(count: int | None) -> str:
    return "" if count is None else _count(count)


def _extra_cost(extra: tuple[float, float | None] | None) -> str:
    """An amount, and its share of the recommendation's cost unless that is 0."""
    if extra is None:
        return ""
    amount, share = extra
    return f"{amount:+,.2f}" if share is None else f"{amount:+,.2f} ({share:+.1%})"


def _cost_or(otherwise: str) -> Column:
    return Column("cost", "cost", lambda cost: otherwise if cost is None else _money(cost))


CHOICE = Column("plan", "plan", is_words=True)
EMPLOYEES = Column("fixed", "employees", _count_if_any)
MOST_EMPLOYEES = Column("fixed", "most employees at once", _count_if_any)
LARGEST_POOL = Column("pool", "largest pool", _count_if_any)
EXACT_COST = _cost_or("not possible")
FOUND_COST = _cost_or("none found")  # a search that finds nothing proves nothing
EXTRA_COST = Column("extra_cost", "against this plan", _extra_cost)
MISSED = Column("missed", "misses a target", lambda n: f"in {counted(n, 'interval')}" if n else "")


# The pools of a plan. One without which a target cannot be met has None for its saving.

POOL = Column("name", "pool", is_words=True)
POOL_WAGE = Column("wage", "wage", _money)
POOL_SHOW_RATE = Column("show_rate", "show rate", _share)
MOST_INVITED = Column("pool", "most invited", _count)
EXPECTED_HOURS = Column("hours", "hours worked", _tenths)
POOL_WAGES = Column("wages", "wages", _money)
SAVING = Column("saving", "saves", lambda saving: "needed" if saving is None else _money(saving))

POOLS = (POOL, POOL_WAGE, POOL_SHOW_RATE, MOST_INVITED, EXPECTED_HOURS, POOL_WAGES, SAVING)
