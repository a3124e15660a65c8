import numpy as np
import pytest

from blendstaff import Targets
from numeric.scheduling import local_search
from numeric.scheduling.duties import Duties, Duty
from numeric.scheduling.local_search import LocalSearch
from tests.numeric.scheduling.small_site import (
    BY_TARGET,
    WITHIN,
    duties_of,
    expected_of,
    goals_of,
    neighbours,
    site,
)
from tests.spy import watch

CALLS, DAYS = [20, 45, 60, 30, 12], [0, 0, 0, 1, 1]
DUTIES = duties_of(5, shift=3, block=2)


def start(seed):
    return np.random.default_rng(seed).integers(0, 5, len(DUTIES))


def moved(counts, move):
    return counts + [int(i == move[1]) - int(i == move[0]) for i in range(counts.size)]


def true_cost(counts):
    return DUTIES.costs @ counts + expected_of(CALLS, DUTIES, counts)[0].sum()


@pytest.mark.parametrize("seed", range(6))
def test_moves_come_in_the_order_of_their_true_gains_with_the_best_first(seed):
    search, counts = LocalSearch(DUTIES, goals_of(site(CALLS))), start(seed)
    assert search.cost(counts) == pytest.approx(true_cost(counts))
    costs = [true_cost(moved(counts, move)) for move in search._moves(counts)]
    assert costs == sorted(costs) and costs[-1] < true_cost(counts)
    assert costs[0] == pytest.approx(min(map(true_cost, neighbours(counts))))
    for duty in np.flatnonzero(counts):
        swaps = [true_cost(moved(counts, (duty, new))) for new in range(counts.size)]
        assert min(swaps) == true_cost(counts) or min(swaps) in costs


@pytest.mark.parametrize("seed", range(4))
def test_it_ends_where_no_single_move_gains(seed):
    search = LocalSearch(DUTIES, goals_of(site(CALLS)))
    best = search.improved(start(seed), lambda: True)
    assert true_cost(best) == min(map(true_cost, neighbours(best))) and not search._moves(best)
    assert search.improved(start(seed), lambda: False).tolist() == start(seed).tolist()


@pytest.mark.parametrize("by_day", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_a_missed_target_is_repaired_and_no_worker_is_left_spare(by_day, seed):
    def meets(counts):
        late = expected_of(CALLS, DUTIES, counts)[1]
        by_days = np.bincount(DAYS, late * CALLS) / np.bincount(DAYS, CALLS)
        return max(late.max() - 0.3, by_days.max()) <= 0.2 if by_day else late.max() <= 0.2

    search = LocalSearch(DUTIES, goals_of(site(CALLS, **BY_TARGET), by_day, DAYS))
    singles = [move for move in search._moves(start(seed)) if None in move]
    costs = [search.cost(moved(start(seed), move)) for move in singles]
    assert np.diff(costs).min(initial=0) > -1e-6
    steps = [each for each in neighbours(start(seed)) if abs(each - start(seed)).sum() == 1]
    assert len(singles) == sum(search.cost(each) < search.cost(start(seed)) for each in steps)
    best = search.improved(start(seed), lambda: True)
    assert meets(best) and search.cost(best) == pytest.approx(DUTIES.costs @ best)
    assert not any(map(meets, best - np.eye(best.size, dtype=int)[best > 0]))


@pytest.mark.parametrize("by_day", [False, True])
def test_the_slightest_miss_costs_more_than_a_duty_and_a_larger_one_more_still(by_day):
    duties, counts = duties_of(1, 1, 0), np.array([8])
    late = expected_of([45], duties, counts)[1, 0]
    penalties = [
        LocalSearch(duties, goals_of(problem, by_day)).cost(counts) - 8 * 12
        for miss in (0, 1e-9, 0.01, 0.02)
        for problem in [site([45], **BY_TARGET | {"targets": Targets(1 - late + miss, WITHIN)})]
    ]
    assert penalties[0] == 0 and 12 <= penalties[1] < penalties[2] - 10 < penalties[3] - 20


def test_staff_above_a_cap_go_even_if_the_target_is_then_missed():
    duties = duties_of(1, 1, 1)
    goals = goals_of(site([60], **BY_TARGET, max_fixed=3, max_pool=2))
    assert LocalSearch(duties, goals).improved(np.array([9, 9]), lambda: True).tolist() == [3, 2]


def test_moves_in_different_intervals_are_made_together():
    duties, rounds = duties_of(80, 1, 0), []
    best = LocalSearch(duties, goals_of(site([20] * 80))).improved(
        np.tile([0, 9], 40), lambda: not rounds.append(1)
    )
    costs = [
        12 * heads + expected_of([20], duties_of(1, 1, 0), [heads])[0, 0] for heads in range(9)
    ]
    assert best.tolist() == [np.argmin(costs)] * 80 and len(rounds) <= 10


def test_a_miss_is_mended_even_by_the_dearest_duty():
    duties = Duties([Duty(False, 1, ((0, 1),)), Duty(False, 1e4, ((1, 2),))], 2)
    best = LocalSearch(duties, goals_of(site([20, 20], **BY_TARGET))).improved(
        np.zeros(2, int), lambda: True
    )
    assert best[0] == best[1] > 0


def test_swaps_are_priced_in_few_blocks_of_bounded_size(monkeypatch):
    blocks = watch(monkeypatch, local_search, "in_blocks")
    LocalSearch(DUTIES, goals_of(site(CALLS)))._moves(start(0))
    assert blocks[0][1] * len(DUTIES) == pytest.approx(2e6, rel=1e-3)
