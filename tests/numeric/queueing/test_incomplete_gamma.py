import numpy as np
import pytest

from numeric.queueing import incomplete_gamma, precise_gamma
from numeric.queueing.incomplete_gamma import exp_beyond_line, log_upper_hazard, lower_tail
from symbolic.precision import context_for
from tests.spy import watch

MP = context_for(260)


def test_small_and_large_arguments_keep_their_digits_side_by_side():
    points = np.array([9e-4, -9e-4, 1e-9, 2])
    wanted = [float(MP.expm1(u) - u) for u in points]
    assert exp_beyond_line(points) == pytest.approx(wanted, rel=4e-15, abs=0)
    sizes = np.array([15, 14.5, 40.0])
    wanted = [float(a * MP.log(a) - a - MP.loggamma(a)) for a in sizes]
    assert incomplete_gamma._log_kernel(sizes, sizes) == pytest.approx(wanted, abs=8e-15)


def test_the_centre_and_both_tails_match_mpmath_side_by_side():
    cases = [(3, 2), (1200, 1000), (1200, 1500), (60, 1.5), (2, 300), (1e-3, 1e-30), (8, 0.01)]
    (a, x), mp = np.array(cases, float).T, context_for(60)
    kernels = np.array([mp.mpf(x) ** a * mp.exp(-x) for a, x in cases])
    upper = [float(mp.log(k / mp.gammainc(a, x))) for k, (a, x) in zip(kernels, cases, strict=True)]
    lower = [float(k / mp.gammainc(a, 0, x)) for k, (a, x) in zip(kernels, cases, strict=True)]
    assert log_upper_hazard(a, x) == pytest.approx(upper, rel=1e-13)
    assert lower_tail(a, x).hazard == pytest.approx(lower, rel=1e-11, abs=0)


def test_a_tiny_queue_is_left_to_the_fraction_and_a_small_one_to_scipy(monkeypatch):
    fractions = watch(monkeypatch, incomplete_gamma, "_lower_fraction")
    a, x = np.array([130, 1.5]), np.array([80, 1e-2])
    lower_tail(a, x)
    assert [call[0].tolist() for call in fractions] == [[1.5]]


def test_legendres_fraction_ends_at_a_whole_a(monkeypatch):
    monkeypatch.setattr(incomplete_gamma, "_DEPTH", 2)
    assert incomplete_gamma._upper_fraction(3, 5) == pytest.approx(5**3 / (5**2 + 2 * 5 + 2))


@pytest.mark.parametrize(
    ("a", "x", "digits", "route"),
    [
        (5.5, 9, 60, None),
        (1000.5, 1100, 60, None),
        (1000.5, 1500, 60, "_legendre"),
        (1000.5, 900, 60, None),
        (0.5, 150, 210, "_legendre"),
        (0.5, 3, 210, None),
        (2.5, 2000, 60, "_away_from_the_peak"),
        (2000.5, 2.5, 60, None),
        (3000.5, 3001, 60, "_away_from_the_peak"),
    ],
)
def test_each_route_to_many_digits_matches_mpmath(a, x, digits, route, monkeypatch):
    mp, scale = context_for(digits), MP.exp(x) / MP.mpf(x) ** a
    used = {
        name: watch(monkeypatch, precise_gamma, name)
        for name in ("_legendre", "_away_from_the_peak")
    }
    above = precise_gamma.above(mp, mp.mpf(a), mp.mpf(x))
    assert [name for name, calls in used.items() if calls] == ([route] if route else [])
    below = precise_gamma.below(mp, mp.mpf(a), mp.mpf(x))
    for found, ends in ((above, (x,)), (below, (0, x))):
        assert abs(scale * MP.gammainc(a, *ends) / found - 1) < MP.mpf(10) ** (4 - digits)
    assert bool(used["_away_from_the_peak"]) == (max(a, x) >= 2000)


@pytest.mark.parametrize(
    ("a", "digits", "is_shifted"), [(3, 210, True), (3, 60, False), (9999, 210, False)]
)
def test_only_a_small_gamma_at_many_digits_is_taken_from_a_large_one(
    a, digits, is_shifted, monkeypatch
):
    mp = context_for(digits)
    asked = watch(monkeypatch, mp, "loggamma")
    found = precise_gamma._whole(mp, mp.mpf(a), mp.one)
    assert abs(found / mp.e / mp.factorial(a - 1) - 1) < 1e-55 and (asked[0][0] > a) == is_shifted
