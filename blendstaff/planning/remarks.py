"""What a plan rests on and what to watch for, in words."""

from collections.abc import Sequence

import numpy as np

from blendstaff.io.timetable import Timetable
from blendstaff.io.units import spoken
from blendstaff.planning.requirements import Brief
from blendstaff.planning.shift import Crew
from numeric._numerics.arrays import Array

MISLEADING = 0.05  # of service level, between the steady state and the replay


def assumptions_of(brief: Brief, table: Timetable) -> list[str]:
    """The brief, read back to the planner."""
    shortest, longest = table.handle_times.min(), table.handle_times.max()
    handle = spoken(shortest) if shortest == longest else f"{shortest:.0f} to {longest:.0f} s"
    when = "on average" if brief.confidence is None else f"on {100 * brief.confidence:g}% of days"
    lines = [
        f"A call takes {handle}, and callers hang up after {spoken(brief.patience)} on average.",
        f"An hour costs {brief.fixed_wage:g} for an employee and {brief.flexible_wage:g} for a "
        "flexible worker who comes.",
        f"{brief.show_up.show_rate:.1%} of invited workers come, with a correlation of "
        f"{brief.show_up.show_correlation:.3g} between any two.",
        *(f"Target: {target.name}, in every interval, {when}." for target in brief.targets),
    ]
    optional = (
        (
            brief.cost_per_abandoned,
            f"An hour of waiting costs {brief.waiting_cost:g}, and a lost call "
            f"{brief.abandon_cost:g}.",
        ),
        (
            brief.forecast_error,
            f"The forecast is off by {brief.forecast_error:.1%} (one standard deviation).",
        ),
        (
            brief.shrinkage,
            f"Workers spend {brief.shrinkage:.1%} of their paid time off the phones.",
        ),
        (
            brief.max_pool is not None,
            f"At most {brief.max_pool} flexible workers are invited at once.",
        ),
        (brief.max_fixed is not None, f"At most {brief.max_fixed} employees work at once."),
    )
    return lines + [line for applies, line in optional if applies]


def warnings_on(crews: Sequence[Crew], columns: dict[str, Array], table: Timetable) -> list[str]:
    """Where the plan may surprise, or its figures mislead."""
    warnings = []
    busy = table.calls > 0
    if crews[-1].name is None and (outside := int(busy[crews[-1].members].sum())):
        warnings.append(
            f"{outside} intervals with calls lie outside every shift, and have no employees"
        )
    if unstaffed := int((busy & (columns["on_phones"] == 0)).sum()):
        warnings.append(
            f"{unstaffed} intervals with calls have no staff, as answering would cost more than "
            "losing the calls; raise the customer costs or set a target"
        )
    if "misleading" not in columns:
        if (table.lengths < 3 * table.handle_times).mean() > 0.5:
            warnings.append(
                "the intervals are under three handle times long, so queues carry over; try "
                "--check or --interval"
            )
    elif (flagged := np.flatnonzero(columns["misleading"])).size:
        shift = columns["replayed_service_level"] - columns["service_level"]
        worst = flagged[np.argsort(shift[flagged])][:5]
        named = ", ".join(f"{table.starts[i]} ({100 * shift[i]:+.0f})" for i in worst)
        warnings.append(
            f"with queues carried over, the service level is more than {100 * MISLEADING:g} "
            f"points from the steady-state figure in {flagged.size} intervals; lowest first: "
            f"{named}"
        )
    return warnings
