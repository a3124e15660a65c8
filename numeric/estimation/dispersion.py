"""How much more the calls of like intervals vary than Poisson counts would."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from numeric._numerics.arrays import Array, Integers
from numeric.estimation.estimate import Estimate

_MOST_GROUPS = 20  # of days, each left out in turn for the intervals
# Where the fit of p looks. They lie well beyond what demand does, so a fit that ends there failed.
_EXPONENTS, _LOG_VARIANCES = (-2, 4), (-20, 40)
Moments = tuple[Array, Array, Array]  # of each cell: its days, its mean and its variance


def _moments(counts: Array, kinds: Integers) -> Moments:
    """A cell is one interval on one kind of day. A count of NaN was not observed."""
    cells = []
    for kind in np.unique(kinds):
        rows = counts[kinds == kind]
        days = np.isfinite(rows).sum(axis=0)
        rows, days = rows[:, days > 1], days[days > 1]
        mean = np.nansum(rows, axis=0) / days
        cells.append([days, mean, np.nansum((rows - mean) ** 2, axis=0) / (days - 1)])
    days, mean, variance = np.concatenate(cells, axis=1)
    return days[mean > 0], mean[mean > 0], variance[mean > 0]


def _squared_error(days: Array, mean: Array, variance: Array) -> float:
    """e² in variance = mean + (e·mean)², from unbiased estimates of both sides.

    It is NaN if no cell has calls on two days, as both sides are then 0.
    """
    weight = days - 1
    squared_means = float(weight @ (mean**2 - variance / days))
    return float(weight @ (variance - mean)) / squared_means if squared_means > 1e-9 else np.nan


def _exponent(days: Array, mean: Array, variance: Array) -> float:
    """p in variance = mean + (a·mean^p)², by quasi-likelihood; NaN if the fit has no best p."""
    centre = float(np.average(mean, weights=mean))

    def misfit(free: Array) -> float:
        modelled = mean + np.exp(free[0]) * (mean / centre) ** (2 * free[1])
        return float(np.average(variance / modelled + np.log(modelled), weights=days - 1))

    start = np.log(max(_squared_error(days, mean, variance), 1e-4) * centre**2)
    best = optimize.minimize(misfit, [start, 1], bounds=[_LOG_VARIANCES, _EXPONENTS], tol=1e-12)
    log_variance, exponent = best.x
    inside = _LOG_VARIANCES[0] < log_variance < _LOG_VARIANCES[1]
    return float(exponent) if inside and _EXPONENTS[0] < exponent < _EXPONENTS[1] else np.nan


def _jackknife(statistic: Callable[..., float], counts: Array, kinds: Integers) -> Estimate | None:
    """Whole days are left out, as the intervals of a day share their error.

    There is no estimate if the statistic is NaN, with all days or with some left out.
    """
    groups = min(len(counts), _MOST_GROUPS)
    kept = np.arange(len(counts)) % groups != np.arange(groups)[:, None]
    values = [statistic(*_moments(counts[rows], kinds[rows])) for rows in kept]
    value = statistic(*_moments(counts, kinds))
    error = float(special.stdtrit(groups - 1, 0.975) * np.std(values) * np.sqrt(groups - 1))
    return None if np.isnan(value + error) else Estimate(value, value - error, value + error)


def beyond_poisson(counts: Array, kinds: Integers) -> tuple[Estimate | None, Estimate | None]:
    """The forecast error as a share, and the exponent p; None where the days cannot tell.

    `counts` has a row for each day, and days of the same one of `kinds` have the same means.
    """
    days, mean, _ = _moments(counts, kinds)
    if len(counts) - np.unique(kinds).size < 2 or (days - 1).sum() < 10:
        return None, None
    if (squared := _jackknife(_squared_error, counts, kinds)) is None:
        return None, None
    # Counts that vary less than Poisson ones do show no error, and no error is below 0.
    error = Estimate(*(max(value, 0) ** 0.5 for value in squared))
    if not error.low or mean.max() < 2 * mean.min():
        return error, None
    return error, _jackknife(_exponent, counts, kinds)
