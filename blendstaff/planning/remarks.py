"""What a plan rests on and what to watch for, in words."""

from collections.abc import Mapping

import numpy as np

from blendstaff.io.forecast.timetable import Timetable
from blendstaff.io.forecast.totals import HIDDEN_PEAKS
from blendstaff.io.units import HOUR, spoken
from blendstaff.planning.requirements import target_seconds
from numeric._numerics.arrays import Array, Integers
from numeric.distributions.durations import Duration, Exponential
from numeric.evaluation.warnings import MISLEADING, flattery
from numeric.model import Problem, ShowUp, Target, Targets
from numeric.queueing.erlang_c import Unlimited
from symbolic.errors import counted

ONE_LEVEL = (
    '"Employees only" means one level all day, or for each of the shifts given. Overlapping and '
    "part-time shifts often cost far less: the schedule command finds them."
)
_SETTLES_IN = 3  # handle times, after which a queue has all but forgotten its start


def target_in_words(target: Target, targets: Targets | None) -> str:
    """Such as "80% answered within 20 s"."""
    within = target_seconds(targets)
    return {
        "late": f"{100 * (1 - target.most):g}% answered within {spoken(within)}",
        "abandon": f"at most {100 * target.most:g}% hanging up",
        "occupancy": f"occupancy of at most {100 * target.most:g}%",
    }[target.measure]


def calls_in_words(law: Duration, table: Timetable) -> str:
    """The handle time and the patience."""
    shortest, longest = table.handle_times.min(), table.handle_times.max()
    handle = spoken(shortest) if shortest == longest else f"{shortest:.0f} to {longest:.0f} s"
    if isinstance(law, Unlimited):
        return f"A call takes {handle}, and nobody hangs up (Erlang C)."
    patience = f"{spoken(round(law.mean * HOUR, 6))} on average"
    if not isinstance(law, Exponential):
        patience += f", and half of them by {HOUR * float(law.inverse_survival(0.5)):.0f} s"
    return f"A call takes {handle}, and callers hang up after {patience}."


def on_reading(notes: list[str]) -> list[str]:
    """Those of the `notes` on a file that are also warnings."""
    return [note for note in notes if note == HIDDEN_PEAKS]


def goals_in_words(problem: Problem, by_day: bool = False) -> list[str]:
    """The targets, the customers' costs and the limits on the staff."""
    costs, targets, lines = problem.costs, problem.targets, []
    for target in targets or ():
        when = (
            f"on {100 * targets.confidence:g}% of days"
            if targets and targets.confidence
            else "on average"
        )
        where = "over each day" if by_day and target.measure != "occupancy" else "in every interval"
        lines.append(f"Target: {target_in_words(target, targets)}, {where}, {when}.")
    if problem.beta:
        lines.append(
            f"An hour of waiting costs {costs.waiting:g}, and a lost call {costs.abandonment:g}."
        )
    if problem.max_pool is not None:
        lines.append(f"At most {problem.max_pool} flexible workers are invited at once.")
    if problem.max_fixed is not None:
        lines.append(f"At most {problem.max_fixed} employees work at once.")
    return lines


def uncertainty_in_words(problem: Problem, has_pool: bool) -> list[str]:
    """No-shows, forecast error and shrinkage."""
    lines = []
    if has_pool and isinstance(supply := problem.supply, ShowUp):
        lines.append(
            f"{supply.show_rate:.1%} of invited workers come, with a correlation of "
            f"{supply.show_correlation:.3g} between any two."
        )
    if problem.demand:
        lines.append(
            f"The forecast is off by {float(problem.demand.scale(1)):.1%} (one standard deviation)."
        )
    if problem.shrinkage:
        lines.append(f"Workers spend {problem.shrinkage:.1%} of their paid time off the phones.")
    return lines


def assumptions_of(problem: Problem, table: Timetable) -> list[str]:
    """The problem of `plan`, read back to the planner."""
    wages = (
        f"An hour costs {problem.costs.fixed:g} for an employee and {problem.costs.flexible:g} for "
        "a flexible worker who comes."
    )
    return [
        calls_in_words(problem.patience, table),
        wages,
        *uncertainty_in_words(problem, True),
        *goals_in_words(problem),
        ONE_LEVEL,
    ]


def overall(table: Timetable, columns: Mapping[str, np.ndarray]) -> tuple[float, float]:
    """The service level and the abandonment of all calls."""
    weights = table.calls / (table.calls.sum() or 1)
    late = float(weights @ (1 - columns["service_level"]))
    return max(1 - late, 0.0), float(weights @ columns["abandon_probability"])


def replay_columns(steady: Array, effect: Array, margin: Array) -> dict[str, np.ndarray]:
    """The service level with the `effect` of carried queues, and where `steady` misleads."""
    return {
        "replayed_service_level": np.clip(steady + effect, 0, 1),
        "replay_margin": margin,
        "misleading": abs(effect) > np.maximum(MISLEADING, margin),
    }


def _on_carry_over(columns: Mapping[str, np.ndarray], table: Timetable) -> list[str]:
    if "misleading" not in columns:
        if (table.lengths < _SETTLES_IN * table.handle_times).mean() <= 0.5:
            return []
        return [
            "the intervals are under three handle times long, so queues carry over; try "
            "`check` or `interval`"
        ]
    if not (flagged := np.flatnonzero(columns["misleading"])).size:
        return []
    effect = columns["replayed_service_level"] - columns["service_level"]
    worst = flagged[np.argsort(effect[flagged])][:5]
    named = ", ".join(f"{table.starts[i]} ({100 * effect[i]:+.0f})" for i in worst)
    return [
        f"with queues carried over, the service level is more than {100 * MISLEADING:g} points "
        f"from the steady-state figure in {counted(flagged.size, 'interval')}; "
        f"lowest first: {named}"
    ]


def warnings_on(
    problem: Problem,
    columns: Mapping[str, np.ndarray],
    table: Timetable,
    outside: Integers | None,
    is_carried: bool = False,
) -> list[str]:
    """Where the plan may surprise, or its figures mislead. No shift covers those `outside`."""
    warnings, busy = [], table.calls > 0
    if outside is not None and (count := int(busy[outside].sum())):
        warnings.append(
            f"no shift covers {counted(count, 'interval')} with calls, so no employees work then"
        )
    if isinstance(problem.patience, Unlimited):
        stalled = (columns["on_phones"] <= table.loads) | (columns["service_level_low"] == 0)
        if count := int((busy & stalled).sum()):
            warnings.append(
                f"nobody hangs up, and {counted(count, 'interval')} will be overloaded on one day "
                "in ten or more: the queue then grows without end, and a wait is counted as an hour"
            )
    if count := int((busy & (columns["on_phones"] == 0)).sum()):
        warnings.append(
            f"nobody works in {counted(count, 'interval')} with calls, as answering would cost "
            "more than losing the calls; raise the customer costs or set a target"
        )
    heads = columns["fixed"] + columns["expected_flexible"]
    if found := flattery(problem, heads, target_seconds(problem.targets) / HOUR):
        warnings.append(
            "shrinkage counts each worker as a fraction of a server, which flatters "
            f"{counted(found.periods, 'interval')}: at {table.starts[found.period]}, a staff of "
            f"{found.heads} answers {found.as_fractions:.1%} in time by that count, but "
            f"{found.with_breaks:.1%} if breaks fall at random"
        )
    return warnings if is_carried else warnings + _on_carry_over(columns, table)
