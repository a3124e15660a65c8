"""What a claim computes with: the same few tools in floats for the search, in mpmath to confirm."""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, cast

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array
from numeric.asymptotics.theory import Theory
from numeric.distributions.durations import Exponential
from numeric.distributions.noise import law_of
from numeric.distributions.precise_noise import precise_law
from numeric.evaluation.outcomes import fluid_cost, queue_cost
from numeric.evaluation.pricing import mean_outcome
from numeric.methods import plan_cost
from numeric.model import Costs, Demand, Period, Problem, Supply
from numeric.plans import Method
from numeric.queueing.erlang import erlang_a
from numeric.queueing.general import Queue
from numeric.solvers import solve
from proofs_check.growth import Estimate
from symbolic.distributions.noise import NoiseLike, as_noise
from symbolic.errors import InputError
from symbolic.precision import Context, Real, context_for

DIGITS = 30
_FLOAT_RESOLUTION = 1e-10  # of a cost: the tolerance of the search for the optimum
_GOLDEN = (3 - 5**0.5) / 2
_SMALL_LOAD = 400  # up to here mpmath's incomplete gamma functions are quick


@lru_cache(maxsize=1024)
def _parsed(spread: str) -> sp.Expr:
    """A search builds many systems with one spread, which is read only once."""
    return Supply(spread).spread


def system(
    costs: Mapping[str, float],
    noise: NoiseLike,
    spread: str,
    loads: Sequence[float],
    lengths: Sequence[float] | None = None,
    *,
    impatience: float = 1.0,
    service_rate: float = 1.0,
    demand: Demand | None = None,
) -> Problem:
    """A problem with θ = impatience·μ, whose β is split evenly between waiting and abandoning.

    Args:
        costs: The `fixed` wage, the `flexible` wage and `beta`, as `costs` draws them.
        noise: ε, the noise in turnout.
        spread: σ, its scale, as a formula in n.
        loads: R = λ/μ of each period.
        lengths: How long each lasts; by default 1.
        impatience: θ/μ, the mean service time over the mean patience.
        service_rate: μ.
        demand: The noise in the arrival rates, if any.

    Returns:
        The `Problem`.

    >>> system({"fixed": 0.4, "flexible": 0.3, "beta": 2}, "uniform", "n^0.75", [100]).beta
    2.0
    """
    theta, half = impatience * service_rate, costs["beta"] / (2 * service_rate)
    periods = zip(loads, lengths or [1] * len(loads), strict=True)
    return Problem(
        service_rate,
        Exponential(1 / theta),
        Costs(costs["fixed"], costs["flexible"], waiting=half * theta, abandonment=half),
        Supply(_parsed(spread), noise),
        [Period(load * service_rate, length) for load, length in periods],
        demand,
    )


def positive_part(value: Real) -> Real:
    """max(value, 0), for arrays and mpmath numbers alike."""
    return (abs(value) + value) / 2


def _supply(problem: Problem) -> Supply:
    if not isinstance(problem.supply, Supply) or not problem.memoryless:
        raise InputError("the paper's claims are about its own supply and exponential patience")
    return problem.supply


def _queue_given_noise(
    mp: Context, load: Real, impatience: Real, planned: Real, spread: Real, e: Real
) -> Real:
    """E[Q] at μ = 1 from mpmath's own special functions, which share no code with `erlang_a`."""
    servers = planned + spread * e
    a, x = servers / impatience, load / impatience
    if servers <= 0:
        return x
    waiting = x / a * mp.hyp1f1(1, a + 1, x)
    free = mp.exp(load) * load ** (1 - servers) * mp.gammainc(servers, load)
    return (x + (x - a) * waiting) / (free + waiting)


def _excess(problem: Problem, rates: Array, service_rates: Array, servers: Array) -> Array:
    """What the queue costs above its fluid limit; 0 where only rounding would be left."""
    load, width = rates / problem.service_rate, 1 / (problem.patience.mean * problem.service_rate)
    near = load - servers < 9 * np.sqrt(width * load) + 40 * width
    day = (problem, rates, service_rates, servers)
    return near * (queue_cost(*day) - fluid_cost(*day))


