"""Slow, plain computations that share no code with the solvers."""

import itertools
from dataclasses import replace

import numpy as np
from scipy import integrate, optimize, special, stats

from blendstaff import Costs, Period, Problem, Supply


def birth_death(arrival, service, theta, servers):
    """The stationary distribution of Erlang-A, and the queue in each state."""
    states = np.arange(int(servers + arrival / theta + 12 * np.sqrt(arrival / theta) + 80))
    queue = np.maximum(states - servers, 0)
    deaths = service * (states - queue) + theta * queue
    logs = np.r_[0, np.cumsum(np.log(arrival / deaths[1:]))]
    return np.exp(logs - special.logsumexp(logs)), queue


def birth_death_measures(arrival, service, theta, servers, within):
    """Abandonment, service level and occupancy at a whole number of servers."""
    if arrival == 0:
        return 0.0, 1.0, 0.0
    if servers == 0:
        return 1.0, 0.0, 1.0
    chances, queue = birth_death(arrival, service, theta, servers)
    abandon = theta * (chances @ queue) / arrival
    # With j ahead, a caller outlasts them with chance a/(a + j + 1); 1 − exp(−θ·wait) is then beta.
    a, ahead = servers * service / theta, queue[servers:]
    in_time = a / (a + ahead + 1) * special.betainc(ahead + 1, a + 1, -np.expm1(-theta * within))
    level = chances[:servers].sum() + chances[servers:] @ in_time
    return abandon, level, arrival * (1 - abandon) / (servers * service)


def turnout(invited, rate, correlation):
    """P(j show up), from scipy."""
    came = np.arange(invited + 1)
    if correlation == 0:
        return stats.binom.pmf(came, invited, rate)
    size = (1 - correlation) / correlation
    return stats.betabinom.pmf(came, invited, rate * size, (1 - rate) * size)


def lowest(function, low, high, points=41):
    """The minimum of a function of one variable, by a scan and a polish."""
    grid = np.linspace(low, high, points)
    best = int(np.argmin([function(point) for point in grid]))
    bounds = grid[max(best - 1, 0)], grid[min(best + 1, points - 1)]
    found = optimize.minimize_scalar(function, bounds=bounds, options={"xatol": 1e-11})
    return found.x, found.fun


def paper_problem(
    rates=(100,), fixed=1 / 3, flexible=0.3, spread="0.25*n", noise="uniform", **more
):
    """The costs and rates of the paper's Table 2, for which β = 4/3."""
    fields = {"patience": "exponential(rate=3)", "supply": Supply(spread, noise)} | more
    periods = [Period(*np.atleast_1d(rate)) for rate in rates]
    return Problem(1, costs=Costs(fixed, flexible, 1, 1), periods=periods, **fields)


def centred_beta(a, b):
    mean = a / (a + b)
    return stats.beta(a, b, loc=-mean / max(mean, 1 - mean), scale=1 / max(mean, 1 - mean))


def chain_outcomes(arrival, service, theta, servers, within):
    """Delayed, lost and late calls for each unit of time, the mean queue, and occupancy."""
    if arrival <= 0:
        return np.zeros(5)
    chances, queue = birth_death(arrival, service, theta, servers)
    abandon, level, _ = birth_death_measures(arrival, service, theta, servers, within)
    busy = chances @ np.minimum(np.arange(chances.size), servers) / servers if servers else 1
    shares = np.array([chances[servers:].sum(), abandon, 1 - level])
    return np.r_[arrival * shares, chances @ queue, busy]


def general_patience_measures(arrival, survival, servers, within, kinks=()):
    """P(wait), P(abandon), E[Q], the service level and E[wait; answered], at μ = 1 and whole N.

    It solves the balance equation of the offered wait as an initial value problem.
    """
    free = stats.poisson.cdf(servers - 1, arrival) / stats.poisson.pmf(servers - 1, arrival)

    def slopes(wait, state):
        density, waited, lasting = state[0], state[1], float(survival(wait))
        weights = [1, 1 - lasting, arrival * waited, lasting * (wait < within), wait * lasting]
        return [(arrival * lasting - servers) * density, lasting, *np.multiply(density, weights)]

    state, ends = [arrival, 0, 0, 0, 0, 0, 0], sorted({0, within, *kinks, 60})
    for span in itertools.pairwise(ends):
        inside = np.nextafter(span, span[::-1])
        solved = integrate.solve_ivp(slopes, inside, state, "DOP853", rtol=1e-11, atol=1e-14)
        state = solved.y[:, -1]
    return (state[2:] + np.array([0, 0, 0, free, 0])) / (free + state[2])


def composite_gauss(low, high, panels):
    """Nodes and weights on equal panels, which know nothing of where a function bends."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    half = (high - low) / panels / 2
    middles = low + half * (2 * np.arange(panels) + 1)
    return np.add.outer(middles, half * nodes).ravel(), np.tile(half * weights, panels)


def in_unit(problem, time=1.0, money=1.0):
    """The same system, with rates `time` times as large, and prices `money` times."""
    costs, demand = problem.costs, problem.demand
    periods = [
        Period(
            p.arrival_rate * time, p.length / time, p.name, p.service_rate and p.service_rate * time
        )
        for p in problem.periods
    ]
    hourly = (money * time * cost for cost in (costs.fixed, costs.flexible, costs.waiting))
    assert demand is None or demand.scale(2) == 2 * demand.scale(1)
    return replace(
        problem,
        service_rate=problem.service_rate * time,
        patience=problem.patience.scaled(1 / time),
        costs=Costs(*hourly, money * costs.abandonment),
        periods=periods,
    )
