import numpy as np
import pytest
from scipy import integrate, special, stats

from blendstaff import InputError
from numeric import as_duration
from numeric.queueing.erlang_c import Unlimited
from tests.noises import FAMILIES


@pytest.mark.parametrize("spec", FAMILIES)
def test_each_family_is_consistent(spec):
    duration = as_duration(spec)
    for time in (0.1, 0.7, 3):
        area = integrate.quad(duration.survival, 0, time, points=[min(time, 0.5)])[0]
        assert duration.capped_mean(time) == pytest.approx(area, rel=1e-8)
    assert duration.capped_mean(1e80) == pytest.approx(duration.mean)
    draws = duration.sample(np.random.default_rng(0), 100_000)
    for level in (0.1, 0.5, 0.9):
        time = duration.inverse_survival(np.array(level))
        assert np.mean(draws > time) <= level + 0.01 <= np.mean(draws >= time) + 0.02


TWINS = {
    "exponential(rate=0.5)": stats.expon(scale=2),
    "lomax(mean=3, shape=2.5)": stats.lomax(2.5, scale=4.5),
    "weibull(mean=3, shape=2)": stats.weibull_min(2, scale=3 / special.gamma(1.5)),
    "erlang(mean=3, stages=4)": stats.gamma(4, scale=0.75),
    "lognormal(mean=3, sd=6)": stats.lognorm(np.sqrt(np.log(5)), scale=3 / np.sqrt(5)),
}


@pytest.mark.parametrize("spec", TWINS)
def test_each_family_is_its_scipy_twin_in_any_unit(spec):
    twin, times, levels = TWINS[spec], np.array([0.5, 3, 9]), np.array([0.01, 0.6])
    for law in (as_duration(spec).scaled(60), as_duration(twin).scaled(60)):
        assert law.mean == pytest.approx(60 * twin.mean())
        assert law.survival(60 * times) == pytest.approx(twin.sf(times))
        assert law.cdf(60 * times) == pytest.approx(twin.cdf(times))
        assert law.inverse_survival(levels) == pytest.approx(60 * twin.isf(levels))
        assert law.capped_mean(180) == pytest.approx(60 * integrate.quad(twin.sf, 0, 3)[0])


def test_the_hyperexponential_has_its_stated_variance():
    law = as_duration("hyperexponential(mean=2, scv=4)")
    assert integrate.quad(lambda t: 2 * t * law.survival(t), 0, np.inf)[0] == pytest.approx(4 * 5)


@pytest.mark.parametrize(
    "spec",
    [
        "lomax(1, 1)",
        "weibull(1, 0.01)",
        "weibull(1, 200)",
        "hyperexponential(1, 0.5)",
        "erlang(1, 1.5)",
        "weibull(mean=1)",
        "lognormal(1, 1, 1)",
        "deterministic(0)",
        3,
        stats.norm(1),
        stats.poisson(1e5),
    ],
)
def test_what_is_no_time_is_refused(spec):
    with pytest.raises(InputError):
        as_duration(spec)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_inverses_and_integrals_keep_their_digits_in_any_unit(unit):
    law, levels = as_duration(f"hyperexponential(mean={unit}, scv=4)"), np.array([0.01, 0.9])
    assert law.survival(law.inverse_survival(levels)) == pytest.approx(levels, rel=1e-13)
    fitted, exact = as_duration(stats.gamma(0.5, scale=unit)), stats.gamma(1.5).cdf(0.3) / 2
    assert fitted.capped_mean(0.3 * unit) / unit == pytest.approx(
        exact + 0.3 * stats.gamma(0.5).sf(0.3), rel=1e-9
    )


def test_a_refusal_shows_how_to_write_the_family():
    for text, advice in (
        ("exponential(3)", r"\) or exponential\(rate=…\)$"),
        ("lomax(3)", r"shape=…\)$"),
    ):
        with pytest.raises(InputError, match=advice):
            as_duration(text)


def test_callers_who_never_hang_up_wait_up_to_a_cap():
    assert Unlimited(2).scaled(3).capped_mean(np.array([1, 9])).tolist() == [1, 6]
