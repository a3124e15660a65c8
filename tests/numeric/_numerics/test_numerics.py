from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import linalg, special

from blendstaff import InputError
from numeric._numerics.arrays import checked, in_blocks
from numeric._numerics.curves import Curves
from numeric._numerics.parallel import results_in_order
from numeric._numerics.roots import (
    NoRootError,
    bracket,
    check_root,
    find_root,
    find_roots,
    first_true,
)
from numeric._numerics.tabulate import tabulate
from numeric._numerics.tridiagonal import Bands, propagated


def test_a_long_table_is_right_and_asks_for_nothing_beyond_its_end():
    def rows(k):
        assert k.min() >= 0 and k.max() < 100_000
        return np.stack([special.expit((30_000 - k) / 150), 1.0 * (k < 777), 5 / (1 + k)])

    assert abs(tabulate(rows, 100_000) - rows(np.arange(1e5))).max() < 1e-10


def test_curves_give_values_and_slopes_on_both_sides_of_a_kink():
    edges = np.array([[0, 1, 9.0], [0, 2, 5.0]])
    fit = Curves(lambda i, x: abs(x - 1 - i) + np.sin(3 * x), edges, np.full(2, 1e-11))
    curve, points = np.array([0, 0, 1, 1]), np.array([[0.9], [8.0], [1.9], [2.1]])
    values, slopes = fit(curve, points)
    offset = points - 1 - curve[:, None]
    assert values == pytest.approx(abs(offset) + np.sin(3 * points), abs=1e-10)
    assert slopes == pytest.approx(np.sign(offset) + 3 * np.cos(3 * points), abs=1e-8)


def test_roots_are_within_their_tolerance_whether_smooth_or_at_a_jump():
    roots = 10 ** np.random.default_rng(0).uniform(-3, 1, 50)
    ends = np.zeros(50), np.full(50, 11.0)
    for shape in (lambda x: x**3 + x, np.cbrt, np.sign, np.expm1):

        def excess(x, i, shape=shape):
            return shape(x - roots[i])

        values = tuple(excess(end, np.arange(50)) for end in ends)
        for tolerance in (1e-2, 1e-13):
            assert abs(find_roots(excess, ends, values, tolerance) - roots).max() <= 2 * tolerance


@pytest.mark.parametrize(
    "function",
    [
        lambda x: x - 2,
        lambda x: x + 1,
        lambda x: 0.5 - x,
        lambda x: np.nan if 0 < x < 1 else x - 0.5,
    ],
    ids=["beyond the upper end", "below the lower end", "falling", "no value inside"],
)
def test_an_end_of_a_false_bracket_is_never_called_a_root(function):
    with pytest.raises(NoRootError, match="no root was found"):
        find_root(function, 0, 1, 1e-12)


@pytest.mark.parametrize("root", [0, 1, 0.3, -7e5, 4e9])
def test_a_bracket_widens_until_it_holds_the_root(root):
    def rising(x):
        return np.arctan(x - root)

    found = find_root(rising, *bracket(rising, 0, 1, 1e10), 1e-12)
    assert found == pytest.approx(root, rel=1e-14, abs=1e-11)
    check_root("it", rising, found, 1e-3)
    for wrong in (found - 0.01, found + 0.01):
        with pytest.raises(NoRootError, match="does not change sign"):
            check_root("it", rising, wrong, 1e-3)
    with pytest.raises(NoRootError, match="keeps its sign"):
        bracket(lambda x: rising(x) + 2, 0, 1, 1e10)


def test_the_first_true_integer_is_found_from_any_guess_without_leaving_the_range():
    firsts = np.array([0, 1, 57, 5000, 10**15, 10**15 + 1])

    def holds(k, i):
        assert k.min() >= 0 and k.max() <= 10**15
        return k >= firsts[i]

    for guess in (-3, 0, 56, 57, 6000, 10**16):
        assert (first_true(holds, np.full(6, guess), 0, 10**15) == firsts).all()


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

    wanted = rows(np.arange(5000))
    assert (abs(tabulate(rows, 5000) - wanted) < 1e-11 * wanted[..., :1]).all()
    assert tabulate(np.sqrt, 700) == pytest.approx(np.sqrt(np.arange(700)), rel=1e-10)
    assert tabulate(lambda k: 1.0 * (k < 4000), 5000).sum() == pytest.approx(4000)


@pytest.mark.parametrize(
    ("shape", "end"),
    [(lambda x: x**9, 1), (lambda x: 1.0 * (x > 1000.1), 2000), (lambda x: np.sin(200 * x), 1)],
    ids=["smooth", "a jump", "a wave"],
)
def test_a_curve_follows_any_shape_to_its_tolerance(shape, end):
    fit = Curves(lambda _, x: shape(x), np.array([[0, end]], float), np.array([1e-9]))
    points = np.r_[np.random.default_rng(0).uniform(0, 1, 200), 0.500049, 0.500051][:, None] * end
    assert fit(np.zeros(len(points), int), points)[0] == pytest.approx(shape(points), abs=1e-8)


def test_a_chain_is_propagated_as_by_the_matrix_exponential():
    below, above, start = np.random.default_rng(0).uniform(0, 1, (3, 2, 6))
    end, area = propagated(Bands(below, -below - above, above), start, np.full(8, 0.125))
    for i in (0, 1):
        matrix = (
            np.diag(below[i, 1:], -1) - np.diag(below[i] + above[i]) + np.diag(above[i, :-1], 1)
        )
        assert abs(end[i] - linalg.expm(matrix) @ start[i]).max() < 1e-12
        assert abs(matrix @ area[i] - (end[i] - start[i])).max() < 1e-12
