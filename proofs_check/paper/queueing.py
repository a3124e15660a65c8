"""Claims about the queue, and about how the exact cost moves with its ingredients."""

import sys
from typing import Any

import numpy as np
from hypothesis import strategies as st

from numeric.queueing.diffusion import unserved_load
from numeric.queueing.precise_gamma import above, below
from numeric.solvers import solve
from proofs_check.claims import Check, for_all, of_order
from proofs_check.growth import Growth
from proofs_check.oracle import Oracle, system
from proofs_check.paper.shared import ANY, IMPATIENCE, SERVICE_RATES, at_most, close
from proofs_check.strategies import Money, costs, decimals, loads, noises
from symbolic.precision import context_for

_QUEUES = {
    "load": loads(0.1, 1e5),
    "impatience": IMPATIENCE,
    "score": decimals(-4, 4),
    "service_rate": SERVICE_RATES,
}
_UNIT_COSTS = {"fixed": 0.5, "flexible": 0.5, "beta": 1.0}
_ROUNDING_OF_G = 32 * sys.float_info.epsilon  # of its terms, of size 1 + |y|, in some 30 operations


def _servers(load: float, score: float) -> float:
    return max(load + score * load**0.5, 0)


@for_all(
    "erlang-a-birth-death",
    "At whole N, the mean queue of Erlang-A is that of its birth-death chain.",
    source="Section 4",
    **_QUEUES | {"load": loads(0.1, 500)},
)
def birth_death(
    oracle: Oracle, load: float, impatience: float, score: float, service_rate: float = 1.0
) -> bool:
    servers, weight, total, queue = round(_servers(load, score)), oracle.number(1), 1.0, 0.0
    for state in range(1, 100_000):
        waiting = max(state - servers, 0)
        weight *= load / (state - waiting + oracle.number(impatience) * waiting)
        total, queue = total + weight, queue + waiting * weight
        if waiting and weight < 1e-18 * queue:
            break
    stated = oracle.queue(load, impatience, servers, service_rate).mean_queue
    return close(stated, queue / total, 1e-9)


@for_all("queue-falls-in-servers", "E[Q] falls in N.", step=decimals(0.01, 5), **_QUEUES)
def falls(
    oracle: Oracle,
    load: float,
    impatience: float,
    score: float,
    step: float,
    service_rate: float = 1.0,
) -> bool:
    servers = _servers(load, score)
    fewer, more = (
        oracle.queue(load, impatience, servers + extra, service_rate) for extra in (0, step)
    )
    return bool(more.mean_queue < fewer.mean_queue)


@for_all("queue-rises-in-load", "E[Q] rises in λ.", step=decimals(0.01, 5), **_QUEUES)
def rises(
    oracle: Oracle,
    load: float,
    impatience: float,
    score: float,
    step: float,
    service_rate: float = 1.0,
) -> bool:
    servers = _servers(load, score)
    calm, busy = (
        oracle.queue(load + extra, impatience, servers, service_rate) for extra in (0, step)
    )
    return bool(calm.mean_queue < busy.mean_queue)


@for_all(
    "queue-convex-in-servers",
    "E[Q] is convex in a real N.",
    cases=("θ < μ", "θ = μ", "θ > μ"),
    step=decimals(0.1, 5),
    **_QUEUES,
)
def convex(
    oracle: Oracle,
    load: float,
    impatience: float,
    score: float,
    step: float,
    service_rate: float = 1.0,
) -> Check:
    low, middle, high = (
        oracle.queue(load, impatience, _servers(load, score) + i * step, service_rate).mean_queue
        for i in range(3)
    )
    case = f"θ {'<' if impatience < 1 else '=' if impatience == 1 else '>'} μ"
    return Check(at_most(2 * middle, low + high), case)


def _noise_hurts(
    oracle: Oracle,
    noise: Any,
    load: float,
    score: float,
    shares: list[float],
    impatience: float = 1,
    service_rate: float = 1.0,
) -> bool:
    pool = max(_servers(load, score), 0.5)
    reach = -Oracle().law(noise).edges[0]  # keeps N ≥ 0, as the lemma asks
    rates: dict[str, Any] = {"impatience": impatience, "service_rate": service_rate}
    spreads = (f"{share * pool / reach:.6f}" for share in sorted(shares))
    narrow, wide = (
        oracle.cost(system(_UNIT_COSTS, noise, spread, [load], **rates), 0, [pool])
        for spread in spreads
    )
    return at_most(narrow, wide)


