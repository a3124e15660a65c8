"""How much more the calls of like intervals vary than Poisson counts would."""

from collections.abc import Callable

import numpy as np
from scipy import optimize, special

from numeric._numerics.arrays import Array, Integers
from numeric.estimation.estimate import Estimate

_MOST_GROUPS = 20  # of days, each left out in turn for the intervals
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
    """e² in variance = mean + (e·mean)², from unbiased estimates of both sides."""
    weight = days - 1
    return float(
        weight @ (variance - mean) / max(float(weight @ (mean**2 - variance / days)), 1e-9)
    )


def _exponent(days: Array, mean: Array, variance: Array) -> float:
    """p in variance = mean + (a·mean^p)², by quasi-likelihood."""
    centre = float(np.average(mean, weights=mean))

    def misfit(free: Array) -> float:
        modelled = mean + np.exp(free[0]) * (mean / centre) ** (2 * free[1])
        return float(np.average(variance / modelled + np.log(modelled), weights=days - 1))

    start = np.log(max(_squared_error(days, mean, variance), 1e-4) * centre**2)
    return float(optimize.minimize(misfit, [start, 1], bounds=[(-20, 40), (0, 2)], tol=1e-12).x[1])


def _jackknife(statistic: Callable[..., float], counts: Array, kinds: Integers) -> Estimate:
    """Whole days are left out, as the intervals of a day share their luck."""
    groups = min(len(counts), _MOST_GROUPS)
    kept = np.arange(len(counts)) % groups != np.arange(groups)[:, None]
    values = [statistic(*_moments(counts[rows], kinds[rows])) for rows in kept]
    value = statistic(*_moments(counts, kinds))
    error = float(special.stdtrit(groups - 1, 0.975) * np.std(values) * np.sqrt(groups - 1))
    return Estimate(value, value - error, value + error)


def beyond_poisson(counts: Array, kinds: Integers) -> tuple[Estimate | None, Estimate | None]:
    """The forecast error as a share, and the exponent p; None where the days cannot tell.

    `counts` has a row for each day, and days of the same one of `kinds` have the same means.
    """
    days, mean, _ = _moments(counts, kinds)
    if len(counts) - np.unique(kinds).size < 2 or (days - 1).sum() < 10:
        return None, None
    error = Estimate(*(max(v, 0) ** 0.5 for v in _jackknife(_squared_error, counts, kinds)))
    if not error.low or mean.max() < 2 * mean.min():
        return error, None
    return error, Estimate(*(min(max(v, 0), 2) for v in _jackknife(_exponent, counts, kinds)))
