import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest
from scipy import stats

from blendstaff import (
    Costs,
    Demand,
    InputError,
    Period,
    ShowUp,
    Targets,
    erlang_a,
    evaluate,
    general_queue,
    simulate,
)
from numeric.simulation import steady_state
from numeric.simulation.kernel import block_size
from tests.spy import watch
from tests.witnesses import paper_problem

ERLANG, LOGNORMAL = "erlang(mean=1, stages=2)", "lognormal(mean=1, variance=1)"
NAMES = [
    "wait_probability",
    "abandon_probability",
    "mean_queue",
    "queue_variance",
    "mean_wait_answered",
]
# Whitt (2005), λ = 102 and 100 servers: each measure, and its 95% half-width or last digit.
WHITT = [
    (
        None,
        "exponential(mean=1)",
        [1 - 0.4083, 0.0499, 5.092, 44.6, 0.0490],
        [5e-5, 5e-5, 5e-4, 0.05, 5e-5],
    ),
    (None, ERLANG, [1 - 0.246, 0.0378, 11.75, 129.2, 0.1133], [0.002, 3e-4, 0.075, 0.94, 7e-4]),
    (None, LOGNORMAL, [1 - 0.242, 0.0376, 11.42, 115.6, 0.1094], [0.003, 3e-4, 0.071, 0.46, 7e-4]),
    (ERLANG, ERLANG, [1 - 0.217, 0.0351, 11.52, 112.0, 0.1115], [0.002, 3e-4, 0.075, 0.71, 7e-4]),
]


@pytest.mark.parametrize(("service", "patience", "published", "margins"), WHITT)
def test_whitts_rows(service, patience, published, margins):
    problem = paper_problem([102], patience=patience, service=service)
    (period,) = simulate(problem, 100, [0], customers=20_000_000).periods
    for name, value, margin in zip(NAMES, published, margins, strict=True):
        estimate, low, high = getattr(period, name)
        assert abs(estimate - value) <= margin + (high - low) / 2
        assert high - low < 0.06 * value
        if service is None:
            assert abs(getattr(general_queue(102, 1, patience, 100), name) - value) <= margin


@pytest.mark.parametrize(
    ("problem", "fixed", "pool"),
    [
        (paper_problem([20]), 20, 0),
        (paper_problem([20], spread="0.5*n", noise="beta(2, 5)"), 8, 12.5),
        (
            paper_problem(
                [20], noise="normal", demand=Demand("0.2*lam", "normal"), patience="lomax(1, 2)"
            ),
            5,
            15,
        ),
        (paper_problem([20], supply=ShowUp(0.8, 0.1), patience="deterministic(0.5)"), 5, 20),
    ],
)
@pytest.mark.study
def test_intervals_cover_the_exact_value(problem, fixed, pool):
    (exact,) = evaluate(problem, fixed, [pool], within=0.1).periods
    runs = [
        simulate(problem, fixed, [pool], customers=40_000, seed=seed, within=0.1).periods[0]
        for seed in range(200)
    ]
    for name in ("mean_queue", "abandon_probability", "service_level", "cost"):
        covered = np.mean(
            [
                getattr(run, name).low <= getattr(exact, name) <= getattr(run, name).high
                for run in runs
            ]
        )
        assert 0.9 <= covered <= 0.99, name


def test_strata_beat_a_hundred_plain_draws():
    (period,) = simulate(paper_problem([100], spread="0.5*n"), 0, [100]).periods
    queues = general_queue(100, 1, "exponential(rate=3)", np.linspace(50, 150, 1001)).mean_queue
    assert period.mean_queue.high - period.mean_queue.estimate < 1.96 * queues.std() / 10 / 3


def test_a_seed_gives_one_result_everywhere(monkeypatch):
    pytest.importorskip("numba")
    problem = paper_problem([30, 0, 10], service=LOGNORMAL)

    def run(**options):
        return simulate(problem, 9, [20, 0, 0], customers=50_000, **options)

    compiled = run(seed=3)
    with ProcessPoolExecutor(2, get_context("spawn")) as pool:
        assert run(seed=3, executor=pool) == compiled
    monkeypatch.setenv("BLENDSTAFF_NO_NUMBA", "1")
    assert run(seed=3) == compiled != run(seed=4)


def test_without_servers_everyone_waits_out_their_patience():
    (period,) = simulate(paper_problem([30]), 0, [0], customers=100_000).periods
    assert period.abandon_probability == (1, 1, 1)
    assert period.mean_queue.estimate == pytest.approx(10, rel=0.02)


def test_memory_does_not_grow_with_the_run():
    def peak(customers):
        tracemalloc.start()
        simulate(paper_problem(), 100, [0], customers=customers)
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    peak(1000)
    assert peak(5_000_000) < 1.5 * peak(700_000)