_TWO_SPREADS = {
    "noise": noises(),
    "load": loads(),
    "score": decimals(-3, 3),
    "shares": st.lists(decimals(0, 0.99), min_size=2, max_size=2, unique=True),
    "service_rate": SERVICE_RATES,
}
lemma_1 = for_all(
    "lemma-1",
    "For θ = μ and N ≥ 0, a wider spread gives a longer queue.",
    source="Lemma 1",
    **_TWO_SPREADS,
)(_noise_hurts)
lemma_1_extended = for_all(
    "cost-rises-in-spread",
    "For any θ and N ≥ 0, a wider spread raises the cost of a plan.",
    source="Section 3.3",
    impatience=IMPATIENCE,
    **_TWO_SPREADS,
)(_noise_hurts)


def _optimum(
    oracle: Oracle, costs: Money, noise: Any, spread: str, load: float, service_rate: float
) -> Any:
    problem = system(costs, noise, spread, [load], service_rate=service_rate)
    plan = solve(problem)
    return oracle.cost(problem, plan.fixed, plan.flexible)


_SYSTEMS: dict[str, Any] = {
    "noise": noises(),
    "costs": costs(),
    "load": loads(5),
    "powers": ANY,
    "service_rate": SERVICE_RATES,
}


@for_all(
    "optimum-rises-in-costs",
    "For θ = μ, the exact optimum rises in c₀, c₁ and β.",
    cases=("fixed", "flexible", "beta"),
    dearer=st.sampled_from(["fixed", "flexible", "beta"]),
    **_SYSTEMS,
)
def in_costs(
    oracle: Oracle,
    noise: Any,
    spread: str,
    costs: Money,
    load: float,
    dearer: str,
    service_rate: float = 1.0,
) -> Check:
    raised = costs | {dearer: 1.05 * costs[dearer]}
    before, after = (
        _optimum(oracle, each, noise, spread, load, service_rate) for each in (costs, raised)
    )
    return Check(at_most(before, after), dearer)


@for_all("optimum-rises-in-load", "For θ = μ, the exact optimum rises in λ.", **_SYSTEMS)
def in_load(
    oracle: Oracle, noise: Any, spread: str, costs: Money, load: float, service_rate: float = 1.0
) -> bool:
    before, after = (
        _optimum(oracle, costs, noise, spread, each, service_rate) for each in (load, 1.01 * load)
    )
    return bool(before < after)


@for_all(
    "unit-variance-printed",
    "A noise with a density on [−1, 1] has Var ε = 1. Only ε = ±1 does; the tables use 1/3.",
    source="own, on equation (1), whose footnote 6 says that nothing rests on it",
    expected="refuted",
    pinned={"noise": "uniform"},
    noise=noises(),
)
def unit_variance(oracle: Oracle, noise: Any) -> bool:
    return close(oracle.mean(noise, lambda e: e * e), 1)


@of_order(
    "queue-diffusion-limit",
    "With R + y√R servers, the load that hangs up is √R·g(y) + O(1).",
    source="Garnett, Mandelbaum and Reiman (2002)",
    impatience=IMPATIENCE,
    score=decimals(-3, 3, 1),
)
def diffusion_limit(_: Oracle, impatience: float, score: float) -> Growth:
    """Erlang-A in mpmath, as far as the rounding of g in floats lets the difference be seen."""

    def difference(load: float) -> float:
        mp = context_for(100)
        size, root = mp.mpf(load), mp.sqrt(load)
        a, x = (size + score * root) / impatience, size / impatience
        delayed, free = x * below(mp, a, x), size * above(mp, a * impatience, size)
        lost = size * (delayed - (a * delayed / x - 1)) / (free + delayed)
        return float(abs(lost - root * float(unserved_load(np.array(score), impatience))))

    return Growth(
        lambda load: 1 + difference(load),
        0,
        loads=(1e4, 1e6, 1e8, 1e11, 1e14),
        error=lambda load: _ROUNDING_OF_G * (1 + abs(score)) * load**0.5,
    )
