import numpy as np
import pytest
from scipy import stats

from blendstaff import erlang_a, general_queue
from numeric import as_duration
from tests.noises import FAMILIES
from tests.witnesses import general_patience_measures

TABULATED = ("wait_probability", "abandon_probability", "mean_queue")
MEASURES = (*TABULATED, "queue_variance", "mean_wait_all", "mean_wait_answered", "occupancy")


@pytest.mark.parametrize("spec", FAMILIES)
@pytest.mark.parametrize("load", [0.3, 50, 1e6])
def test_general_patience_is_bounded_by_capacity_at_any_size(spec, load):
    servers = np.array([0, 1e-3, 0.5, 0.99, 1, 1.01]) * load
    queue = general_queue(load, 1, spec, servers)
    # The servers cannot answer more than they have time for, and in overload they answer that.
    answered = load * (1 - queue.abandon_probability)
    assert (answered <= servers + 1e-8 * load).all()
    assert load < 1e6 or answered[:3] == pytest.approx(servers[:3], abs=1e-8 * load)
    assert queue.mean_queue[0] == pytest.approx(load * as_duration(spec).mean)
    assert (np.diff(queue.mean_queue) <= 1e-13 * queue.mean_queue[1:]).all()


@pytest.mark.parametrize(("arrival", "servers", "limit"), [(12.0, 10, 0.4), (360.0, 369, 0.5)])
def test_deterministic_patience_matches_its_closed_form(arrival, servers, limit):
    blocking = stats.poisson.pmf(servers - 1, arrival) / stats.poisson.cdf(servers - 1, arrival)
    growth = np.exp((arrival - servers) * limit)
    waiting = (growth - 1) / (arrival - servers) + growth / servers
    abandon = arrival * growth / servers / (1 / blocking + arrival * waiting)
    found = general_queue(arrival, 1, f"deterministic(mean={limit})", servers)
    assert found.abandon_probability == pytest.approx(abandon, rel=1e-10)


@pytest.mark.parametrize(
    ("spec", "twin"),
    [
        ("lomax(mean=1, shape=2)", stats.lomax(2)),
        ("erlang(mean=1, stages=2)", stats.gamma(2, scale=0.5)),
        ("deterministic(mean=2)", stats.randint(2, 3)),
    ],
)
def test_scipy_patience_equals_the_named_family(spec, twin):
    named, given = (general_queue(30, 1, patience, [5, 28.5, 40]) for patience in (spec, twin))
    for name in MEASURES:
        assert getattr(given, name) == pytest.approx(getattr(named, name), rel=1e-7, abs=1e-14)


@pytest.mark.parametrize("spec", FAMILIES)
@pytest.mark.parametrize("servers", [6, 12])
def test_every_family_matches_the_balance_equation(spec, servers):
    queue = general_queue(10, 1, spec, servers)
    waits, lost, waiting, level, waited = general_patience_measures(
        10, as_duration(spec).survival, servers, 0.2, kinks=[0.5]
    )
    found = [getattr(queue, name) for name in MEASURES if name != "queue_variance"]
    wanted = [waits, lost, waiting, waiting / 10, waited / (1 - lost), 10 * (1 - lost) / servers]
    assert [*found, queue.service_level(0.2)] == pytest.approx([*wanted, level], rel=1e-7)


DISCRETE = [
    stats.binom(4, 0.5),
    stats.rv_discrete(values=(range(5), np.array([1, 4, 6, 4, 1]) / 16)),
]
DISCRETE += [stats.poisson_binom([0.5] * 4)]
DISCRETE += [stats.Binomial(n=4, p=0.5)] if hasattr(stats, "Binomial") else []


@pytest.mark.parametrize("patience", DISCRETE, ids=lambda law: type(law).__name__)
def test_discrete_patience_is_a_step_function_in_every_form(patience):
    lost = general_patience_measures(10, stats.binom(4, 0.5).sf, 9, 0.2, kinks=range(5))[1]
    assert general_queue(10, 1, patience, 9).abandon_probability == pytest.approx(lost, rel=1e-7)
    assert lost == pytest.approx(0.1329, abs=5e-5)


