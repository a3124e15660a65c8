import pickle
from dataclasses import FrozenInstanceError, replace

import pytest
from scipy import stats

from blendstaff import Costs, Demand, InputError, Period, ShowUp, Supply, Targets, example_problem
from tests.witnesses import paper_problem


@pytest.mark.parametrize(
    "part",
    [
        Demand("0.1*lam"),
        Demand("e*sqrt(lam) + min(lam, 3)", "beta(2, 5)"),
        Supply("n/4 if 1 < n < 9 else abs(sin(n))*n^0.75", "density(1 - x^2, -1, 1)"),
        Costs("1/3", 2, 3, 4),
        Targets(0.8, 0.1, confidence=0.9),
        ShowUp(0.5, 0.1),
        Period(3, 2, "a", 4),
    ],
    ids=repr,
)
def test_what_a_part_prints_makes_that_part(part):
    assert eval(repr(part)) == part


def test_a_problem_is_frozen_prints_briefly_and_can_be_sent():
    problem = paper_problem(range(1000), patience=stats.binom(4, 0.5), noise=stats.norm())
    assert "<1,000 periods>" in repr(problem) and len(repr(problem)) < 300
    assert "name='quiet'" in repr(example_problem()) and "max_pool" not in repr(problem)
    assert pickle.loads(pickle.dumps(problem)).patience.survival(1.5) == pytest.approx(11 / 16)
    with pytest.raises(FrozenInstanceError):
        problem.shrinkage = 0.5


def test_equal_periods_are_joined_and_find_their_way_back():
    periods = [Period(9, 1), Period(4, 2), Period(9, 4), Period(9, 8, service_rate=3)]
    distinct, place = replace(paper_problem(), periods=periods).merged
    assert (distinct.loads.tolist(), distinct.lengths.tolist()) == ([3, 4, 9], [8, 2, 5])
    assert place.tolist() == [2, 1, 2, 0]


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Targets(), "give a target"),
        (lambda: Targets(confidence=0.9), "needs a target"),
        (lambda: Targets(0.8), "go together"),
        (lambda: Targets(1, 0.1), "service_level"),
        (lambda: Targets(max_abandon=0), "max_abandon"),
        (lambda: Targets(max_occupancy=0.01), "max_occupancy"),
        (lambda: Targets(max_abandon=0.1, confidence=1), "confidence"),
        (lambda: ShowUp(0.001), "at least 0.01"),
        (lambda: Period(1, name=3), "text"),
        (lambda: Period(1, service_rate=0), "above 0"),
        (lambda: paper_problem([]), "periods"),
        (lambda: paper_problem([1, 2e9]), "is 2e.09; the limit"),
        (lambda: replace(paper_problem(service="erlang(1, 2)"), service_rate=4), "means 0.25"),
        (lambda: paper_problem(shrinkage=0.95), "shrinkage"),
        (lambda: paper_problem(max_pool=1.5), "whole"),
        (lambda: paper_problem(targets={"max_abandon": 0.1}), "targets cannot hold"),
        (lambda: paper_problem(spread="sqrt(n*(150 - n))"), "undefined"),
        (lambda: paper_problem(demand=Demand("lam*(50 - lam)")), "negative at lam = 100"),
    ],
)
def test_bad_parts_name_the_cause(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_loads_and_beta_count_shrinkage_and_each_periods_service_rate():
    periods = [Period(12, service_rate=4), Period(3), Period(6, service_rate=2)]
    problem = replace(paper_problem(shrinkage=0.25), periods=periods)
    assert problem.loads.tolist() == [4, 4, 4] and problem.beta == pytest.approx(4 / 3 * 3)
    assert problem.merged[0].service_rates.tolist() == [1, 2, 4]
