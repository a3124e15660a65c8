import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from blendstaff import InputError, erlang_a, fewest_servers, general_queue
from numeric import as_duration
from numeric.queueing.erlang import queue_of
from numeric.queueing.erlang_c import Unlimited
from symbolic.precision import context_for
from tests.numeric.queueing.erlang_a_values import ROWS
from tests.witnesses import birth_death, birth_death_measures

TABULATED = ("wait_probability", "abandon_probability", "mean_queue")
MEASURES = (*TABULATED, "queue_variance", "mean_wait_all", "mean_wait_answered", "occupancy")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: "/".join(row[:4]))
def test_reference_values_in_floats_and_in_digits(row):
    arrival, service, theta, servers = map(float, row[:4])
    in_floats = erlang_a(arrival, service, theta, servers)
    general = general_queue(arrival, service, f"exponential(rate={theta})", servers)
    precise = erlang_a(*row[:4], digits=30)
    for name, text in zip(TABULATED, row[4:], strict=True):
        assert getattr(in_floats, name) == pytest.approx(float(text), rel=1e-9, abs=0)
        assert getattr(general, name) == pytest.approx(float(text), rel=1e-9, abs=0)
        with mpmath.workdps(40):
            assert abs(getattr(precise, name) / mpmath.mpf(text) - 1) < 1e-28
    assert mpmath.mp.dps == 15


