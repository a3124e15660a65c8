import numpy as np
import pytest
from scipy import integrate

from numeric import as_duration

FAMILIES = [
    "exponential(mean=2)",
    "lomax(mean=1, shape=2)",
    "lomax(mean=1, shape=1.2)",
    "weibull(mean=1, shape=2)",
    "weibull(mean=1, shape=0.5)",
    "hyperexponential(mean=2, scv=4)",
    "erlang(mean=1, stages=2)",
    "lognormal(mean=1, variance=1)",
    "deterministic(mean=0.5)",
]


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
