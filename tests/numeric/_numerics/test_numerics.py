from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import special

from numeric._numerics.curves import Curves
from numeric._numerics.parallel import results_in_order
from numeric._numerics.roots import find_roots, first_true
from numeric._numerics.tabulate import tabulate


def counting(function):
    def counted(points, *more):
        counted.calls += 1
        counted.points += np.size(points)
        return function(points, *more)

    counted.calls = counted.points = 0
    return counted


def test_a_long_table_is_right_from_few_values():
    def rows(k):
        return np.stack([special.expit((30_000 - k) / 150), 1.0 * (k < 777), 5 / (1 + k)])

    counted = counting(rows)
    assert abs(tabulate(counted, 100_000) - rows(np.arange(1e5))).max() < 1e-10
    assert counted.points < 5000


def test_curves_give_values_and_slopes_on_both_sides_of_a_kink():
    edges = np.array([[0, 1, 9.0], [0, 2, 5.0]])
    fit = Curves(lambda i, x: abs(x - 1 - i) + np.sin(3 * x), edges, np.full(2, 1e-11))
    curve, points = np.array([0, 0, 1, 1]), np.array([[0.9], [8.0], [1.9], [2.1]])
    values, slopes = fit(curve, points)
    offset = points - 1 - curve[:, None]
    assert values == pytest.approx(abs(offset) + np.sin(3 * points), abs=1e-10)
    assert slopes == pytest.approx(np.sign(offset) + 3 * np.cos(3 * points), abs=1e-8)


def test_smooth_roots_take_far_fewer_steps_than_bisection():
    levels = np.array([1e-3, 2, 900])
    excess = counting(lambda x, i: x**3 - levels[i])
    roots = find_roots(excess, (np.zeros(3), np.full(3, 10.0)), (-levels, 1000 - levels), 1e-14)
    assert roots == pytest.approx(np.cbrt(levels), abs=1e-13)
    assert excess.calls <= 15


def test_the_first_true_integer_is_found_from_any_guess():
    firsts = np.array([0, 1, 57, 1000, 1001])
    for guess in (0, 57, 5000):
        assert (first_true(lambda k, i: k >= firsts[i], np.full(5, guess), 0, 1000) == firsts).all()
    near = counting(lambda k, _: k >= 57)
    assert first_true(near, np.array([56]), 0, 10**9) == 57 and near.calls == 2


def test_results_keep_their_order_and_report_progress():
    seen = []
    with ThreadPoolExecutor(3) as pool:
        found = list(results_in_order(abs, range(-600, 0), pool, lambda *step: seen.append(step)))
    assert found == list(range(600, 0, -1)) and seen == [(done, 600) for done in range(600)]
