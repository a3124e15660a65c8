import numpy as np
import pytest
import sympy as sp

from numeric._numerics.intervals import enclose, may_jump
from symbolic.parsing.spread import parse_spread
from symbolic.theory.symbols import n
from tests.noises import SPREADS

INF = np.inf


@pytest.mark.parametrize(
    "text",
    [
        *(spread.format(a=0.4) for spread in SPREADS),
        *(
            "n^(1/(1 + n))",
            "cosh(n - 3)/(1 + (n - 5)^2)",
            "tanh(n - 2)^3 + exp(-n)",
            "max(1, n - 4)^-1.5",
        ),
    ],
)
def test_enclosures_hold_and_close_in(text):
    formula, low = parse_spread(text), np.random.default_rng(0).uniform(0.01, 30, 300)
    for width in (5, 1e-6):
        least, most = enclose(formula, (low, low + width))
        values = sp.lambdify(n, formula)(low + width * np.linspace(0, 1, 200)[:, None])
        assert (least <= values).all() and (values <= most).all()
    assert (most - least <= 1e-4 * (1 + abs(most))).all()


@pytest.mark.parametrize(
    ("formula", "span", "wanted"),
    [
        (1 / (n - 5), (4, 6), (-INF, INF)),
        (1 / (n - 5), (1, 3), (-0.5, -0.25)),
        ((n - 5) ** -2, (4, 7), (0.25, INF)),
        (2 * sp.log(n - 1), (0, 2), (-INF, 0)),
        (sp.exp(n) + sp.log(n - 1000), (999, 1001), (-INF, INF)),
        (sp.cos(n), (0.5, 1), (np.cos(1), np.cos(0.5))),
        (sp.Piecewise((1, (n > 2) & (n < 9)), (0, True)), (10, 11), (0, 0)),
        (sp.Piecewise((1, (n < 2) | (n > 9)), (0, True)), (10, 11), (1, 1)),
    ],
    ids=str,
)
def test_ranges_by_hand(formula, span, wanted):
    found = enclose(formula, tuple(np.array(span, float)[:, None]))
    assert np.ravel(found) == pytest.approx(wanted, abs=1e-12)


def test_a_sine_far_out_allows_for_the_rounding_of_its_argument():
    point = np.array([1e12])
    low, high = enclose(sp.sin(n), (point, point))
    assert low < np.sin(np.nextafter(point, [0, INF])).min() < high < low + 0.01


def test_only_a_range_with_a_change_of_branch_may_jump():
    for formula in (sp.sign(n - 3), parse_spread("1 if n < 3 else 2")):
        assert may_jump(formula, (np.array([1, 2.0]), np.array([2, 4.0]))).tolist() == [False, True]
