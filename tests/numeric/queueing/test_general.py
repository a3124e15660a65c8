import numpy as np
import pytest
from scipy import stats

from blendstaff import general_queue
from numeric import as_duration

TABULATED = ("wait_probability", "abandon_probability", "mean_queue")
MEASURES = (*TABULATED, "queue_variance", "mean_wait_all", "mean_wait_answered", "occupancy")
FAMILIES = [
    "exponential(mean=2)",
    "lomax(mean=1, shape=2)",
    "lomax(mean=1, shape=1.2)",
    "weibull(mean=1, shape=2)",
    "weibull(mean=1, shape=0.5)",
    "hyperexponential(mean=2, scv=4)",
    "erlang(mean=1, stages=2)",
    "lognormal(mean=1, variance=1)",
    "deterministic(mean=0.5)",
]


@pytest.mark.parametrize("spec", FAMILIES)
@pytest.mark.parametrize("load", [0.3, 50, 1e6])
def test_general_patience_conserves_flow_at_any_size(spec, load):
    servers = np.array([0, 1e-3, 0.5, 0.99, 1, 1.01]) * load
    queue = general_queue(load, 1, spec, servers)
    # Busy servers, counted by state, must serve exactly those who do not hang up.
    assert queue.occupancy * servers == pytest.approx(
        load * (1 - queue.abandon_probability), abs=1e-8 * load
    )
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
