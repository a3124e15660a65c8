"""Patience from waits, most of which were cut short by an answer."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from numeric._numerics.arrays import Array, Mask
from numeric.distributions import durations
from numeric.estimation.estimate import Estimate
from symbolic.errors import InputError

_FEWEST_FOR_A_SHAPE = 30  # callers who hung up
_REACH = 5  # a fit looks this far from its start, in the logarithm of each parameter
_AT_THE_EDGE = 0.98 * _REACH  # where the likelihood is flat, a search ends a little short
# Each family with its second parameter, and that as a function of a free number.
_SHAPES = {
    "weibull": ("shape", lambda mean, free: np.exp(free)),
    "lomax": ("shape", lambda mean, free: 1 + np.exp(free)),
    "hyperexponential": ("scv", lambda mean, free: 1 + np.exp(free)),
    "lognormal": ("variance", lambda mean, free: mean**2 * np.exp(free)),
}


class FittedLaw(NamedTuple):
    """A family with its parameters, and Akaike's criterion: lower is better.

    Unless it `is_maximum`, the likelihood was still rising where the search ended. The law then
    has the `aic` that is given, but its parameters are no estimates.
    """

    family: str
    parameters: dict[str, float]
    aic: float
    is_maximum: bool = True


def exponential_mean(waits: Array, hung_up: Mask) -> Estimate:
    """All waiting over the callers who hung up, with the Poisson interval of their number."""
    count, total = int(hung_up.sum()), float(waits.sum())
    low, high = special.gammaincinv([count + 1, count], [0.975, 0.025])
    return Estimate(total / count, total / float(low), total / float(high))


def kaplan_meier(waits: Array, hung_up: Mask) -> Array:
    """Rows of times, the share still willing to wait then, and its 95% limits by Greenwood."""
    times, counts = np.unique(waits[hung_up], return_counts=True)
    at_risk = waits.size - np.searchsorted(np.sort(waits), times)
    survival = np.cumprod(1 - counts / at_risk)
    error = 1.96 * np.sqrt(np.cumsum(counts / at_risk / np.maximum(at_risk - counts, 1)))
    # Greenwood has no error where the curve reaches 0. Even if every caller had been seen to hang
    # up, this share could outlast them all.
    unseen = 1 - 0.025 ** (1 / waits.size)
    high = np.where(survival > 0, np.minimum(survival * np.exp(error), 1), unseen)
    return np.array([times, survival, survival * np.exp(-error), high])


def median_of(curve: Array) -> tuple[float | None, ...]:
    """Where a Kaplan–Meier curve and its limits reach one half; None where they never do."""
    return tuple(float(curve[0][row <= 0.5][0]) if row.min() <= 0.5 else None for row in curve[1:])


def fitted_laws(waits: Array, hung_up: Mask) -> list[FittedLaw]:
    """Each family by maximum likelihood, best first, for waits that are right to a second."""
    (lost, losses), (cut, cuts) = (
        np.unique(np.round(waits[which]), return_counts=True) for which in (hung_up, ~hung_up)
    )
    start = exponential_mean(waits, hung_up).estimate

    def deviance(family: str, parameters: dict[str, float]) -> float:
        try:
            law = getattr(durations, family.capitalize())(**parameters)
        except InputError:
            return 1e300
        with np.errstate(all="ignore"):
            chances = law.survival(np.maximum(lost - 0.5, 0)) - law.survival(lost + 0.5)
            logs = np.log(np.maximum(np.r_[chances, law.survival(cut)], 1e-300))
        return -2 * float(np.r_[losses, cuts] @ logs)

    found = [
        FittedLaw("exponential", {"mean": start}, deviance("exponential", {"mean": start}) + 2)
    ]
    if hung_up.sum() < _FEWEST_FOR_A_SHAPE:
        return found
    for family, (name, shape) in _SHAPES.items():

        def parameters(free: Array, name: str = name, shape=shape) -> dict[str, float]:  # type: ignore[no-untyped-def]
            mean = start * float(np.exp(free[0]))
            return {"mean": mean, name: float(shape(mean, free[1]))}

        best = optimize.minimize(
            lambda free, family=family: deviance(family, parameters(free)),
            np.zeros(2),
            method="Nelder-Mead",
            bounds=[(-_REACH, _REACH)] * 2,
            options={"initial_simplex": [[0, 0], [0.3, 0], [0, 0.3]]},
        )
        is_maximum = bool(best.success and abs(best.x).max() < _AT_THE_EDGE)
        found.append(FittedLaw(family, parameters(best.x), best.fun + 4, is_maximum))
    for stages in (2, 3, 4):
        best = optimize.minimize_scalar(
            lambda free, k=stages: deviance("erlang", {"mean": start * np.exp(free), "stages": k}),
            bounds=(-_REACH, _REACH),
        )
        fitted = {"mean": start * float(np.exp(best.x)), "stages": stages}
        found.append(FittedLaw("erlang", fitted, best.fun + 4, bool(abs(best.x) < _AT_THE_EDGE)))
    return sorted(found, key=lambda law: law.aic)
