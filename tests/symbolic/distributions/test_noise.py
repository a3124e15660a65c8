import numpy as np
import pytest
from scipy import stats

from symbolic import InputError, as_noise


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("density(1 + x, -1, 1)", "mean must be 0"),
        ("density(x, -1, 1)", "negative"),
        ("density(1/x^2, -1, 1)", "no finite integral"),
        ("density(0, -1, 1)", "0 everywhere"),
        ("density(1, 1, -1)", "lo < hi"),
        ("density(abs(sin(200*x)), -1, 1)", "more than 100 kinks"),
        ("beta(0, 1)", "between"),
        ("beta(2)", "write beta"),
        ("unifrom", "did you mean 'uniform'"),
        ("truncnormal(s)", "unknown name"),
        (stats.norm(0.1), "mean must be 0"),
        (stats.cauchy(), "no finite mean"),
        ([1, 2, 3], "mean must be 0"),
        ([0, np.nan], "finite"),
    ],
)
def test_bad_noise_is_refused(spec, cause):
    with pytest.raises(InputError, match=cause):
        as_noise(spec)


@pytest.mark.parametrize("spec", ["beta(0.1, 2)", "lognormal(0.01)", "truncnormal(0.001)"])
def test_a_parameter_may_lie_at_its_stated_limit(spec):
    assert as_noise(spec).pieces
