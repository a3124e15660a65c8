"""Solving each shift, and assembling the results into a `Roster`."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from blendstaff.io.timetable import Timetable
from blendstaff.planning.remarks import MISLEADING, assumptions_of, warnings_on
from blendstaff.planning.requirements import Brief, intervals_by_shift
from blendstaff.planning.shift import HOUR, Crew, loads_of, queue_model
from blendstaff.planning.staffing_plan import Roster
from numeric._numerics.arrays import Array
from numeric._numerics.parallel import Progress
from numeric.distributions.turnout import Turnout
from numeric.optimize.whole_workers import Level
from numeric.simulation.carried import Timeline, replay


def _columns(crews: Sequence[Crew], table: Timetable, brief: Brief) -> dict[str, Array]:
    """The plan and its service, interval by interval."""
    found: dict[str, Array] = {}
    for crew in crews:
        best = crew.best
        values = crew.model.outcomes(crew.workload.turnout, best.fixed, best.invited)
        values |= {"invited": best.invited, "fixed": np.full(best.invited.size, best.fixed)}
        values["mean_calls"] = crew.model.mean_loads * crew.model.service_rates
        for name, column in values.items():
            found.setdefault(name, np.zeros(len(table.starts), column.dtype))[crew.members] = (
                column[crew.place]
            )
    expected = brief.show_up.show_rate * found["invited"]
    rate = brief.fixed_wage * found["fixed"] + brief.flexible_wage * expected
    rate = rate + brief.cost_per_abandoned * found["mean_calls"] * found["abandon"]
    return {
        "minutes": table.lengths / 60,
        "calls": table.calls,
        "load": loads_of(table),
        "fixed": found["fixed"],
        "invited": found["invited"],
        "expected_flexible": expected,
        "on_phones": (found["fixed"] + expected) * (1 - brief.shrinkage),
        "service_level": 1 - found["late"],
        "service_level_low": 1 - found["late_bad_day"],
        "service_level_high": 1 - found["late_good_day"],
        "abandon_probability": found["abandon"],
        "occupancy": found["occupancy"],
        "cost": rate * table.lengths / HOUR,
    }


def _replayed(
    columns: dict[str, Array], table: Timetable, brief: Brief, seed: int, progress: Progress | None
) -> dict[str, Array]:
    model = queue_model(brief, columns["load"], table.handle_times)
    timeline = Timeline(
        model, table.lengths / HOUR, table.opens, table.days, columns["fixed"], columns["invited"]
    )
    shift, margin = replay(timeline, Turnout(brief.show_up), seed, progress)
    return {
        "replayed_service_level": np.clip(columns["service_level"] + shift, 0, 1),
        "replay_margin": margin,
        "misleading": abs(shift) > np.maximum(MISLEADING, margin),
    }


def _alternative(
    crews: Sequence[Crew], choose: Callable[[Crew], Level], best: float
) -> dict[str, Any]:
    levels = [choose(crew) for crew in crews]
    cost = sum(level.cost for level in levels)
    missed = {
        int(i)
        for crew, level in zip(crews, levels, strict=True)
        for where in crew.missed(level).values()
        for i in where
    }
    possible = math.isfinite(cost)
    return {
        "cost": cost if possible else None,
        "extra_cost": cost - best if possible else None,
        "fixed": max(level.fixed for level in levels) if possible else None,
        "pool": max(int(level.invited.max()) for level in levels) if possible else None,
        "missed": len(missed),
    }


def _break_even(crews: Sequence[Crew]) -> dict[str, float | None]:
    """The whole plan is pure only once every shift is."""
    wages = [crew.break_even_wages() for crew in crews]
    below = [
        low
        for crew, (low, _) in zip(crews, wages, strict=True)
        if crew.name and crew.model.loads.any()
    ]
    above = [high for _, high in wages]
    return {
        "flexible_only_below": min(filter(None, below)) if below and all(below) else None,
        "fixed_only_from": None if None in above else max(filter(None, above), default=None),
    }


def roster_for(
    table: Timetable, brief: Brief, notes: list[str], seed: int | None, progress: Progress | None
) -> Roster:
    """The best plan; with a `seed`, replayed in the simulator too."""
    groups = intervals_by_shift(table, brief.shifts)
    crews = [Crew(name, members, table, brief) for name, members in groups.items()]
    cost, columns = sum(crew.best.cost for crew in crews), _columns(crews, table, brief)
    if seed is not None:
        columns |= _replayed(columns, table, brief, seed, progress)
    texts = {"start": table.starts} | ({"label": table.labels} if table.labels else {})
    lists = texts | {name: column.tolist() for name, column in columns.items()}
    fixed_wages = brief.fixed_wage * float(columns["fixed"] @ table.lengths) / HOUR
    flexible_wages = brief.flexible_wage * sum(crew.best.flexible_time for crew in crews)
    weights = table.calls / (table.calls.sum() or 1)
    return Roster(
        cost,
        {
            "fixed_wages": fixed_wages,
            "flexible_wages": flexible_wages,
            "customers": max(cost - fixed_wages - flexible_wages, 0.0)
            * bool(brief.cost_per_abandoned),
        },
        [
            {
                "shift": c.name,
                "fixed": c.best.fixed,
                "pool": int(c.best.invited.max()),
                "cost": c.best.cost,
                "cost_curve": c.cost_curve(),
            }
            for c in crews
        ],
        [dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)],
        {
            "fixed_only": _alternative(crews, lambda crew: crew.fixed_only, cost),
            "flexible_only": _alternative(crews, Crew.flexible_only, cost),
            "ignoring_no_shows": _alternative(crews, Crew.ignoring_no_shows, cost),
        },
        _break_even(crews),
        max(1 - float(weights @ (1 - columns["service_level"])), 0.0),
        float(weights @ columns["abandon_probability"]),
        brief.within,
        assumptions_of(brief, table),
        notes,
        warnings_on(crews, columns, table),
    )
