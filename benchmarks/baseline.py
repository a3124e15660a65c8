"""The plain way to solve problem (2) with scipy: the baseline for `solve`.

It nests a search over each pool inside a search over the fixed level, and averages over a
uniform noise with `quad`. Each search scans before it polishes, since a bare
`minimize_scalar` settles in the wrong valley of the paper's problems.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import integrate, optimize, special

from blendstaff import Problem

SCAN = 12


def mean_queue(load: float, impatience: float, servers: float) -> float:
    """Erlang-A at μ = 1, from scipy's incomplete gamma functions."""
    a, x = servers / impatience, load / impatience
    lower, upper = special.gammainc(a, x), special.gammaincc(servers, load)
    if servers <= 0 or upper == 0:
        return x - max(a, 0)
    if lower == 0:
        return 0.0
    log_waiting = x + (1 - a) * math.log(x) + math.lgamma(a) + math.log(lower)
    log_free = load + (1 - servers) * math.log(load) + math.lgamma(servers) + math.log(upper)
    return special.expit(log_waiting - log_free) * (x * math.exp(-log_waiting) + x - a)


def lowest(cost: Callable[[float], float], high: float) -> float:
    """The least cost on [0, high]: each valley of a scan, polished by Brent's method."""
    grid = np.linspace(0, high, SCAN)
    values = [math.inf, *map(cost, grid), math.inf]
    floors = [
        optimize.minimize_scalar(
            cost,
            bounds=(grid[max(i - 1, 0)], grid[min(i + 1, SCAN - 1)]),
            options={"xatol": 1e-5 * high},
        ).fun
        for i in range(SCAN)
        if values[i] > values[i + 1] <= values[i + 2]
    ]
    return min(values + floors)


def nested_search(problem: Problem, spread: Callable[[float], float]) -> float:
    """The least cost of a problem with uniform noise and exponential patience."""
    costs, theta = problem.costs, problem.patience.rate
    impatience, queue_cost = theta / problem.service_rate, costs.waiting + costs.abandonment * theta

    def rate(load: float, fixed: float, pool: float) -> float:
        width = spread(pool)
        queue = integrate.quad(
            lambda e: mean_queue(load, impatience, fixed + pool + width * e), -1, 1, epsrel=1e-7
        )[0]
        return costs.fixed * fixed + problem.only_pool.wage * pool + queue_cost * queue / 2

    def total(fixed: float) -> float:
        return sum(
            length * lowest(lambda pool, load=load: rate(load, fixed, pool), 1.5 * load)
            for load, length in zip(problem.loads.tolist(), problem.lengths.tolist(), strict=True)
        )

    return lowest(total, 1.2 * problem.loads.max())
