"""The stochastic-fluid cost as a direct integral, and its least value by scipy from many starts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np
from scipy import optimize
from scipy.special import ndtr, ndtri

from blendstaff import Costs, Demand, Period, Pool, Problem, Supply

BETA = 4 / 3
REACH = 9  # of a normal score
SCORES = np.linspace(-REACH, REACH, 361)
NODES, WEIGHTS = np.polynomial.legendre.leggauss(80)


def bell(score):
    return np.exp(-(score**2) / 2) / np.sqrt(2 * np.pi)


def ramp(z, power):
    return np.maximum(z, 0) ** power


@dataclass(frozen=True)
class Law:
    """The value at each normal score, the cdf, and E[max(z - noise, 0)]."""

    value: Callable
    cdf: Callable
    loss: Callable


LAWS = {
    "normal": Law(lambda s: s, ndtr, lambda z: z * ndtr(z) + bell(z)),
    "uniform": Law(
        lambda s: 2 * ndtr(s) - 1,
        lambda z: np.clip((z + 1) / 2, 0, 1),
        lambda z: ramp(z, 1) + ramp(1 - abs(z), 2) / 4,
    ),
    "triangular": Law(
        lambda s: np.sign(s) * (1 - np.sqrt(2 * ndtr(-abs(s)))),
        lambda z: 0.5 + np.sign(z) * (1 - ramp(1 - abs(z), 2)) / 2,
        lambda z: ramp(z, 1) + ramp(1 - abs(z), 3) / 6,
    ),
    "exponential": Law(
        lambda s: -1 - np.log(ndtr(-s)),
        lambda z: -np.expm1(-ramp(z + 1, 1)),
        lambda z: ramp(z + 1, 1) + np.expm1(-ramp(z + 1, 1)),
    ),
    "worst_case": Law(
        lambda s: (ndtr(s) - 0.5) / np.sqrt(ndtr(s) * ndtr(-s)),
        lambda z: (1 + z / np.hypot(1, z)) / 2,
        lambda z: (z + np.hypot(1, z)) / 2,
    ),
}


@cache
def as_function(spread):
    return eval(f"lambda n: {spread.replace('^', '**').replace('lam', 'n')}")


@dataclass(frozen=True)
class Case:
    """A scenario with β = 4/3. A pool is (wage, spread, noise), and a demand (spread, noise)."""

    c0: float
    pools: list
    loads: tuple = (100,)
    demand: tuple | None = None
    correlation: float = 0
    max_pool: int | None = None
    max_fixed: int | None = None

    def problem(self):
        pools = [
            Pool(f"pool {j}", wage, Supply(spread, noise), self.max_pool)
            for j, (wage, spread, noise) in enumerate(self.pools)
        ]
        return Problem(
            service_rate=1,
            patience="exponential(rate=3)",
            costs=Costs(self.c0, waiting=1, abandonment=1),
            supply=pools,
            periods=[Period(load, length) for length, load in enumerate(self.loads, 1)],
            demand=self.demand and Demand(*self.demand, correlation=self.correlation),
            max_fixed=self.max_fixed,
        )

    def shortfall(self, load, m, sizes):
        terms = [
            (as_function(spread)(size), LAWS[noise])
            for (_, spread, noise), size in zip(self.pools, sizes, strict=True)
            if size > 0
        ]
        if len(terms) > 1 and all(law is LAWS["normal"] for _, law in terms):
            terms = [(np.linalg.norm([scale for scale, _ in terms]), LAWS["normal"])]
        gaps, chances = np.array([load - m - sum(sizes)]), np.ones(1)
        if self.demand:
            # This rule is finer, as the floor of the load is a kink that nothing smooths.
            scores = np.linspace(-REACH, REACH, {0: 40001, 1: 4001}.get(len(terms), 361))
            swings = as_function(self.demand[0])(load) * LAWS[self.demand[1]].value(scores)
            gaps, chances = gaps + np.maximum(swings, -load), bell(scores) / bell(scores).sum()
        if not terms:
            return chances @ ramp(gaps, 1)
        *others, (scale, law) = sorted(terms, key=lambda term: term[0])
        if self.correlation:
            # The turnout's score is `centre` plus `width` times a normal, until none is short.
            centre, width = self.correlation * scores[:, None], np.sqrt(1 - self.correlation**2)
            top = np.clip((ndtri(law.cdf(gaps / scale))[:, None] - centre) / width, -REACH, REACH)
            own = -REACH + (top + REACH) * (1 + NODES) / 2
            short = gaps[:, None] - scale * law.value(centre + width * own)
            return chances @ (short * bell(own) * (top + REACH) / 2) @ WEIGHTS
        for other_scale, other in others:
            gaps = np.subtract.outer(gaps, other_scale * other.value(SCORES)).ravel()
            chances = np.outer(chances, bell(SCORES) / bell(SCORES).sum()).ravel()
        return scale * chances @ law.loss(gaps / scale)

    def rate(self, load, m, sizes):
        wages = np.dot([wage for wage, _, _ in self.pools], sizes)
        return self.c0 * m + wages + BETA * self.shortfall(load, m, sizes)

    def cost(self, m, sizes):
        """`sizes` has a row for each period."""
        periods = enumerate(zip(self.loads, sizes, strict=True), 1)
        return sum(length * self.rate(load, m, row) for length, (load, row) in periods)

    def least_cost(self, rng):
        """From a start for every set of pools in each period, with m either free or at a load."""
        shape, peak = (len(self.loads), len(self.pools)), max(self.loads)
        most_fixed = 3 * peak if self.max_fixed is None else self.max_fixed
        most_pool = 5 * peak if self.max_pool is None else self.max_pool
        levels = [(0, most_fixed), *((load, load) for load in self.loads if load <= most_fixed)]
        if self.demand:
            levels = levels[:1]
        found = []
        for (low, high), used in product(levels, product((0, 1), repeat=shape[0] * shape[1])):
            bounds = np.array([(low, high), *((0, most_pool * each) for each in used)]) / peak
            result = optimize.minimize(
                lambda x: self.cost(peak * x[0], peak * x[1:].reshape(shape)) / peak,
                np.clip(rng.uniform(0, 1, len(bounds)), *bounds.T),
                method="SLSQP",
                bounds=bounds,
                options={"ftol": 1e-11},
            )
            found.append(result.fun * peak)
        return min(found)


KINDS = ("many pools", "two laws", "pools and demand", "correlation")


def drawn_case(kind, rng):
    """Wages lie close together, so that more than one workforce has a chance."""
    c0 = rng.uniform(0.2, 0.7)

    def pool(noise):
        power = rng.choice([0.5, 0.75, 1, 1])
        factor = rng.uniform(0.05, 0.5) * 100 ** (1 - power)
        return c0 * rng.uniform(0.55, 1.15), f"{factor:.3f}*n^{power}", str(noise)

    def loads(most):
        return tuple(rng.uniform(20, 300, rng.integers(1, most + 1)).round(1).tolist())

    noises = rng.choice(list(LAWS), 2)
    demand = f"{rng.uniform(0.05, 0.5):.2f}*lam", str(noises[1])
    limits = {
        name: int(rng.integers(10, 120)) for name in ("max_pool", "max_fixed") if rng.random() < 0.2
    }
    if kind == "many pools":
        count = rng.integers(2, 5)
        return Case(c0, [pool("normal") for _ in range(count)], loads(6 // count), **limits)
    if kind == "two laws":
        return Case(c0, [pool(noise) for noise in noises], loads(2), **limits)
    if kind == "pools and demand":
        return Case(c0, [pool("normal"), pool("normal")], loads(2), demand, **limits)
    return Case(c0, [pool(noises[0])], loads(2), demand, rng.uniform(-0.95, 0.95), **limits)