@given(
    st.floats(0.05, 300), st.floats(0.2, 5), st.floats(0.05, 20), st.floats(0, 1.6), st.floats(0, 2)
)
def test_whole_servers_match_the_birth_death_chain(load, service, theta, share, within):
    arrival, servers = load * service, int(share * load) + 1
    chances, queue = birth_death(arrival, service, theta, servers)
    abandon, level, occupancy = birth_death_measures(arrival, service, theta, servers, within)
    variance = chances @ (queue - chances @ queue) ** 2
    for found in (
        erlang_a(arrival, service, theta, servers),
        general_queue(arrival, service, stats.expon(scale=1 / theta), servers),
    ):
        assert found.wait_probability == pytest.approx(chances[servers:].sum(), rel=1e-8)
        assert found.abandon_probability == pytest.approx(abandon, rel=1e-8)
        assert found.queue_variance == pytest.approx(variance, rel=1e-8)
        assert found.occupancy == pytest.approx(occupancy, rel=1e-8)
        assert found.service_level(within) == pytest.approx(level, abs=1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_floats_match_mpmath_at_random_real_sizes(seed):
    random = np.random.default_rng(seed)
    load, theta = 10 ** random.uniform(-2, 8), 10 ** random.uniform(-3, 3)
    servers = abs(load + random.uniform(-7, 7) * np.sqrt(load))
    fast, slow = (erlang_a(load, 1, theta, servers, digits) for digits in (None, 15))
    for name in MEASURES:
        assert getattr(fast, name) == pytest.approx(float(getattr(slow, name)), rel=1e-9, abs=0)
    assert fast.service_level(0.01) == pytest.approx(float(slow.service_level("0.01")), abs=1e-10)


def test_answers_that_other_tools_get_wrong():
    loads = np.array([10, 100, 1000])
    levels = erlang_a(loads, 1, 0.5, loads).service_level(1 / 9)
    assert levels == pytest.approx([0.49154, 0.72758, 0.98178], abs=5e-6)
    assert erlang_a(100, 1, 0.5, 100).service_level(5) == pytest.approx(0.96697, abs=5e-6)
    loads = [0, 10, 100, 1000, 10000]
    for_level = fewest_servers(loads, 1, 0.5, service_level=0.8, within=1 / 9)
    assert for_level.tolist() == [0, 13, 102, 967, 9528]
    assert fewest_servers(loads, 1, 0.5, max_abandon=0.02).tolist() == [0, 14, 104, 985, 9801]


@pytest.mark.parametrize("digits", [None, 20])
def test_no_calls_and_no_servers(digits):
    idle, unstaffed = erlang_a(0, 1, 1, 0, digits), erlang_a(6, 1, 3, 0, digits)
    assert [getattr(idle, name) for name in MEASURES] == [0] * 7
    assert (idle.service_level(1), unstaffed.service_level(1)) == (1, 0)
    assert [float(getattr(unstaffed, name)) for name in MEASURES] == pytest.approx(
        [1, 1, 2, 2, 1 / 3, 0, 1]
    )


def test_arguments_broadcast():
    queue = erlang_a([[10], [20]], 1, [0.5, 1, 2], 12)
    assert queue.mean_wait_answered.shape == (2, 3)
    alone = erlang_a(20, 1, 2, 12).service_level(0.1), erlang_a(10, 1, 0.5, 12).service_level(0.2)
    together = queue.service_level(0.1)[1, 2], queue.service_level([[[0.1]], [[0.2]]])[1, 0, 0]
    assert together == pytest.approx(alone, rel=1e-13)
    assert erlang_a([10, 20], 1, 1, "12.5", digits=20).mean_queue.shape == (2,)


@pytest.mark.parametrize(
    "arguments",
    [
        (-1, 1, 1, 1),
        (1, 0, 1, 1),
        (1, 1, 0, 1),
        (1, 1, 1, [1, np.nan]),
        ([1, 2], 1, 1, [1, 2, 3]),
        ("x", 1, 1, 1),
    ],
)
def test_bad_arguments_raise(arguments):
    with pytest.raises(InputError):
        erlang_a(*arguments)


@pytest.mark.parametrize("theta", [1e-15, 1e-12, 1e-9])
@pytest.mark.parametrize(
    ("load", "servers", "within"), [(100, 105, 0.1), (2, 3, 1), (1e4, 10_100, 0.01)]
)
def test_very_patient_callers_approach_erlang_c(theta, load, servers, within):
    blocking = stats.poisson.pmf(servers, load) / stats.poisson.cdf(servers, load)
    waits = blocking / (1 - load / servers * (1 - blocking))
    queue = erlang_a(load, 1, theta, servers)
    level = 1 - waits * np.exp((load - servers) * within)
    assert queue.service_level(within) == pytest.approx(level, abs=1e-10 + 3 * theta)
    assert queue.mean_wait_answered == pytest.approx(waits / (servers - load), rel=1e-7)


def test_fewest_servers_meets_each_target_and_one_fewer_does_not():
    table = np.array([birth_death_measures(30, 2, 1, n, 0.1) for n in range(40)]).T
    for target, met in (
        ({"max_occupancy": 0.7}, table[2] <= 0.7),
        ({"max_abandon": 0.2}, table[0] <= 0.2),
        ({"service_level": 0.9, "within": 0.1, "max_occupancy": 0.95}, table[1] >= 0.9),
    ):
        for patience in (1, as_duration("erlang(mean=1, stages=1)")):
            assert fewest_servers(30, 2, patience, **target) == met.argmax()
    for targets, cause in (({}, "give a target"), ({"within": 1}, "go together")):
        with pytest.raises(InputError, match=cause):
            fewest_servers(30, 2, 1, **targets)


@pytest.mark.parametrize(
    ("load", "servers", "theta", "digits"),
    [(10, 12, 1, 1000), (5000, 5040, 2, 60), (5000, 4000, 2, 60)],
)
def test_many_digits_match_an_exact_sum(load, servers, theta, digits):
    queue, mp = erlang_a(load, 1, theta, servers, digits), context_for(digits + 20)
    weight, total, moments = mp.one, mp.one, [mp.zero] * 3
    for state in range(1, servers + 2500):
        waiting = max(state - servers, 0)
        weight *= mp.mpf(load) / (state - waiting + theta * waiting)
        total += weight
        moments = [m + (state >= servers) * waiting**k * weight for k, m in enumerate(moments)]
    waits, mean, square = (moment / total for moment in moments)
    exact = {"wait_probability": waits, "mean_queue": mean, "queue_variance": square - mean**2}
    for name, value in exact.items():
        assert isinstance(getattr(queue, name), mpmath.mpf)
        assert abs(value / getattr(queue, name) - 1) < mp.mpf(10) ** -digits


def test_a_tiny_service_level_keeps_its_digits():
    level = birth_death_measures(300, 1, 1, 150, 0.05)[1]
    assert float(erlang_a(300, 1, 1, 150, 20).service_level("0.05")) == pytest.approx(
        level, rel=1e-9, abs=0
    )


def test_an_overloaded_queue_of_very_patient_callers_has_the_poisson_variance():
    assert erlang_a(1e6, 1, 1e-15, 9e5).queue_variance == pytest.approx(1e21, rel=1e-9)


def test_erlang_c_in_digits_for_any_service_rate():
    queue, mp = erlang_a(6, 4, 0, 2, 40), context_for(60)
    assert abs(queue.wait_probability - mp.mpf(9) / 14) < 1e-60 and queue.occupancy == 0.75
    assert float(queue.mean_wait_all) == pytest.approx(9 / 14 / 2)
    assert erlang_a(6, 4, [0, 1], 2).mean_wait_all == pytest.approx(
        [9 / 28, erlang_a(6, 4, 1, 2).mean_wait_all]
    )


@pytest.mark.parametrize("given", [(1e-14, 1, 1e14, 2), (1e-14, 1, 1, 3), (9, 1, 1e-14, 11)])
def test_digits_are_added_for_what_extreme_sizes_cancel_in_any_unit(given):
    few, many = (erlang_a(*given, digits).queue_variance for digits in (12, 200))
    assert abs(few / many - 1) < 1e-12
    scaled = (*(rate / 7 for rate in given[:3]), given[3])
    assert abs(erlang_a(*scaled, 12).queue_variance / many - 1) < 1e-12


def test_the_limit_on_the_load_names_the_largest():
    with pytest.raises(InputError, match=r"the load is 2e\+12"):
        erlang_a([1, 2e12], 1, 1, 1)


def test_a_queue_that_answers_almost_nobody_keeps_the_digits_of_its_occupancy():
    assert erlang_a(np.geomspace(1e9, 1e11, 9), 1, 1, 1e-3).occupancy == pytest.approx(1, abs=1e-12)


def test_the_fewest_servers_are_the_same_in_any_unit_and_none_without_calls():
    assert fewest_servers(8000, 8, 4, service_level=0.8, within=1 / 72) == 967
    assert fewest_servers([0, 1], 1, 1, max_asa=9).tolist() == [0, 1]
    with pytest.raises(InputError, match="service_level"):
        fewest_servers(1, 1, 1, service_level=1, within=1)
    with pytest.raises(InputError, match="within"):
        fewest_servers(1, 1, 1, service_level=0, within="soon")


def test_the_speed_of_answer_of_a_stable_queue_is_never_capped():
    """M/M/1 at a load of 0.9 has a mean wait of 9 handle times."""
    never = Unlimited(1)
    assert queue_of(0.9, 1, never, np.array(1.0)).mean_wait_answered == pytest.approx(9)
    assert fewest_servers(0.9, 1, never, max_asa=2) == 2


@pytest.mark.parametrize("load", [1e-15, 1e-12, 1e-9])
def test_a_fraction_of_a_server_with_next_to_no_calls_keeps_its_digits(load):
    fast, slow = (erlang_a(load, 1, 1e4, 0.001, digits) for digits in (None, 15))
    assert fast.service_level(1) == pytest.approx(float(slow.service_level(1)), rel=1e-9)
