import tracemalloc
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context

import numpy as np
import pytest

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
from tests.witnesses import birth_death_measures, paper_problem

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


@pytest.mark.study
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
    assert run.customers == pytest.approx(2e6, rel=0.01) and run.periods[0].name == "slow"


def test_a_fraction_of_a_server_is_a_whole_one_on_that_share_of_days():
    (period,) = simulate(paper_problem([2]), 1.25, [0], customers=400_000).periods
    one, two = erlang_a(2, 1, 3, [1, 2]).abandon_probability
    assert period.abandon_probability.estimate == pytest.approx(0.75 * one + 0.25 * two, abs=0.005)


def test_the_warm_up_removes_the_empty_start():
    problem = paper_problem([1000])
    cold, warm = (simulate(problem, 900, [0], customers=20_000, warm_up=w) for w in (0, None))
    lost = [run.periods[0].abandon_probability.estimate for run in (cold, warm)]
    assert lost[0] < 0.02 and lost[1] == pytest.approx(0.1, abs=0.02)
    assert "100% of the load has yet to build up" in cold.warnings[0] and not warm.warnings


def test_every_interval_is_as_wide_as_the_scatter_between_seeds():
    problem = paper_problem([(9, 2), (5, 1)])
    runs = [
        simulate(problem, 8, [0, 0], customers=5000, within=0.1, seed=seed) for seed in range(80)
    ]
    series = {"total": [run.cost for run in runs]}
    for name in (*NAMES, "mean_wait_all", "service_level", "cost"):
        series[name] = [getattr(run.periods[0], name) for run in runs]
    for name, found in series.items():
        estimates, lows, highs = np.transpose(found)
        assert 1.7 < np.mean(highs - lows) / 2 / estimates.std() < 2.8, name
    assert set(runs[0].to_frame().period) == {"1", "2"}


def test_skewed_noises_keep_their_direction():
    demand = Demand("lam/4", [-3, 1, 1, 1])
    problem = paper_problem([20], spread="n/4", noise=[-1, -1, 2], demand=demand)
    days = [(5, 13, 2), (5, 22, 1), (25, 13, 6), (25, 22, 3)]  # rate, servers, twelfths
    lost = sum(share * rate * birth_death_measures(rate, 1, 3, n, 0)[0] for rate, n, share in days)
    (period,) = simulate(problem, 4, [12], customers=1_000_000).periods
    assert period.abandon_probability.estimate == pytest.approx(lost / 12 / 20, abs=0.006)
    with pytest.raises(InputError, match="up to 10,000,000 servers"):
        simulate(problem, 0, [9e6])


def test_the_warm_up_outlasts_a_long_patience():
    # The queue takes 30 service times to fill; from then on, half of the callers hang up.
    problem = paper_problem([50], patience="deterministic(30)")
    (period,) = simulate(problem, 25, [0], customers=20_000).periods
    assert period.abandon_probability.estimate == pytest.approx(0.5, abs=0.02)


def test_a_warm_up_too_short_for_a_long_tail_of_service_times_is_warned_of():
    # The share of the load that is missing at the time t is 1/(1 + t).
    problem = paper_problem([9], service="lomax(mean=1, shape=2)")
    assert "5% of the load" in simulate(problem, 9, [0], customers=1000, warm_up=19).warnings[0]
    assert simulate(problem, 9, [0], customers=1000).warnings
    assert not simulate(problem, 9, [0], customers=1000, warm_up=200).warnings


def test_an_event_that_was_never_seen_is_not_ruled_out():
    (warning,) = simulate(paper_problem([0, 30, 2]), 30, [0, 0, 0], customers=1000).warnings
    assert "no caller hung up in period 3," in warning