def test_many_queues_may_each_have_their_own_target_time():
    times = np.linspace(0, 1, 1300)
    levels = general_queue(9, 1, "erlang(mean=1, stages=1)", np.full(1300, 8)).service_level(times)
    assert levels == pytest.approx(erlang_a(9, 1, 1, 8).service_level(times), abs=1e-10)


@pytest.mark.parametrize(
    ("load", "rates", "service_rates", "headcounts"),
    [(0.02, 3, 1, 20), (40, 200, 1, 9), (40, 4, 9, 9), (4000, 2, 1, 1300), (1e7, 3, 1, 9)],
)
def test_a_table_of_queues_matches_the_closed_forms_of_erlang_a(
    load, rates, service_rates, headcounts
):
    random = np.random.default_rng(0)
    service = random.uniform(0.5, 2, (service_rates, 1, 1))
    arrival = load * service * np.r_[0, random.uniform(0.2, 1, rates)][:, None]
    servers = np.r_[0, random.uniform(0, 1.2 * load + 5, headcounts)]
    found = general_queue(arrival, service, "weibull(mean=0.7, shape=1)", servers)
    wanted = erlang_a(arrival, service, 1 / 0.7, servers)
    assert abs(found.service_level(0.1) - wanted.service_level(0.1)).max() < 1e-9
    for name in TABULATED:
        assert np.allclose(getattr(found, name), getattr(wanted, name), rtol=1e-8, atol=1e-200)


SHARP = ["weibull(mean=1, shape=60)", "lognormal(mean=1, sd=0.02)", stats.uniform(1, 2)]


@pytest.mark.parametrize("spec", [*FAMILIES, *SHARP], ids=range(len(FAMILIES) + len(SHARP)))
@pytest.mark.parametrize("load", [2, 900])
def test_a_queue_in_a_table_is_as_it_is_alone(spec, load):
    patience, arrival = as_duration(spec), load * np.array([[0.4], [1]])
    servers = load * np.array([0, 0.01, 0.3, 0.41, 0.7, 0.95, 1, 1.02, 1.1, 2])
    table = general_queue(arrival, 1, patience, servers)
    levels = table.service_level(0.3)
    for rate, row in zip(arrival, range(2), strict=True):
        few = general_queue(rate, 1, patience, servers)
        for name in MEASURES:
            wanted = getattr(few, name)
            assert getattr(table, name)[row] == pytest.approx(wanted, rel=1e-7, abs=1e-14)
        assert levels[row] == pytest.approx(few.service_level(0.3), abs=1e-9)


@pytest.mark.parametrize("patience", ["lomax(mean=5, shape=1.01)", stats.lomax(1.2)])
def test_without_servers_even_a_heavy_tail_is_waited_out(patience):
    queue = general_queue(3, 1, patience, 0)
    assert [queue.mean_queue, queue.queue_variance] == pytest.approx([15, 15], rel=1e-12)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("spec", [*FAMILIES, stats.lomax(1.2)], ids=range(len(FAMILIES) + 1))
def test_extreme_queues_pass_their_own_checks(spec, seed):
    random = np.random.default_rng(seed)
    service, within = 10 ** random.uniform(-6, 6, 2)
    load = 10 ** random.uniform(-9, 9) * random.uniform(0, 1, 24)
    servers = load * np.r_[0, 1, 10 ** random.uniform(-6, 1, 22)]
    queue = general_queue(load * service, service, spec, servers)
    assert (queue.service_level(within) <= 1 - queue.abandon_probability + 1e-6).all()
    answered = 1 - queue.abandon_probability
    assert queue.occupancy * servers / load == pytest.approx(answered, abs=1e-6)
