"""Plain computations for several pools and a correlation, which share no code with the solvers.

They take μ = h = r = 1 and θ = 3, as `pool_problem` does.
"""

import itertools

import numpy as np
from scipy import interpolate, optimize, special, stats

from blendstaff import Costs, Period, Pool, Problem, ShowUp, Supply
from tests.witnesses import birth_death, turnout

THETA = 3
LAWS = {
    "uniform": stats.uniform(-1, 2),
    "triangular": stats.triang(0.5, -1, 2),
    "normal": stats.norm(),
}


def pool_problem(fixed_wage, pools, rates=(100,), **more):
    """`pools` holds a `Pool`, or its wage, spread and noise, for each."""
    listed = [
        pool if isinstance(pool, Pool) else Pool(f"pool {j}", pool[0], Supply(*pool[1:]))
        for j, pool in enumerate(pools, 1)
    ]
    periods = [Period(*np.atleast_1d(rate)) for rate in rates]
    fields = {"patience": f"exponential(rate={THETA})"} | more
    return Problem(1, costs=Costs(fixed_wage, None, 1, 1), supply=listed, periods=periods, **fields)


def mean_queue(rate, servers):
    """Erlang-A for a real number of servers, by Palm's formulas."""
    servers = np.maximum(servers, 1e-9)
    a = special.hyp1f1(1, 1 + servers / THETA, rate / THETA)
    log_b = servers * np.log(rate) - rate - special.gammaln(servers + 1)
    b = np.exp(log_b) / special.gammaincc(servers + 1, rate)
    waits = a * b / (1 + (a - 1) * b)
    return waits * (rate - servers * (1 - 1 / a)) / THETA


def noise_rule(noise, order):
    """Nodes and weights for one of the `LAWS`, or for a list of equally likely values."""
    if not isinstance(noise, str):
        return np.array(noise, float), np.full(len(noise), 1 / len(noise))
    nodes, weights = np.polynomial.legendre.leggauss(order // 2)
    half = 3.5 if noise == "normal" else 0.5
    nodes = half * np.r_[nodes - 1, nodes + 1]
    weights = np.tile(weights, 2) * LAWS[noise].pdf(nodes)
    return nodes, weights / weights.sum()


class ProductCost:
    """The cost of a plan as a sum over every combination of the pools' nodes.

    Each of the `pools` is a wage, the a and q of a spread a·n^q, and a noise.
    """

    def __init__(self, fixed_wage, pools, rates, order):
        self.fixed_wage, self.rates = fixed_wage, rates
        self.wages, self.factors, self.powers = np.array([pool[:3] for pool in pools]).T
        nodes, weights = zip(*(noise_rule(pool[3], order) for pool in pools), strict=True)
        self.nodes = np.stack(np.meshgrid(*nodes), axis=-1).reshape(-1, len(pools))
        self.weights = np.prod(np.meshgrid(*weights), axis=0).ravel()
        self.queues = []
        for rate in rates:
            servers = np.linspace(0, 1, 2000) ** 2 * (rate + 12 * np.sqrt(rate) + 20)
            self.queues.append(interpolate.CubicSpline(servers, mean_queue(rate, servers)))

    def queue(self, period, fixed, sizes):
        spline, spreads = self.queues[period], self.factors * sizes**self.powers
        servers = fixed + sizes.sum() + self.nodes @ spreads
        return self.weights @ spline(np.clip(servers, 0, spline.x[-1]))

    def __call__(self, fixed, sizes):
        """`sizes` has a row for each period."""
        queues = sum(self.queue(i, fixed, row) for i, row in enumerate(sizes))
        return (
            len(sizes) * self.fixed_wage * fixed + (sizes @ self.wages).sum() + (1 + THETA) * queues
        )

    def descents(self, random, starts, caps, max_abandon=None):
        """The fixed level and the sizes that scipy reaches from random starts, cheapest first."""
        shape, top = (len(self.rates), self.wages.size), max(self.rates)
        bounds = [(0, None), *[(0, cap) for cap in caps] * shape[0]]

        def plan(point):
            return max(point[0], 0), np.maximum(point[1:], 0).reshape(shape)

        def slack(point):
            fixed, sizes = plan(point)
            queues = [self.queue(i, fixed, row) for i, row in enumerate(sizes)]
            return 1 - THETA * np.array(queues) / self.rates / max_abandon

        found = []
        for _ in range(starts):
            fixed = top * random.uniform(0, 1.1) * (random.random() < 0.8)
            shares = random.dirichlet(np.full(shape[1], 0.5), shape[0])
            sizes = shares * 1.2 * np.maximum(np.subtract(self.rates, fixed), 1)[:, None]
            result = optimize.minimize(
                lambda point: self(*plan(point)),
                np.r_[fixed, np.minimum(sizes, [cap or np.inf for cap in caps]).ravel()],
                method="SLSQP",
                bounds=bounds,
                constraints=[{"type": "ineq", "fun": slack}] if max_abandon else [],
                options={"ftol": 1e-11, "maxiter": 300},
            )
            if not max_abandon or slack(result.x).min() > -1e-6:
                found.append((result.fun, *plan(result.x)))
        return [each[1:] for each in sorted(found, key=lambda each: each[0])]


def _turnouts(supply, size):
    """For a pool with a show rate, or a spread of n/2 and a noise of ±1: turnouts and chances."""
    if isinstance(supply, ShowUp):
        return np.arange(size + 1), turnout(size, supply.show_rate, supply.show_correlation)
    return size * np.array([0.5, 1.5]), np.array([0.5, 0.5])


def cheapest_whole_plan(problem, most):
    """The least cost of all plans with up to `most` in each pool and on staff, by trying each."""
    halves = np.arange(2 * most * (1 + 1.5 * len(problem.pools)) + 1) / 2
    queues = np.array([mean_queue(rate, halves) for rate in problem.rates])
    for row, rate in zip(queues, problem.rates, strict=True):
        row[::2] = [np.dot(*birth_death(rate, 1, THETA, int(servers))) for servers in halves[::2]]
    fixed = np.arange(min(most, most if problem.max_fixed is None else problem.max_fixed) + 1)
    limit = problem.targets.max_abandon if problem.targets else 1
    least = np.full((problem.rates.size, fixed.size), np.inf)
    for sizes in itertools.product(*(range(int(min(most, p.cap)) + 1) for p in problem.pools)):
        came, chances, wages = np.zeros(1), np.ones(1), problem.costs.fixed * fixed
        for pool, size in zip(problem.pools, sizes, strict=True):
            own, own_chances = _turnouts(pool.supply, size)
            came, chances = np.add.outer(came, own).ravel(), np.outer(chances, own_chances).ravel()
            wages = wages + pool.wage * (own @ own_chances)
        queue = queues[:, (2 * np.add.outer(fixed, came)).astype(int)] @ chances
        is_met = THETA * queue <= limit * problem.rates[:, None]
        least = np.minimum(least, np.where(is_met, wages + (1 + THETA) * queue, np.inf))
    return (problem.lengths @ least).min()


def correlated_queue(rate, demand, planned, supply, correlation, points=281):
    """The mean queue, where `demand` and `supply` are a spread and a quantile function each."""
    scores = np.linspace(-7, 7, points)
    chances = stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()
    levels = special.ndtr(correlation * scores + np.sqrt(1 - correlation**2) * scores[:, None])
    rates = rate + demand[0] * demand[1](np.clip(levels, 1e-15, 1 - 1e-15))
    servers = planned + supply[0] * supply[1](special.ndtr(scores))
    return chances @ mean_queue(np.maximum(rates, 1e-9), servers) @ chances
