"""The show rate, the correlation and the paper's σ = a·n^q, from a record of attendance."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from numeric._numerics.arrays import Array, Integers
from numeric.estimation.estimate import Estimate, estimate_rows
from symbolic.results import Result, Row

_DROP = special.chdtri(1, 0.05) / 2  # of the log-likelihood at the ends of a 95% interval
# All that is possible, short of the ends where the likelihood has no logarithm.
_RATES, _CORRELATIONS = (1e-9, 1 - 1e-12), (0.0, 1 - 1e-10)
_POWERS = (-2, 3)  # where q is looked for; a best fit at either end is no estimate
_MOST_LEVERAGE = 0.9  # past this, q rests on one record
_FEWEST_RECORDS, _LEAST_RANGE = 20, 1.5
REGIMES = {
    "small": "turnout varies about like the square root of the pool (q ≤ 1/2), so the paper needs "
    "no hedge (Theorem 3, b.I)",
    "moderate": "turnout varies faster than the square root of the pool but slower than the pool "
    "(1/2 < q < 1), so the paper adds a hedge (Theorem 3, b.II)",
    "linear": "turnout varies about in proportion to the pool (q = 1), so dearer employees can "
    "win (Lemmas 3 and 5)",
    "unknown": "too little data to tell; more records, with pools of very different sizes, would "
    "pin down q",
}


@dataclass(frozen=True, repr=False)
class ShowUpFit(Result):
    """What `fit` returns. Each figure is an `Estimate`, and a row of its data frame.

    Attributes:
        records: How many were used.
        show_rate: p of the beta-binomial, by maximum likelihood with a profile interval.
        show_correlation: ρ, likewise. If everyone came, or each record is of one worker, nothing
            tells it: the estimate is then 0, and the interval runs from 0 to 1.
        a: With `q`, the standard deviation a·n^q of a turnout whose mean is n.
        q: None, like `a`, if the record cannot tell.
        regime: "small", "moderate", "linear" or "unknown".
        notes: What was inferred in reading the record.

    >>> fitted = fit({"scheduled": [20, 20, 40], "showed": [15, 19, 34]})
    >>> fitted.records, round(fitted.show_rate.estimate, 2), fitted.regime
    (3, 0.85, 'unknown')
    """

    records: int
    show_rate: Estimate
    show_correlation: Estimate
    a: Estimate | None
    q: Estimate | None
    regime: str
    notes: tuple[str, ...] = ()

    def _rows(self) -> Sequence[Row]:
        return estimate_rows(self)

    def _headline(self) -> Row:
        return {k: getattr(self, k) for k in ("records", "show_rate", "show_correlation", "regime")}


def _maximum(
    function: Callable[[float], float], bounds: tuple[float, float]
) -> tuple[float, float]:
    inner = optimize.minimize_scalar(
        lambda v: -function(v), bounds=bounds, options={"xatol": 1e-9}
    ).x
    best = max((*bounds, float(inner)), key=function)
    return best, function(best)


def _profile(likelihood: Callable[[float], float], bounds: tuple[float, float]) -> Estimate:
    best, peak = _maximum(likelihood, bounds)
    low, high = (
        end
        if likelihood(end) >= peak - _DROP
        else optimize.brentq(lambda v: likelihood(v) - peak + _DROP, end, best)
        for end in bounds
    )
    return Estimate(round(best, 9), round(low, 9), round(high, 9))


def _power_law(expected: Array, squares: Array) -> tuple[Estimate, Estimate] | None:
    """a and q by Gaussian quasi-likelihood, with sandwich errors that allow for skew and tails."""
    if (
        expected.size < _FEWEST_RECORDS
        or expected.max() < _LEAST_RANGE * expected.min()
        or not squares.any()
    ):
        return None
    logs = np.log(expected)
    centred = logs - logs.mean()
    power, _ = _maximum(lambda q: -np.log(np.mean(squares * np.exp(-2 * q * centred))), _POWERS)
    variance = np.mean(squares * expected ** (-2 * power))
    design = np.c_[np.ones(logs.size), logs]
    solver = np.linalg.pinv(design)
    leverage = np.einsum("ij,ji->i", design, solver)
    if not _POWERS[0] < round(power, 6) < _POWERS[1] or leverage.max() > _MOST_LEVERAGE:
        return None
    residuals = (squares / (variance * expected ** (2 * power)) - 1) / (1 - leverage)
    # A short record understates its own tails, so the errors are at least the Gaussian ones.
    variances = np.maximum(solver**2 @ residuals**2, 2 * (solver**2).sum(axis=1))
    scale, slope = special.stdtrit(logs.size - 2, 0.975) * np.sqrt(variances) / 2
    size = float(np.sqrt(variance))
    return (
        Estimate(size, size * float(np.exp(-scale)), size * float(np.exp(scale))),
        Estimate(power, power - float(slope), power + float(slope)),
    )


def _regime(power: Estimate) -> str:
    if power.low > 0.5 and power.high < 1:
        return "moderate"
    return "small" if power.high < 0.75 else "linear" if power.low > 0.75 else "unknown"


def fit_show_up(scheduled: Integers, showed: Integers) -> ShowUpFit:
    """Fit records in each of which `showed` of at least one `scheduled` worker came."""
    steps = np.arange(scheduled.max())
    came, stayed, asked = (
        counts.size - np.searchsorted(np.sort(counts), steps, side="right")
        for counts in (showed, scheduled - showed, scheduled)
    )

    def likelihood(rate: float, correlation: float) -> float:
        growth = steps * correlation / (1 - correlation)
        return float(
            came @ np.log(rate + growth)
            + stayed @ np.log(1 - rate + growth)
            - asked @ np.log1p(growth)
        )

    rate = _profile(lambda p: _maximum(lambda rho: likelihood(p, rho), _CORRELATIONS)[1], _RATES)
    correlation = _profile(
        lambda rho: _maximum(lambda p: likelihood(p, rho), _RATES)[1], _CORRELATIONS
    )
    if not stayed.any() or scheduled.max() == 1:
        correlation = correlation._replace(estimate=0.0)  # such a record says nothing of it
    expected = rate.estimate * scheduled
    a, q = _power_law(expected, (showed - expected) ** 2) or (None, None)
    return ShowUpFit(scheduled.size, rate, correlation, a, q, _regime(q) if q else "unknown")
