"""The best mix in whole workers near a mix of real sizes, for many cases at once.

The real sizes are rounded. Then one worker is added or dropped, or a few of one pool are exchanged
for some of another, for as long as that helps. The result is a local optimum.
"""

import math
from itertools import permutations

import numpy as np

from numeric._numerics.arrays import Array, Integers, least_of_each
from numeric.model import Problem
from numeric.optimize.objectives import Objective
from numeric.optimize.pools import TIE

_MOST_EXCHANGED = 2
_MOST_EXCHANGED_ON_A_TARGET = 6  # the cost has a slope there, so a closer fit to the limit pays
_LEAST_PROGRESS = 1e-3  # of a miss: at a slower rate, the target is out of reach from here


def _moves(problem: Problem) -> Array:
    """Changes to the sizes, in rows. An exchange about keeps the wage bill, or the turnout."""
    one = np.eye(len(problem.pools))
    most = _MOST_EXCHANGED_ON_A_TARGET if problem.targets else _MOST_EXCHANGED
    moves = [*one, *-one]
    for joining, leaving in permutations(range(len(one)), 2):
        for worth in (problem.wages * problem.show_rates, problem.show_rates):
            for count in range(1, most + 1):
                even = count * worth[joining] / worth[leaving]
                for gone in (math.floor(even), math.floor(even) + 1, math.ceil(even) - 1):
                    exchange = count * one[joining] - gone * one[leaving]
                    moves += [exchange, -exchange] if gone else []
    return np.unique(moves, axis=0)


def _ranks(objective: Objective, period: Integers, fixed: Array, sizes: Array) -> Array:
    """Two rows: by how much each mix misses a target, which counts first, and its cost rate."""
    miss = np.zeros(period.size)
    if objective.problem.targets:
        miss = np.maximum(objective.excess(period, fixed, sizes)[0], 0)
    return np.array([miss, objective(period, fixed, sizes)[0]])


def best_whole_mixes(
    objective: Objective, period: Integers, fixed: Array, real_sizes: Array
) -> tuple[Array, Array]:
    """For each case: whole sizes, and their cost rate, which is infinite if they miss a target."""
    problem, moves = objective.problem, _moves(objective.problem)
    caps = np.where([problem.pays(wage) for wage in problem.wages], np.floor(objective.caps), 0)
    sizes = np.minimum(np.round(real_sizes), caps)
    ranks = _ranks(objective, period, fixed, sizes)
    moving = np.flatnonzero(real_sizes.any(axis=1))
    while moving.size:
        trials = sizes[moving, None] + moves
        row, move = np.nonzero(((trials >= 0) & (trials <= caps)).all(axis=2))
        case, trials = moving[row], trials[row, move]
        tried = _ranks(objective, period[case], fixed[case], trials)
        best = least_of_each(case, *tried)
        (miss, cost), (old_miss, old_cost) = tried[:, best], ranks[:, case[best]]
        is_cheaper = (miss == 0) & (cost * (1 + TIE) < old_cost)
        best = best[(miss < old_miss * (1 - _LEAST_PROGRESS)) | is_cheaper]
        moving = case[best]
        sizes[moving], ranks[:, moving] = trials[best], tried[:, best]
    return sizes, np.where(ranks[0] > 0, np.inf, ranks[1])
