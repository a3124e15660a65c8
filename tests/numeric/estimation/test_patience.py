from dataclasses import asdict

import numpy as np
import pytest
from scipy import stats

from numeric import as_duration
from numeric.estimation import patience
from tests.site import drawn_waits


def test_kaplan_meier_and_its_limits_match_scipy():
    waits, hung_up = drawn_waits(1, 400)
    hung_up[waits.argmax()] = False  # scipy has no limits where the curve reaches 0
    times, survival, low, high = curve = patience.kaplan_meier(waits, hung_up)
    theirs = stats.ecdf(stats.CensoredData(waits[hung_up], right=waits[~hung_up])).sf
    assert survival == pytest.approx(theirs.evaluate(times))
    # scipy puts Greenwood's error on the curve itself, and we put it on its logarithm.
    errors = 1 - theirs.confidence_interval().low.evaluate(times) / theirs.evaluate(times)
    inner = errors < 1
    assert np.log(survival / low)[inner] == pytest.approx(errors[inner], rel=1e-4)
    assert high[inner] == pytest.approx(np.minimum(survival**2 / low, 1)[inner])
    halves = [min(t for t, s in zip(times, row, strict=True) if s <= 0.5) for row in curve[1:]]
    assert patience.median_of(curve) == tuple(halves) and halves[1] < halves[0] < halves[2]
    assert patience.median_of(curve[:, :5]) == (None, None, None)


def test_the_exponential_mean_has_the_chi_squared_interval():
    waits, hung_up = np.array([10.0, 20, 30, 60]), np.array([True, False, True, True])
    wanted = [40, 240 / stats.chi2(8).ppf(0.975), 240 / stats.chi2(6).ppf(0.025)]
    assert list(patience.exponential_mean(waits, hung_up)) == pytest.approx(wanted)
    assert [law.family for law in patience.fitted_laws(waits, hung_up)] == ["exponential"]


@pytest.mark.parametrize(
    "truth",
    [
        "weibull(mean=100, shape=2)",
        "lomax(mean=100, shape=2)",
        "hyperexponential(mean=100, scv=5)",
        "lognormal(mean=100, sd=80)",
        "erlang(mean=100, stages=4)",
    ],
)
def test_each_law_is_at_its_maximum_likelihood_and_the_true_family_wins(truth):
    draw, law = np.random.default_rng(0), as_duration(truth)
    patiences, offered = law.sample(draw, 6000), draw.exponential(200, 6000)
    waits, hung_up = np.round(np.minimum(patiences, offered)), patiences < offered

    def deviance(family, parameters):
        text = ", ".join(f"{name}={float(value)!r}" for name, value in parameters.items())
        cdf, lost = as_duration(f"{family}({text})").cdf, waits[hung_up]
        chances = np.r_[cdf(lost + 0.5) - cdf((lost - 0.5).clip(0)), 1 - cdf(waits[~hung_up])]
        return -2 * np.log(chances.clip(1e-300)).sum()

    best, *others = found = patience.fitted_laws(waits, hung_up)
    assert truth.startswith(best.family) and best.parameters == pytest.approx(asdict(law), rel=0.2)
    assert len(others) == 7 and [each.aic for each in found] == sorted(each.aic for each in found)
    for each in found[:3] + [each for each in found if each.family == "exponential"]:
        wanted = deviance(each.family, each.parameters) + 2 * len(each.parameters)
        assert each.aic == pytest.approx(wanted, abs=1e-3)
    for name in best.parameters.keys() - {"stages"}:
        for factor in (0.99, 1.01):
            nearby = best.parameters | {name: factor * best.parameters[name]}
            assert deviance(best.family, nearby) + 4 > best.aic


def test_one_caller_does_not_settle_the_median():
    curve = patience.kaplan_meier(np.array([60.0]), np.array([True]))
    assert patience.median_of(curve) == (60, 60, None)
    curve = patience.kaplan_meier(np.full(9, 60.0), np.full(9, True))
    assert curve[3, -1] == pytest.approx(stats.binomtest(0, 9).proportion_ci().high)


def test_a_fit_that_ends_at_the_edge_of_its_search_says_so():
    # These waits are steadier than exponential ones, which two of the families only approach.
    laws = patience.fitted_laws(*drawn_waits(0))
    assert {law.family for law in laws if not law.is_maximum} == {"lomax", "hyperexponential"}
