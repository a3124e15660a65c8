"""Benchmarks of `solve` for several pools, and the plain way to solve them with scipy."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import integrate, optimize, special

from benchmarks.timing import Result, at_least, at_most, require, spoken, timed, timed_in_turn
from blendstaff import Costs, Period, Pool, Problem, Supply, solve

FIXED_WAGE, IMPATIENCE, LOADS = 0.3, 3, (200, 100)
# A wage, and the a and q of a spread a·n^q with uniform noise. The best plan uses each of them.
POOLS = (
    (0.26, 0.5, 1),
    (0.3, 0.6, 0.75),
    (0.29, 0.35, 1),
    (0.25, 0.6, 1),
    (0.3, 0.3, 1),
    (0.275, 0.45, 1),
)
STARTS = 3


def problem_with(count: int) -> Problem:
    """Two periods with the first `count` pools."""
    pools = [
        Pool(f"pool {j}", wage, Supply(f"{factor}*n^{power}"))
        for j, (wage, factor, power) in enumerate(POOLS[:count], 1)
    ]
    costs, periods = Costs(FIXED_WAGE, None, 1, 1), [Period(load) for load in LOADS]
    return Problem(1, f"exponential(rate={IMPATIENCE})", costs, pools, periods)


def _mean_queues(load: float, servers: np.ndarray) -> np.ndarray:
    """Erlang-A at μ = 1, for an array of headcounts."""
    servers = np.maximum(servers, 1e-9)
    a, x = servers / IMPATIENCE, load / IMPATIENCE
    with np.errstate(divide="ignore"):
        lower, upper = np.log(special.gammainc(a, x)), np.log(special.gammaincc(servers, load))
    log_waiting = x + (1 - a) * np.log(x) + special.gammaln(a) + lower
    log_free = load + (1 - servers) * np.log(load) + special.gammaln(servers) + upper
    waiting = special.expit(log_waiting - log_free)
    return x * np.exp(-np.logaddexp(log_waiting, log_free)) + waiting * (x - a)


def multi_start_search(count: int) -> float:
    """The least cost that SLSQP reaches from a few starts, averaging with `cubature`."""
    wages, factors, powers = np.array(POOLS[:count]).T

    def rate(load: float, fixed: float, sizes: np.ndarray) -> float:
        planned, spreads, edge = fixed + sizes.sum(), factors * sizes**powers, np.ones(count)
        queue = integrate.cubature(
            lambda noise: _mean_queues(load, planned + noise @ spreads), -edge, edge, atol=1e-6
        ).estimate
        return FIXED_WAGE * fixed + wages @ sizes + (1 + IMPATIENCE) * queue / 2**count

    def total(point: np.ndarray) -> float:
        fixed, *sizes = np.split(100 * np.maximum(point, 0), 1 + count * np.arange(len(LOADS)))
        return sum(rate(load, fixed[0], row) for load, row in zip(LOADS, sizes, strict=True))

    costs = []
    for fixed in np.linspace(0, max(LOADS), STARTS):
        start = np.r_[fixed, np.repeat(np.maximum(np.subtract(LOADS, fixed), 1) / count, count)]
        bounds = [(0, None)] * start.size
        costs.append(optimize.minimize(total, start / 100, method="SLSQP", bounds=bounds).fun)
    return min(costs)


def several_pools(_: str) -> Iterator[Result]:
    three, six = timed_in_turn(*(partial(solve, problem_with(count)) for count in (3, 6)))
    for run in (three, six):
        require(all(any(pool.flexible) for pool in run.answer.pools), "a pool is not used")
    plain = timed(partial(multi_start_search, 3))
    require(abs(three.answer.cost / plain.answer - 1) < 1e-6, "the cost of three pools")
    yield at_least(
        "Exact solve, three pools over two periods",
        f"blendstaff {spoken(three.seconds)}; scipy from {STARTS} starts {spoken(plain.seconds)}",
        plain.seconds / three.seconds,
        20,
    )
    yield at_most(
        "Exact solve, six pools against three",
        f"{spoken(six.seconds)} against {spoken(three.seconds)}",
        six.seconds / three.seconds,
        10,
    )
