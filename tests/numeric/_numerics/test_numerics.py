from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import linalg, special

from blendstaff import InputError
from numeric._numerics import curves
from numeric._numerics.arrays import checked, in_blocks
from numeric._numerics.curves import Curves
from numeric._numerics.parallel import results_in_order
from numeric._numerics.roots import find_root, find_roots, first_true
from numeric._numerics.tabulate import tabulate
from numeric._numerics.tridiagonal import Bands, propagated
from tests.spy import recorded


def test_a_long_table_is_right_from_few_values():
    def rows(k):
        return np.stack([special.expit((30_000 - k) / 150), 1.0 * (k < 777), 5 / (1 + k)])

    counted = recorded(rows)
    assert abs(tabulate(counted, 100_000) - rows(np.arange(1e5))).max() < 1e-10
    assert sum(map(np.size, counted.calls)) < 3000 and max(map(np.max, counted.calls)) == 99_999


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
    excess = recorded(lambda x, i: x**3 - levels[i])
    roots = find_roots(excess, (np.zeros(3), np.full(3, 10.0)), (-levels, 1000 - levels), 1e-14)
    assert roots == pytest.approx(np.cbrt(levels), abs=1e-13)
    assert len(excess.calls) <= 15


def test_the_first_true_integer_is_found_from_any_guess():
    firsts = np.array([0, 1, 57, 1000, 1001])
    for guess in (0, 57, 5000):
        assert (first_true(lambda k, i: k >= firsts[i], np.full(5, guess), 0, 1000) == firsts).all()
    near = recorded(lambda k, _: k >= 57)
    assert first_true(near, np.array([56]), 0, 10**9) == 57 and len(near.calls) == 2


def test_results_keep_their_order_and_report_progress():
    seen = []
    with ThreadPoolExecutor(3) as pool:
        found = list(results_in_order(abs, range(-600, 0), pool, lambda *step: seen.append(step)))
    assert found == list(range(600, 0, -1)) and seen == [(done, 600) for done in range(600)]


def test_every_entry_is_checked_and_blocks_cover_each_row_once():
    for values in ([1, -1], [1, 1e300]):
        with pytest.raises(InputError):
            checked("x", values)
    assert in_blocks(5, 2) == [slice(0, 2), slice(2, 4), slice(4, 5)]
    assert in_blocks(2, 0) == [slice(0, 1), slice(1, 2)]


def test_each_row_of_a_table_is_right_at_its_own_scale():
    def rows(k):
        return np.multiply.outer([[1e-9, 1, 1e9]] * 2, special.expit((2000 - k) / 150))

    counted, wanted = recorded(rows), rows(np.arange(5000))
    assert (abs(tabulate(counted, 5000) - wanted) < 1e-11 * wanted[..., :1]).all()
    assert sum(map(np.size, counted.calls)) < 1000
    short = recorded(np.sqrt)
    assert tabulate(short, 700)[-1] == 699**0.5 and len(short.calls) == 1
    jump = recorded(lambda k: 1.0 * (k < 4000))
    assert tabulate(jump, 5000).sum() == pytest.approx(4000) and len(jump.calls) <= 12


def test_a_curve_takes_as_many_pieces_as_its_shape_needs(monkeypatch):
    def edges(function, low, high):
        return Curves(
            lambda _, x: function(x), np.array([[low, high]], float), np.array([1e-9])
        ).edges[0]

    assert curves.chebyshev_fit(2)[0] == pytest.approx([-1, 0, 1])
    assert edges(lambda x: x**9, 0, 1).tolist() == [0, 1]
    assert 5e-7 < np.diff(edges(lambda x: 1.0 * (x > 1000.1), 0, 2000)).min() < 1.001e-6
    assert edges(lambda x: 1.0 * (x > 0), 0, 1)[:2].tolist() == [0, 2.0**-45]
    monkeypatch.setattr(curves, "_MOST_PIECES", 16)
    assert edges(lambda x: np.sin(1e4 * x), 0, 1).size == 17


def test_a_root_is_closed_in_from_both_sides_and_a_line_takes_two_trials():
    line = recorded(lambda x, _: x - 0.999)
    ends, values = (np.zeros(1), np.ones(1)), (np.array([-0.999]), np.array([0.001]))
    assert find_roots(line, ends, values, 0.01) == 1 and max(line.calls) == pytest.approx(0.99)
    line = recorded(lambda x: 4 * x - 3)
    assert find_root(line, 0, 1, 1e-12) == 0.75 and len(line.calls) == 4
    assert (
        find_root(lambda x: x - 0.01, 0, 1, 0.1) == 0
        and find_root(lambda x: x - 0.9, 0, 1, 0.6) == 1
    )


@pytest.mark.parametrize("guess", [4000, 6000])
def test_the_gallop_takes_probes_by_the_logarithm_of_its_error(guess):
    test = recorded(lambda k, _: k >= 5000)
    assert first_true(test, np.array([guess]), 0, 10**15) == 5000 and len(test.calls) <= 21
    test = recorded(lambda k, _: k >= 50)
    assert first_true(test, np.array([guess]), 0, 50) == 50
    assert np.ravel(test.calls).tolist() == [50, 49]


def test_a_chain_is_propagated_as_by_the_matrix_exponential():
    below, above, start = np.random.default_rng(0).uniform(0, 1, (3, 2, 6))
    end, area = propagated(Bands(below, -below - above, above), start, np.full(8, 0.125))
    for i in (0, 1):
        matrix = (
            np.diag(below[i, 1:], -1) - np.diag(below[i] + above[i]) + np.diag(above[i, :-1], 1)
        )
        assert abs(end[i] - linalg.expm(matrix) @ start[i]).max() < 1e-12
        assert abs(matrix @ area[i] - (end[i] - start[i])).max() < 1e-12
