import numpy as np
import pytest
from scipy import stats

from blendstaff import erlang_a, general_queue
from numeric import as_duration
from numeric.queueing import general
from tests.noises import FAMILIES
from tests.spy import watch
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
    assert (np.diff(queue.mean_queue) <= 0).all()


def test_deterministic_patience_matches_its_closed_form():
    arrival, servers, limit = 12.0, 10, 0.4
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


def test_many_queues_are_worked_in_blocks_with_each_ones_own_target_time(monkeypatch):
    blocks, times = watch(monkeypatch, general, "OfferedWait"), np.linspace(0, 1, 1300)
    levels = general_queue(9, 1, "erlang(mean=1, stages=1)", np.full(1300, 8)).service_level(times)
    assert levels == pytest.approx(erlang_a(9, 1, 1, 8).service_level(times), abs=1e-10)
    assert 300 < blocks[0][0].size < 600
