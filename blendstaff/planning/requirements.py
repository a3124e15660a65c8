"""A planner's words for calls, workers and targets, as parts of a `Problem`, in hours."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from typing import TypeAlias

import numpy as np

from blendstaff.io.cells import Table
from blendstaff.io.forecast.timetable import Timetable, read_timetable
from blendstaff.io.reading import Reading
from blendstaff.io.units import DAY, HOUR, Time, seconds, seconds_in, share
from numeric.distributions.durations import Duration, Exponential
from numeric.distributions.parse_duration import DurationLike, as_duration
from numeric.evaluation.carried import has_forward_equations
from numeric.model import Costs, Demand, Period, Problem, ShowUp, Targets
from numeric.model.problem import MAX_SHRINKAGE
from numeric.queueing.erlang_c import Unlimited
from symbolic.errors import InputError, naming, number, quoted
from symbolic.inputs import Number

ServiceLevel: TypeAlias = str | Sequence[Number | timedelta]  # "80/20", or its two parts

MAX_LOAD = 25_000
DEFAULT_TARGET_SECONDS = 20.0
LONGEST_WAIT = 1.0  # hours that a caller who never hangs up is counted as waiting, at most
_NEVER = re.compile(r"none|never|inf(inite|inity)?|unlimited|exponential\(\s*rate\s*=\s*0\s*\)")
_LAW = re.compile(r"\s*([A-Za-z]+)\s*\((.*)\)\s*")


def patience_from(value: Time | DurationLike | None) -> Duration:
    """A mean such as "3min", a law such as "weibull(mean=3min, shape=2)", or one in seconds."""
    if value is None or _NEVER.fullmatch(str(value).strip().lower()):
        return Unlimited(LONGEST_WAIT)
    if not isinstance(value, str | timedelta) and hasattr(value, "cdf"):
        with naming("`patience`"):
            return as_duration(value).scaled(1 / HOUR)
    if not (law := _LAW.fullmatch(str(value))):
        return Exponential(seconds("`patience`", value) / HOUR)  # type: ignore[arg-type]
    arguments = []
    for position, text in enumerate(law[2].split(",")):
        name, _, given = (part.strip() for part in text.rpartition("="))
        name = name or ("mean" if position == 0 else "")
        if name in ("mean", "sd"):
            text = f"{name}={seconds(f'the {name} of `patience`', given) / HOUR!r}"
        elif name in ("", "rate", "variance") or seconds_in(given) is not None:
            raise InputError(
                "`patience`: name each parameter, and give times with their unit, as in "
                "weibull(mean=3min, shape=2) or lognormal(mean=3min, sd=2min)"
            )
        arguments.append(text)
    with naming("`patience`"):
        return as_duration(f"{law[1]}({', '.join(arguments)})")


def _service_level(value: ServiceLevel) -> tuple[float, float]:
    """The share, and the time in hours."""
    parts = value.split("/") if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(
            f"`service_level` needs a percentage and seconds, as in 80/20, not {quoted(value)}"
        )
    percent = str(parts[0]).strip()
    time = parts[1] if isinstance(parts[1], timedelta) else str(parts[1])
    level = number("`service_level`", percent.removesuffix("%"), positive=True, most=100)
    if level == 1 and not percent.endswith("%"):
        raise InputError("`service_level`: 1 could mean 1% or 100%; write it as in 80/20")
    level = level if level < 1 and not percent.endswith("%") else level / 100
    if level > 1 - 1e-6:
        raise InputError(
            "`service_level`: no staff can answer every call in time; ask for less than 100"
        )
    bare = re.fullmatch(r"[-+\d.\s]+", str(time))
    within = number("`service_level`", time, most=DAY) if bare else seconds("`service_level`", time)
    return level, within / HOUR


def targets_from(
    service_level: ServiceLevel | None,
    max_abandon: Number | None,
    max_occupancy: Number | None,
    confidence: Number | None,
) -> Targets | None:
    """The targets, if any are given."""
    if service_level is max_abandon is max_occupancy is confidence is None:
        return None
    level, within = (None, None) if service_level is None else _service_level(service_level)
    return Targets(
        level,
        within,
        None if max_abandon is None else share("`max_abandon`", max_abandon, maybe_percent=True),
        None if max_occupancy is None else share("`max_occupancy`", max_occupancy),
        None if confidence is None else share("`confidence`", confidence, most=0.9999),
    )


def check_goals(
    law: Duration, targets: Targets | None, waiting: float, abandonment: float, needed: bool = True
) -> None:
    """Refuse goals that say nothing of how many to staff."""
    if isinstance(law, Unlimited) and (abandonment or (targets and targets.max_abandon)):
        raise InputError(
            "nobody hangs up without a `patience`, so give one, or else leave out "
            f"{'`abandon_cost`' if abandonment else '`max_abandon`'}"
        )
    if needed and not (waiting or abandonment or targets):
        raise InputError(
            "say what good service is worth: give `waiting_cost` or `abandon_cost`, or a target "
            "such as `service_level='80/20'`"
        )


def target_seconds(targets: Targets | None) -> float:
    """The time within which a call counts as answered in time."""
    given = targets.within if targets else None
    return DEFAULT_TARGET_SECONDS if given is None else round(given * HOUR, 9)


def demand_from(forecast_error: Number | None) -> Demand | None:
    """A normal error whose standard deviation is this share of the forecast."""
    error = share("`forecast_error`", forecast_error or 0, most=0.5)
    if 0 < error < 1e-4:
        raise InputError("`forecast_error` must be 0, or at least 0.01%")
    return Demand(f"{error!r}*lam", "normal") if error else None


def show_up_from(
    rate: Number | None,
    correlation: Number | None,
    attendance: Table | None,
    reading: Reading,
    notes: list[str],
) -> ShowUp:
    """From the two shares, or from a record. What the record gave is added to `notes`."""
    if attendance is None:
        if rate is None:
            raise InputError("say how many invited workers come: give `show_rate` or `attendance`")
        return ShowUp(
            share("`show_rate`", rate, positive=True),
            share("`show_correlation`", correlation or 0, most=0.99),
        )
    if rate is not None or correlation is not None:
        raise InputError("give `attendance`, or `show_rate` and `show_correlation`, but not both")
    from blendstaff.io.attendance import fit

    fitted = fit(attendance, replace(reading, sheet=None))
    notes += [f"attendance: {note}" for note in fitted.notes]
    notes.append(
        "from {} records, the show rate is {:.1%} ({:.1%} to {:.1%}) and the correlation "
        "{:.3f} ({:.3f} to {:.3f})".format(
            fitted.records, *fitted.show_rate, *fitted.show_correlation
        )
    )
    return ShowUp(fitted.show_rate.estimate, fitted.show_correlation.estimate)


def timetable_from(
    forecast: Table,
    reading: Reading | None,
    handle_time: Time | None,
    interval: Time | None,
    notes: list[str],
    extra: Mapping[str, str] | None = None,
) -> Timetable:
    """The intervals of a forecast, if their load is within the limit."""
    default = None if handle_time is None else seconds("`handle_time`", handle_time)
    length = None if interval is None else seconds("`interval`", interval)
    return _within_limit(
        read_timetable(forecast, reading or Reading(), default, length, notes, extra)
    )


def one_interval(
    calls: Number | None, interval: Time | None, handle_time: Time | None
) -> Timetable:
    """A forecast of one number."""
    sizes = (
        seconds("`interval`", interval or ""),
        number("`calls`", calls),
        seconds("`handle_time`", handle_time or ""),
    )
    length, count, handle = np.array(sizes)[:, None]
    return _within_limit(Timetable(["1"], None, np.zeros(1), None, length, count, handle))


def _within_limit(table: Timetable) -> Timetable:
    if (load := table.loads.max()) > MAX_LOAD:
        raise InputError(
            f"the calls at {table.starts[table.loads.argmax()]} would keep {load:,.0f} workers "
            f"busy, and the limit is {MAX_LOAD:,}; check the handle time and the interval"
        )
    return table


def costs_from(
    fixed_wage: Number, flexible_wage: Number, waiting: Number | None, abandonment: Number | None
) -> Costs:
    """The wages, and what waiting and hanging up cost."""
    return Costs(
        number("`fixed_wage`", fixed_wage, positive=True),
        number("`flexible_wage`", flexible_wage, positive=True),
        number("`waiting_cost`", waiting or 0),
        number("`abandon_cost`", abandonment or 0),
    )


def problem_of(
    table: Timetable,
    law: Duration,
    costs: Costs,
    supply: ShowUp,
    forecast_error: Number | None,
    shrinkage: Number | None,
    targets: Targets | None = None,
    max_fixed: int | None = None,
    max_pool: int | None = None,
) -> Problem:
    """With a period for each interval of a forecast, in their order."""
    hours, service_rates = table.lengths / HOUR, HOUR / table.handle_times
    columns = (table.calls / hours).tolist(), hours.tolist(), table.starts, service_rates.tolist()
    return Problem(
        service_rate=service_rates[0],
        patience=law,
        costs=costs,
        supply=supply,
        periods=[Period(*row) for row in zip(*columns, strict=True)],
        demand=demand_from(forecast_error),
        targets=targets,
        shrinkage=share("`shrinkage`", shrinkage or 0, most=MAX_SHRINKAGE),
        max_fixed=max_fixed,
        max_pool=max_pool,
    )


def check_carried(problem: Problem, otherwise: str) -> None:
    """Refuse a patience for which the time-varying queue is no Markov chain."""
    if not has_forward_equations(problem):
        raise InputError(
            f"carried queues need an exponential `patience`; give only its mean{otherwise}"
        )
