"""Patience that is not exponential, against survival functions that are written out here."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from hypothesis import strategies as st
from scipy import integrate, optimize, special

from numeric._numerics.arrays import Array
from numeric.methods import plan_cost
from numeric.model import Costs, Period, Problem, Supply
from proofs_check.claims import for_all
from proofs_check.oracle import Oracle
from proofs_check.paper.shared import IMPATIENCE, SERVICE_RATES, close
from proofs_check.strategies import decimals, loads


class _Family(NamedTuple):
    """A law of patience: its description for any mean, and its Ḡ for a mean of 1."""

    text: str
    survival: Callable[[Array], Array]


def _hyperexponential(time: Array) -> Array:
    """With balanced means, phases of chance 3/4 and 1/4 give a variance of 5/3."""
    return 0.75 * np.exp(-1.5 * time) + 0.25 * np.exp(-0.5 * time)


def _lognormal(time: Array) -> Array:
    log_variance = math.log(3)  # for a variance of 2
    score = (np.log(np.maximum(time, 1e-300)) + log_variance / 2) / log_variance**0.5
    return special.ndtr(-score)


_FAMILIES = {
    "lomax": _Family("lomax(mean={0}, shape=3)", lambda t: (1 + t / 2) ** -3),
    "hyperexponential": _Family("hyperexponential(mean={0}, scv=5/3)", _hyperexponential),
    "erlang": _Family("erlang(mean={0}, stages=2)", lambda t: (1 + 2 * t) * np.exp(-2 * t)),
    "weibull": _Family("weibull(mean={0}, shape=2)", lambda t: np.exp(-math.pi * t**2 / 4)),
    "lognormal": _Family("lognormal(mean={0}, variance=2*{0}^2)", _lognormal),
}
_QUEUES: dict[str, Any] = {
    "family": st.sampled_from(list(_FAMILIES)),
    "impatience": IMPATIENCE,
    "service_rate": SERVICE_RATES,
}
# The costs h and r. They differ, so that the queue cannot pass for those who hang up.
_WAITING, _ABANDONMENT = 0.7, 1.9
_WAGE = 1e-12  # which leaves the customers' part of the cost
_LARGE = 1e8
_GRID = np.linspace(0, 1, 4001) ** 3  # shares of the longest wait, closest where Ḡ bends most


def _problem(family: str, load: float, impatience: float, service_rate: float) -> Problem:
    """A system without noise, whose `impatience` is the mean service over the mean patience."""
    patience = _FAMILIES[family].text.format(repr(1 / (impatience * service_rate)))
    costs = Costs(_WAGE, _WAGE, _WAITING, _ABANDONMENT)
    return Problem(service_rate, patience, costs, Supply(0), [Period(load * service_rate)])


@for_all(
    "patience-exact",
    "For five laws of patience and a whole N, the exact cost is that of the M/M/N+G formulas.",
    source="Section 8; Zeltyn and Mandelbaum (2005)",
    load=loads(2, 200),
    score=decimals(-1, 2),
    **_QUEUES,
)
def exact(
    _: Oracle, family: str, load: float, score: float, impatience: float, service_rate: float
) -> bool:
    """The offered wait has a density in proportion to exp(λH(x) − Nμx), here on a plain grid."""
    servers, rate = max(round(load + score * load**0.5), 1), load * service_rate
    mean, capacity = 1 / (impatience * service_rate), servers * service_rate
    waits = _GRID * (rate * mean + 40) / capacity  # as H ≤ mean, the density ends below e⁻⁴⁰
    survival = _FAMILIES[family].survival(waits / mean)
    capped_mean = integrate.cumulative_simpson(survival, x=waits, initial=0)
    density = rate * np.exp(rate * capped_mean - capacity * waits)
    # The states with a free server, against the one with a single free server.
    free = np.cumprod(np.r_[1, np.arange(servers - 1, 0, -1) / load]).sum()
    per_caller = _WAITING * capped_mean + _ABANDONMENT * (1 - survival)
    total = free + integrate.simpson(density, x=waits)
    cost = rate * integrate.simpson(per_caller * density, x=waits) / total
    return close(
        plan_cost(_problem(family, load, impatience, service_rate), servers, [0]), cost, 1e-6
    )


@for_all(
    "patience-fluid",
    "For five laws of patience and N < R, the fluid queue is λH(w), where Ḡ(w) = N/R.",
    source="Section 8",
    load=loads(),
    staffed=decimals(0.05, 0.95),
    **_QUEUES,
)
def fluid(
    _: Oracle, family: str, load: float, staffed: float, impatience: float, service_rate: float
) -> bool:
    survival = _FAMILIES[family].survival
    wait = optimize.brentq(lambda time: survival(time) - staffed, 0, 100)
    capped_mean = integrate.quad(survival, 0, wait)[0] / (impatience * service_rate)
    cost = load * service_rate * (_WAITING * capped_mean + _ABANDONMENT * (1 - staffed))
    problem = _problem(family, load, impatience, service_rate)
    return close(plan_cost(problem, staffed * load, [0], "fluid"), cost)


@for_all(
    "patience-diffusion",
    "For Lomax or hyperexponential patience, R = 1e8 and N within 2√R of R, the diffusion cost "
    "with the density at 0 for θ is within 1% of the exact cost.",
    source="Zeltyn and Mandelbaum (2005)",
    score=decimals(-2, 2),
    **_QUEUES | {"family": st.sampled_from(["lomax", "hyperexponential"])},
)
def diffusion(_: Oracle, family: str, score: float, impatience: float, service_rate: float) -> bool:
    problem, servers = (
        _problem(family, _LARGE, impatience, service_rate),
        _LARGE + score * _LARGE**0.5,
    )
    wages = _WAGE * servers
    limit, cost = (plan_cost(problem, servers, [0], method) for method in ("diffusion", "exact"))
    return close(limit - wages, cost - wages, 0.01)