class Oracle:
    """The first argument of every claim. With `digits`, its results are mpmath numbers.

    Args:
        digits: The precision in mpmath; by default it computes in floats.

    >>> round(Oracle().shortfall("uniform", need=0, spread=1), 12)
    0.25
    """

    def __init__(self, digits: int | None = None) -> None:
        self.digits = digits

    def number(self, value: float) -> Real:
        """`value` in this oracle's arithmetic."""
        return context_for(self.digits).mpf(value) if self.digits else value

    def law(self, noise: NoiseLike) -> Any:
        """An object with the `cdf`, `pdf`, `loss` and `quantile` of a noise."""
        checked = as_noise(noise)
        return precise_law(checked, context_for(self.digits)) if self.digits else law_of(checked)

    def spread(self, supply: Supply, pool: Real) -> Real:
        """σ(pool)."""
        value = supply.scale(self.number(pool))
        return cast(Real, value) if self.digits else float(value)

    def theory(self, noise: NoiseLike, beta: float) -> Theory:
        """The derived thresholds and hedges."""
        return Theory(noise, beta, self.digits)

    def queue(
        self, load: float, impatience: float, servers: float, service_rate: float = 1.0
    ) -> Queue:
        """Erlang-A with λ = load·μ and θ = impatience·μ, where μ is the `service_rate`."""
        arrival_rate, theta = load * service_rate, impatience * service_rate
        return erlang_a(arrival_rate, service_rate, theta, servers, self.digits)

    def mean(
        self, noise: NoiseLike, function: Callable[[Real], Real], kinks: Sequence[Real] = ()
    ) -> Real:
        """E[function(ε)] by quadrature, which uses neither L nor any derived formula."""
        if self.digits:
            return self.law(noise).mean(function, kinks)
        rule = self.law(noise).rule(np.array([[0, *kinks]], float))
        return float(rule.total(function(rule.nodes))[0])

    def shortfall(self, noise: NoiseLike, need: Real, spread: Real) -> Real:
        """E[(need − spread·ε)⁺]."""
        if not spread:
            return max(need, 0)
        return self.mean(noise, lambda e: positive_part(need - spread * e), [need / spread])

    def minimise(
        self, function: Callable[[Real], Real], low: float, high: float
    ) -> tuple[Real, Real]:
        """The place and value of the minimum, by a scan and then golden sections."""
        grid = [self.number(point) for point in np.linspace(low, high, 17).tolist()]
        best = min(range(len(grid)), key=lambda i: function(grid[i]))
        a, b = grid[max(best - 1, 0)], grid[min(best + 1, 16)]
        inner = a + _GOLDEN * (b - a)
        value = function(inner)
        for _ in range(36):
            # The inner point is always the nearer to a.
            trial = b + _GOLDEN * (a - b)
            if (found := function(trial)) < value:
                a, inner, value = inner, trial, found
            else:
                a, b = trial, a
        return inner, value

    def relaxed_cost(self, problem: Problem, fixed: Real, pools: Sequence[Real]) -> Real:
        """Π̄ of equations (3), (9) and (11), by quadrature."""
        supply, total = _supply(problem), self.number(0)
        for period, pool in zip(problem.periods, map(self.number, pools), strict=True):
            need = self.number(period.arrival_rate) / problem.service_rate - fixed - pool
            spread = self.spread(supply, pool)
            shifts, weights = [0.0], [1.0]
            if demand := problem.demand:
                swing = float(demand.scale(period.arrival_rate)) / problem.service_rate
                rule = demand.law.rule(
                    (float(spread) * supply.law.edges - float(need))[None] / swing
                )
                shifts = (swing * rule.nodes).ravel().tolist()
                weights = rule.weights.ravel().tolist()
            short = sum(
                weight * self.shortfall(supply.noise, need + shift, spread)
                for shift, weight in zip(shifts, weights, strict=True)
            )
            wages = problem.costs.fixed * self.number(fixed) + problem.only_pool.wage * pool
            total += period.length * (wages + problem.beta * short)
        return total

    def excess(self, problem: Problem, fixed: float, pools: Sequence[float]) -> float:
        """Π − Π̄, integrated as such and so free of their cancellation."""
        rates = mean_outcome(problem, partial(_excess, problem), fixed, np.array(pools, float))
        return float(problem.lengths @ rates)

    def cost(self, problem: Problem, fixed: float, pools: Sequence[float]) -> Real:
        """Π of equation (2).

        In mpmath, a large or doubly random system is priced as Π̄ in mpmath plus the small
        excess in floats.
        """
        if not self.digits:
            return plan_cost(problem, fixed, pools)
        if problem.demand or problem.loads.max() > _SMALL_LOAD:
            return self.relaxed_cost(problem, fixed, pools) + self.excess(problem, fixed, pools)
        supply, total = _supply(problem), self.number(0)
        impatience = 1 / self.number(problem.patience.mean) / problem.service_rate
        for load, length, pool in zip(problem.loads, problem.lengths, pools, strict=True):
            planned, spread = self.number(fixed) + pool, self.spread(supply, pool)
            queue = partial(
                _queue_given_noise,
                context_for(self.digits),
                self.number(load),
                impatience,
                planned,
                spread,
            )
            kinks = [(servers - planned) / spread for servers in (0, load)] if spread else []
            waiting = self.mean(supply.noise, queue, kinks) if spread else queue(0)
            wages = problem.costs.fixed * self.number(fixed) + problem.only_pool.wage * pool
            total += float(length) * (wages + problem.beta * impatience * waiting)
        return total

    def gap(self, problem: Problem, method: Method, order: int = 1) -> float:
        """What the plan of `method` costs above the exact optimum; 0 if too small to resolve."""
        gap, error = self.estimated_gap(problem, method, order)
        return gap if gap > error else 0.0

    def estimated_gap(self, problem: Problem, method: Method, order: int = 1) -> Estimate:
        """The `value` of that gap, and its `error`, which is the tolerance of the search."""
        plan, best = solve(problem, method, order=order), solve(problem)
        gap, floor = plan.cost - best.cost, _FLOAT_RESOLUTION * best.cost
        if gap < -100 * floor:
            raise ValueError(f"the {method} plan is cheaper than the exact optimum, by {-gap:g}")
        if self.digits and not (problem.demand or _supply(problem).noise.scipy):
            costs = [self.cost(problem, each.fixed, each.flexible) for each in (plan, best)]
            gap = float(costs[0] - costs[1])
        # A gap below 0 shows by how much the search has missed the optimum.
        return Estimate(max(gap, 0.0), max(floor, -gap))
