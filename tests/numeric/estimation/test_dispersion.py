import numpy as np
import pytest
from scipy import optimize, stats

from numeric.estimation.dispersion import beyond_poisson

MEANS = np.geomspace(20, 400, 12)


def drawn_counts(seed, days=35, means=MEANS, power=1):
    draw = np.random.default_rng(seed)
    swing = 0.15 * 100 * (means / 100) ** power
    return draw.poisson((means + swing * draw.normal(size=(days, means.size))).clip(0)) * 1.0


@pytest.mark.study
def test_intervals_cover_the_truth():
    found = np.array([beyond_poisson(drawn_counts(seed), np.arange(35) % 7) for seed in range(30)])
    _, lows, highs = found.transpose(2, 0, 1)
    truth = np.array([0.15, 1])
    assert ((lows <= truth) & (truth <= highs)).sum(axis=0).min() >= 25
    assert np.median(highs - lows, axis=0)[0] < 0.07


def test_both_estimates_and_the_jackknife_worked_out_cell_by_cell():
    counts, kinds = drawn_counts(0, 9, power=0.7), np.array([0, 0, 0, 0, 0, 1, 1, 1, 1])
    counts[0, :3], counts[5:8, 4], counts[:, 7] = np.nan, np.nan, 0

    def estimates(days):
        cells = [counts[days[kinds[days] == kind], i] for kind in (0, 1) for i in range(12)]
        cells = [cell[np.isfinite(cell)] for cell in cells]
        cells = [(c.size, c.mean(), c.var(ddof=1)) for c in cells if c.size > 1 and c.any()]
        excess = sum((n - 1) * (variance - mean) for n, mean, variance in cells)
        squares = sum((n - 1) * (mean**2 - variance / n) for n, mean, variance in cells)
        n, mean, variance = np.transpose(cells)

        def misfit(free):
            modelled = mean + (free[0] * (mean / 100) ** free[1]) ** 2
            return (n - 1) @ (variance / modelled + np.log(modelled))

        power = optimize.minimize(misfit, [15, 0.7], method="Nelder-Mead", tol=1e-7).x[1]
        return excess / squares, power

    whole = np.array(estimates(np.arange(9)))
    pseudo = [9 * whole - 8 * np.array(estimates(np.delete(np.arange(9), i))) for i in range(9)]
    wanted = whole + np.outer([0, -1, 1], stats.t(8).ppf(0.975) * stats.sem(pseudo))
    error, exponent = beyond_poisson(counts, kinds)
    assert np.square(error) == pytest.approx(wanted[:, 0], rel=1e-9)
    assert list(exponent) == pytest.approx(wanted[:, 1], abs=1e-4)


def test_it_says_nothing_that_the_days_cannot_tell():
    def told(counts, kinds):
        return [each is not None for each in beyond_poisson(counts, np.array(kinds))]

    assert told(drawn_counts(0, 8), [0, 0, 1, 2, 3, 4, 5, 6]) == [False, False]
    assert told(drawn_counts(0, 4, MEANS[:3]), [0] * 4) == [False, False]
    assert told(drawn_counts(0, 30, np.linspace(200, 330, 9)), [0] * 30) == [True, False]
    assert told(drawn_counts(0, 30, np.linspace(150, 330, 9)), [0] * 30) == [True, True]
    poisson = 1.0 * np.random.default_rng(1).poisson(MEANS, (30, 12))
    error, exponent = beyond_poisson(poisson, np.zeros(30))
    assert (error.low, exponent) == (0, None) and error.high < 0.05


@pytest.mark.parametrize("power", [-0.5, 0, 2.4])
def test_an_unusual_exponent_is_estimated_like_any_other(power):
    means = np.geomspace(100, 250, 12)
    _, exponent = beyond_poisson(drawn_counts(1, 80, means, power), np.zeros(80))
    assert exponent.low < power < exponent.high and exponent.low < exponent.estimate


def test_an_exponent_that_has_no_best_value_is_none():
    counts = np.tile(np.geomspace(100, 250, 6).round(), (20, 1))
    counts[:, -1] += np.tile([-100, 100], 10)  # only the busiest interval varies
    error, exponent = beyond_poisson(counts, np.zeros(20))
    assert error.low > 0 and exponent is None


def test_calls_too_few_to_meet_in_one_interval_tell_nothing():
    assert beyond_poisson(np.eye(12), np.zeros(12)) == (None, None)
