"""From a log of calls to what a plan needs: a typical week, the handle time and the patience."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from blendstaff.io.cells import Table
from blendstaff.io.dates import DAY_NAMES
from blendstaff.io.logs.calls import CallOutcome, Calls
from blendstaff.io.logs.table import read_log
from blendstaff.io.reading import Reading
from blendstaff.io.units import DAY, Time, clock_text
from blendstaff.request.assemble import site_from
from blendstaff.request.site import Site
from numeric._numerics.arrays import Array, Integers
from numeric.estimation import patience
from numeric.estimation.dispersion import beyond_poisson
from numeric.estimation.estimate import Estimate
from symbolic.errors import InputError, counted
from symbolic.results import Result, Row

_THURSDAY = 3  # the weekday of the first day of 1970
_MOST_CELLS = 20_000_000  # days times intervals
_CURVE_POINTS = 50
_USUAL_INTERVAL = 1800.0  # seconds


@dataclass(frozen=True, repr=False)
class History(Result):
    """What `history` returns. Intervals are at 95%, and its data frame is the typical `week`.

    Attributes:
        calls: The calls that reached the queue.
        abandoned: Those of them who hung up.
        days: The days with calls.
        interval_seconds: The length of an interval of the week.
        handle_seconds: The mean handle time of answered calls.
        patience_seconds: The mean patience, if it is exponential: all waiting over the callers
            who hung up. None if nobody did, or the log has no waits.
        patience_median: By Kaplan–Meier, with its limits; each None if the curve stays above half.
        patience_curve: Points of that curve: seconds, and the share who would still wait.
        patience_laws: Each fitted family, best first: its `law` as `plan` takes it, its `aic`,
            and whether it `is_settled`. If not, its parameters are only where the fit stopped.
        forecast_error: How far the rate strays from the typical week, as a share of it. None if
            there are too few days to tell.
        demand_exponent: p, if that straying grows like the rate to the power p.
        week: A row for each interval: `start`, `calls` and `mean handle time (s)`.
        left_out: The rows that were left out, by reason.
        notes: What was inferred in reading the log.

    >>> starts = ["2027-02-15 09:05", "2027-02-15 09:40"]
    >>> log = {"start": starts, "wait": [30, 60], "talk": [200, 0]}
    >>> history(log)
    <History calls=2, handle_seconds=200, patience_seconds=90>
    """

    calls: int
    abandoned: int
    days: int
    interval_seconds: float
    handle_seconds: Estimate
    patience_seconds: Estimate | None
    patience_median: tuple[float | None, ...]
    patience_curve: list[tuple[float, float]]
    patience_laws: list[dict[str, Any]]
    forecast_error: Estimate | None
    demand_exponent: Estimate | None
    week: list[dict[str, Any]]
    left_out: dict[str, int]
    notes: list[str]

    def _rows(self) -> Sequence[Row]:
        return self.week

    def _headline(self) -> Row:
        return {
            "calls": self.calls,
            "handle_seconds": self.handle_seconds.estimate,
            "patience_seconds": self.patience_seconds and self.patience_seconds.estimate,
        }


def _mean_of(times: Array, notes: list[str]) -> Estimate:
    """The mean handle time, with its 95% interval."""
    mean = float(times.mean())
    if times.size == 1:
        notes.append("one answered call shows no scatter, so its time is taken to be exponential")
        return patience.exponential_mean(times, times > 0)
    error = float(special.stdtrit(times.size - 1, 0.975) * times.std(ddof=1) / times.size**0.5)
    if error > mean:
        notes.append(
            "the answered calls are too few to set a lower limit above 0 on the handle time"
        )
        return Estimate(mean, 0, mean + error)
    return Estimate(mean, mean - error, mean + error)


def _law_text(law: patience.FittedLaw) -> str:
    parameters = dict(law.parameters)
    if "variance" in parameters:
        parameters["sd"] = parameters.pop("variance") ** 0.5
    texts = (
        f"{k}={v:.0f}s" if k in ("mean", "sd") else f"{k}={v:.4g}" for k, v in parameters.items()
    )
    return f"{law.family}({', '.join(texts)})"


def _patience(calls: Calls, notes: list[str]) -> dict[str, Any]:
    known = np.isfinite(calls.waits)
    waits, hung_up = calls.waits[known], calls.outcomes[known] == CallOutcome.HUNG_UP
    if not (hung_up.any() and waits.any()):
        if not known.any():
            cause = "the log has no waits"
        else:
            cause = "every wait is 0" if hung_up.any() else "nobody hung up"
        notes.append(f"{cause}, so it cannot tell the callers' patience")
        return {
            "patience_seconds": None,
            "patience_median": (None,) * 3,
            "patience_curve": [],
            "patience_laws": [],
        }
    curve = patience.kaplan_meier(waits, hung_up)
    points = np.unique(np.linspace(0, curve.shape[1] - 1, _CURVE_POINTS).astype(int))
    laws = patience.fitted_laws(waits, hung_up)
    if not laws[0].is_maximum:
        notes.append(f"the waits do not settle the parameters of the best law, {laws[0].family}")
    return {
        "patience_seconds": patience.exponential_mean(waits, hung_up),
        "patience_median": patience.median_of(curve),
        "patience_curve": [(time, share) for time, share in curve[:2, points].T.tolist()],
        "patience_laws": [
            {"law": _law_text(law), "aic": float(law.aic), "is_settled": law.is_maximum}
            for law in laws
        ],
    }


def _counts(arrivals: Array, interval: float, notes: list[str]) -> tuple[Array, Integers]:
    """A row of counts for each day with calls, and its weekday. NaN is before or after the log."""
    days, which = np.unique(arrivals // DAY, return_inverse=True)
    slots, slot = int(DAY // interval), (arrivals % DAY // interval).astype(int)
    if days.size * slots > _MOST_CELLS:
        raise InputError("the log has too many days for so short an `interval`")
    counts = (
        np.bincount(which * slots + slot, minlength=days.size * slots)
        .reshape(-1, slots)
        .astype(float)
    )
    counts[0, : slot[which == 0].min()] = np.nan
    counts[-1, slot[which == days.size - 1].max() + 1 :] = np.nan
    if idle := int(days[-1] - days[0]) + 1 - days.size:
        notes.append(f"took {counted(idle, 'day')} without any call for closed")
    return counts, (days.astype(int) + _THURSDAY) % 7


def _typical_week(
    counts: Array, weekdays: Integers, interval: float, handle: float, notes: list[str]
) -> list[dict[str, Any]]:
    week = []
    for weekday in np.unique(weekdays).tolist():
        rows = counts[weekdays == weekday]
        seen = np.isfinite(rows).sum(axis=0)
        means = np.divide(np.nansum(rows, axis=0), seen, np.zeros(seen.size), where=seen > 0)
        first, last = np.flatnonzero(means)[[0, -1]]
        if (unseen := first + np.flatnonzero(seen[first:last] == 0)).size:
            hours = (
                f"{clock_text(unseen[0] * interval)} to {clock_text((unseen[-1] + 1) * interval)}"
            )
            notes.append(f"the log covers no {DAY_NAMES[weekday]} from {hours}, which gets 0 calls")
        week += [
            {
                "start": f"{DAY_NAMES[weekday]} {clock_text(slot * interval)}",
                "calls": round(float(means[slot]), 2),
                "mean handle time (s)": round(handle, 1),
            }
            for slot in range(first, last + 1)
        ]
    return week


def history(log: Table, *, interval: Time = "30min", reading: Reading | None = None) -> History:
    """Learn demand, handle time and patience from a log with a row for each call.

    Args:
        log: A CSV, TSV or workbook, the `queue_log` of Asterisk, or a table in Python. It needs
            each call's arrival and handle time; for patience, also its wait and its outcome.
        interval: The length of an interval of the typical week. It must divide a day.
        reading: What settles an ambiguous file.

    Returns:
        A `History`, whose `week` is a forecast that `plan`, `agents` and `schedule` take.

    >>> starts = ["2027-02-15 09:05", "2027-02-15 09:40"]
    >>> log = {"start": starts, "wait": [30, 60], "talk": [200, 0]}
    >>> history(log).week[1]
    {'start': 'Mon 09:30', 'calls': 1.0, 'mean handle time (s)': 200.0}
    """
    return history_of(log, site_from("history", {"interval": interval}, reading=reading))


def history_of(log: Table, site: Site) -> History:
    """What a log says, with the interval and the reading of a site."""
    length, notes = site.calls.interval or _USUAL_INTERVAL, list(site.notes)
    if DAY % length or length % 60 or length == DAY:
        raise InputError("`interval` must be whole minutes that divide a day, such as 30min")
    calls, left_out = read_log(log, site.reading, notes)
    handle = _mean_of(calls.handle_times[np.isfinite(calls.handle_times)], notes)
    counts, weekdays = _counts(calls.arrivals, length, notes)
    error, exponent = beyond_poisson(counts, weekdays)
    if error is None and (pooled := beyond_poisson(counts, 0 * weekdays))[0]:
        error, exponent = pooled
        notes.append("too few weekdays repeat, so the forecast error includes their differences")
    elif error is None:
        notes.append("the log has too few days to tell how much they vary")
    return History(
        calls=calls.arrivals.size,
        abandoned=int((calls.outcomes == CallOutcome.HUNG_UP).sum()),
        days=len(counts),
        interval_seconds=length,
        handle_seconds=handle,
        **_patience(calls, notes),
        forecast_error=error,
        demand_exponent=exponent,
        week=_typical_week(counts, weekdays, length, handle.estimate, notes),
        left_out=left_out,
        notes=notes,
    )