def test_every_field_matches_the_exact_queue_with_shrinkage_and_own_service_rates():
    periods = [Period(20, 3, "slow", service_rate=0.5), Period(40, 1)]
    problem = replace(paper_problem(supply=ShowUp(1), shrinkage=0.25), periods=periods)
    problem = replace(problem, costs=Costs(1, 2, 3, 5), targets=Targets(0.5, 0.05))
    run = simulate(problem, 40, [12, 12], customers=1_000_000)
    for period, found in zip(periods, run.periods, strict=True):
        queue = erlang_a(period.arrival_rate, period.service_rate or 1, 3, 39)
        exact = {name: getattr(queue, name) for name in (*NAMES, "mean_wait_all")}
        exact["service_level"] = queue.service_level(0.05)
        exact["cost"] = period.length * (64 + (3 + 5 * 3) * queue.mean_queue)
        for name, value in exact.items():
            estimate, low, high = getattr(found, name)
            assert abs(estimate - value) < high - low < 0.1 * value, name
    assert run.cost.estimate == pytest.approx(sum(period.cost.estimate for period in run.periods))
    assert 2_000_000 <= run.customers < 2_004_000 and run.periods[0].name == "slow"


def test_a_fraction_of_a_server_is_a_whole_one_on_that_share_of_days():
    (period,) = simulate(paper_problem([2]), 1.25, [0], customers=400_000).periods
    one, two = erlang_a(2, 1, 3, [1, 2]).abandon_probability
    assert period.abandon_probability.estimate == pytest.approx(0.75 * one + 0.25 * two, abs=0.005)


def test_the_warm_up_removes_the_empty_start():
    problem = paper_problem([1000])
    cold, warm = (simulate(problem, 900, [0], customers=20_000, warm_up=w) for w in (0, None))
    lost = [run.periods[0].abandon_probability.estimate for run in (cold, warm)]
    assert lost[0] < 0.02 and lost[1] == pytest.approx(0.1, abs=0.02)


def test_every_interval_is_the_jackknife_over_the_batches(monkeypatch):
    summaries = watch(monkeypatch, steady_state, "_summary")
    run = simulate(paper_problem([(9, 2), (5, 1)]), 8, [0, 0], customers=20_000, within=0.1)
    (_, batches, costs, _), (_, _, other_costs, _) = summaries
    for name, statistic in {
        "wait_probability": lambda f: f[1] / f[0],
        "abandon_probability": lambda f: f[2] / f[0],
        "service_level": lambda f: f[3] / f[0],
        "mean_queue": lambda f: f[4],
        "mean_wait_all": lambda f: f[4] / f[0],
        "mean_wait_answered": lambda f: f[5] / (f[0] - f[2]),
        "queue_variance": lambda f: f[7] - f[6] ** 2,
    }.items():
        whole = statistic(batches.mean(axis=0))
        pseudo = [
            10 * whole - 9 * statistic(np.delete(batches, i, 0).mean(axis=0)) for i in range(10)
        ]
        wanted = [whole, *stats.t(9, whole, stats.sem(pseudo)).interval(0.95)]
        assert list(getattr(run.periods[0], name)) == pytest.approx(wanted), name
    for found, values in ((run.periods[0].cost, costs), (run.cost, costs + other_costs)):
        interval = stats.t(9, values.mean(), stats.sem(values)).interval(0.95)
        assert list(found) == pytest.approx([values.mean(), *interval])
    assert run.customers == 40_000 and set(run.to_frame().period) == {"1", "2"}


def test_skewed_noises_keep_their_direction():
    problem = paper_problem(
        [20], spread="n/4", noise=[-1, -1, 2], demand=Demand("lam/4", [-3, 1, 1, 1])
    )
    rates, servers = steady_state._draws(problem, 20.0, 1, (np.zeros(1), np.array([8])), 12, (0,))
    assert sorted(rates) == [5] * 3 + [25] * 9 and sorted(servers) == [7] * 8 + [13] * 4
    with pytest.raises(InputError, match="up to 10,000,000 servers"):
        simulate(problem, 0, [9e6])


@pytest.mark.parametrize(
    ("law", "means"), [("deterministic(3)", 5), ("lomax(3, 2)", 10), ("erlang(3, 1)", 6.908)]
)
def test_each_run_discards_a_few_services_and_patiences(law, means, monkeypatch):
    runs = watch(monkeypatch, steady_state, "_run")
    problem = paper_problem([50], patience=law, service="deterministic(1)", shrinkage=0.5)
    simulate(problem, 101, [0], customers=400_000)
    warm_up = 50 * (5 + 3 * means)
    assert runs[0][0].warm_up == pytest.approx(warm_up + 20, abs=1)
    assert len(runs) == 10 * int(40_000 / (2 * warm_up + 2000))  # half a server is left to luck


def test_a_block_is_long_beside_the_customers_carried_over():
    assert [block_size(present) for present in (5, 1e5, 1e9)] == [8192, 200_000, 1 << 22]
