"""Patience from waits, most of which were cut short by an answer."""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from numeric._numerics.arrays import Array, Mask
from numeric.distributions import durations
from numeric.estimation.estimate import Estimate
from symbolic.errors import InputError

_FEWEST_FOR_A_SHAPE = 30  # callers who hung up
# Each family with its second parameter, and that as a function of a free number.
_SHAPES = {
    "weibull": ("shape", lambda mean, free: np.exp(free)),
    "lomax": ("shape", lambda mean, free: 1 + np.exp(free)),
    "hyperexponential": ("scv", lambda mean, free: 1 + np.exp(free)),
    "lognormal": ("variance", lambda mean, free: mean**2 * np.exp(free)),
}


class FittedLaw(NamedTuple):
    """A family with its parameters, and Akaike's criterion: lower is better."""

    family: str
    parameters: dict[str, float]
    aic: float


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
    return np.array(
        [times, survival, survival * np.exp(-error), np.minimum(survival * np.exp(error), 1)]
    )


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
            bounds=[(-5, 5)] * 2,
            options={"initial_simplex": [[0, 0], [0.3, 0], [0, 0.3]]},
        )
        found.append(FittedLaw(family, parameters(best.x), best.fun + 4))
    for stages in (2, 3, 4):
        best = optimize.minimize_scalar(
            lambda mean, k=stages: deviance("erlang", {"mean": mean, "stages": k}),
            bounds=(start / 100, 2 * start),
        )
        found.append(FittedLaw("erlang", {"mean": float(best.x), "stages": stages}, best.fun + 4))
    return sorted(found, key=lambda law: law.aic)
