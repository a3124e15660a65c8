import numpy as np
import pytest

from numeric.queueing import precise_gamma
from numeric.queueing.incomplete_gamma import exp_beyond_line, log_upper_hazard, lower_tail
from symbolic.precision import context_for

MP = context_for(260)


def test_small_and_large_arguments_keep_their_digits_side_by_side():
    points = np.array([9e-4, -9e-4, 1e-9, 2])
    wanted = [float(MP.expm1(u) - u) for u in points]
    assert exp_beyond_line(points) == pytest.approx(wanted, rel=4e-15, abs=0)
    sizes = np.array([15, 14.5, 40.0])
    wanted = [float(a * MP.log(a) - a - MP.log(MP.gammainc(a, a))) for a in sizes]
    assert log_upper_hazard(sizes, sizes) == pytest.approx(wanted, abs=2e-14)


def test_the_centre_and_both_tails_match_mpmath_side_by_side():
    cases = [(3, 2), (1200, 1000), (1200, 1500), (60, 1.5), (2, 300), (1e-3, 1e-30), (8, 0.01)]
    (a, x), mp = np.array(cases, float).T, context_for(60)
    kernels = np.array([mp.mpf(x) ** a * mp.exp(-x) for a, x in cases])
    upper = [float(mp.log(k / mp.gammainc(a, x))) for k, (a, x) in zip(kernels, cases, strict=True)]
    lower = [float(k / mp.gammainc(a, 0, x)) for k, (a, x) in zip(kernels, cases, strict=True)]
    assert log_upper_hazard(a, x) == pytest.approx(upper, rel=1e-13)
    assert lower_tail(a, x).hazard == pytest.approx(lower, rel=1e-11, abs=0)


@pytest.mark.parametrize("size", [1.5, 80, 990, 5000])
def test_every_distance_from_the_centre_matches_mpmath(size):
    mp = context_for(40)
    a = size + 0.25 + np.sqrt(size) * np.array([-20, -14, -8, -4.2, -3.8, 3.8, 4.2, 8, 14, 20])
    a = a[a > 0]
    x, kernels = np.full(a.size, size), [mp.mpf(size) ** each * mp.exp(-size) for each in a]
    upper = [mp.log(k / mp.gammainc(each, size)) for k, each in zip(kernels, a, strict=True)]
    lower = [k / mp.gammainc(each, 0, size) for k, each in zip(kernels, a, strict=True)]
    assert log_upper_hazard(a, x) == pytest.approx(np.array(upper, float), rel=1e-12)
    assert lower_tail(a, x).hazard == pytest.approx(np.array(lower, float), rel=1e-11, abs=0)


@pytest.mark.parametrize(
    ("a", "x", "digits"),
    [
        (5.5, 9, 60),
        (1000.5, 1100, 60),
        (1000.5, 1500, 60),
        (1000.5, 900, 60),
        (0.5, 150, 210),
        (0.5, 3, 210),
        (3, 1, 210),
        (2.5, 2000, 60),
        (2000.5, 2.5, 60),
        (3000.5, 3001, 60),
    ],
)
def test_many_digits_match_mpmath_at_the_centre_and_in_both_tails(a, x, digits):
    mp, scale = context_for(digits), MP.exp(x) / MP.mpf(x) ** a
    above = precise_gamma.above(mp, mp.mpf(a), mp.mpf(x))
    below = precise_gamma.below(mp, mp.mpf(a), mp.mpf(x))
    for found, ends in ((above, (x,)), (below, (0, x))):
        assert abs(scale * MP.gammainc(a, *ends) / found - 1) < MP.mpf(10) ** (4 - digits)
