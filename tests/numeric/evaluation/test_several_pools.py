"""The price of a plan with several pools: against plain sums, and against the simulator."""

from dataclasses import replace

import numpy as np
import pytest

from blendstaff import Demand, InputError, Pool, ShowUp, Supply, compare, evaluate, simulate, solve
from tests.pool_witnesses import THETA, ProductCost, mean_queue, pool_problem
from tests.sampling import sampled
from tests.witnesses import birth_death, paper_problem, turnout

TWO = pool_problem(0.3, [(0.26, "n/2"), (0.34, "sqrt(n)")], [20, 9])


def test_the_witness_is_the_birth_death_chain_at_whole_servers():
    for rate, servers in ((0.7, 1), (30, 12), (200, 230)):
        assert mean_queue(rate, servers) == pytest.approx(
            np.dot(*birth_death(rate, 1, THETA, servers))
        )


@pytest.mark.parametrize(
    "noises",
    [("uniform", "triangular"), ("normal", [-1, 1]), ([-1, 0, 1], [-1, 1]), ("uniform",) * 3],
    ids=str,
)
def test_the_cost_is_the_sum_over_every_combination_of_turnouts(noises):
    pools = [(0.2 + j / 20, 0.1 + j / 4, 1 - j / 4, noise) for j, noise in enumerate(noises)]
    problem = pool_problem(0.3, [(c, f"{a}*n^{q}", law) for c, a, q, law in pools], [90, 40])
    sizes = np.array([[40.5, 22, 9], [0, 14, 3]])[:, : len(pools)]
    wanted = ProductCost(0.3, pools, [90, 40], 60)(30, sizes)
    assert evaluate(problem, 30, sizes.T).cost == pytest.approx(wanted, rel=1e-8)


def test_a_show_rate_and_a_spread_are_priced_together():
    pools = [Pool("app", 0.2, ShowUp(0.7, 0.1)), Pool("agency", 0.4, Supply("n/4", [-1, 1]))]
    servers = 5 + np.add.outer(np.arange(13), [6, 10])
    queue = turnout(12, 0.7, 0.1) @ mean_queue(20, servers).mean(axis=1)
    wanted = 0.3 * 5 + 0.2 * 0.7 * 12 + 0.4 * 8 + (1 + THETA) * queue
    priced = evaluate(pool_problem(0.3, pools, [20]), 5, {"agency": [8], "app": [12]})
    assert priced.cost == pytest.approx(wanted, rel=1e-10)


def test_sizes_go_by_name_in_order_or_as_a_plans_pools():
    plan = solve(TWO)
    by_name = {pool.name: pool.flexible for pool in reversed(plan.pools)}
    for given in (plan.pools, plan.pools[::-1], by_name, [pool.flexible for pool in plan.pools]):
        priced = evaluate(TWO, plan.fixed, given)
        assert (priced.cost, priced.pools) == (pytest.approx(plan.cost), plan.pools)


def test_a_name_is_one_line_in_any_script():
    for name in ("agence\u00a0B", "派遣\u3000A", "نیمه\u200cوقت"):
        assert Pool(name, 1, Supply(0)).name == name
    for name in ("two\nlines", "\u00a0", "\x1b[2J"):
        with pytest.raises(InputError, match="one line"):
            Pool(name, 1, Supply(0))


def test_a_list_of_one_pool_takes_its_sizes_flat_or_nested():
    one = pool_problem(0.3, [(0.26, "n/2")], [20, 9])
    assert evaluate(one, 3, [[1, 2]]) == evaluate(one, 3, [1, 2])


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([5, 0], "one number for each of the 2 periods"),  # a plan's `flexible`, which is the sum
        ([[5, 0]], "for each of the 2 pools"),
        ({"pool 1": [5, 0]}, "no sizes for 'pool 2'"),
        ({"pool 1": [5, 0], "pool 2": [1, 1], "pool 3": [1, 1]}, "pool 3"),
        ({"pool 1": [5, 0], "pool 2": [-1, 1]}, "pool 2"),
        ("5,0", "for each of the 2 pools"),
    ],
)
def test_sizes_that_do_not_fit_the_pools_are_refused(given, cause):
    for price in (evaluate, simulate):
        with pytest.raises(InputError, match=cause):
            price(TWO, 10, given)


def drawn_plan(random):
    """A problem with several pools or with a correlation, and whole levels for it."""
    rate = random.uniform(10, 60)

    def supply():
        if random.random() < 0.3:
            return ShowUp(random.uniform(0.6, 0.95), random.choice([0, 0.1]))
        noise = ["uniform", "triangular", "normal", [-1, 1]][random.integers(4)]
        return Supply(f"{random.uniform(0.1, 0.4):.2f}*n", noise)

    if random.random() < 0.4:
        demand = Demand("0.25*lam", "triangular", correlation=random.uniform(-0.95, 0.95))
        problem = paper_problem([rate], supply=supply(), demand=demand)
    else:
        pools = [Pool(str(j), 0.3, supply()) for j in range(random.integers(2, 5))]
        problem = pool_problem(0.3, pools, [rate])
    shares = random.dirichlet(np.ones(1 + len(problem.pools))) * rate * random.uniform(0.9, 1.2)
    fixed, *sizes = np.round(shares)
    return problem, fixed, {p.name: [size] for p, size in zip(problem.pools, sizes, strict=True)}


@pytest.mark.parametrize("count", sampled([8, 300], 2))
def test_simulation_agrees_with_evaluate(count):
    errors = []  # in half-widths of the 95% interval
    for seed in range(count):
        problem, fixed, sizes = drawn_plan(np.random.default_rng([24, seed]))
        cost, low, high = simulate(problem, fixed, sizes, customers=300_000, seed=seed).cost
        errors.append((cost - evaluate(problem, fixed, sizes).cost) / ((high - low) / 2))
    # An error is t-distributed over 2.26: beyond 1 in 5% of cases, with a deviation of 0.5.
    assert np.sum(np.abs(errors) > 1) <= 0.05 * count + 3 * np.sqrt(0.05 * count)
    assert abs(np.mean(errors)) < 3 * 0.5 / np.sqrt(count) and np.max(np.abs(errors)) < 3


@pytest.mark.parametrize("seed", sampled(range(40), 40))
def test_no_method_beats_the_exact_plan_or_exceeds_its_gap_bound(seed):
    problem, *_ = drawn_plan(np.random.default_rng([26, seed]))
    comparison = compare(replace(problem, costs=replace(problem.costs, fixed=0.36)))
    assert comparison.plans[1].gap_bound is not None
    for plan, gap in zip(comparison.plans, comparison.gaps, strict=True):
        assert plan.status != "failed check" and -1e-7 <= gap <= (plan.gap_bound or np.inf)
