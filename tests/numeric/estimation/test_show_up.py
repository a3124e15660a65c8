import numpy as np
import pytest

from blendstaff import fit


def attendance(random, correlation, records=120):
    scheduled = np.exp(random.uniform(np.log(20), np.log(600), records)).astype(int)
    size = (1 - correlation) / correlation if correlation else 1e12
    return {
        "scheduled": scheduled,
        "showed": random.binomial(scheduled, random.beta(0.85 * size, 0.15 * size, records)),
    }


def test_fit_intervals_cover():
    random = np.random.default_rng(0)
    fits = [fit(attendance(random, 0.05)) for _ in range(100)]
    binomial = [fit(attendance(random, 0)) for _ in range(100)]
    for found, name, truth in (
        (fits, "show_rate", 0.85),
        (fits, "show_correlation", 0.05),
        (binomial, "q", 0.5),
        (binomial, "a", 0.15**0.5),
    ):
        estimates, lows, highs = np.array([getattr(each, name) for each in found]).T
        assert np.mean((lows <= truth) & (truth <= highs)) >= 0.89, name
        assert np.median(estimates) == pytest.approx(truth, rel=0.1)


def test_fit_names_the_regime_or_the_lack_of_data():
    random = np.random.default_rng(1)
    assert fit(attendance(random, 0, 400)).regime == "small"
    assert fit(attendance(random, 0.3, 400)).regime == "linear"
    assert fit(attendance(random, 0.05, 6)).regime == "unknown"
    scheduled = attendance(random, 0, 600)["scheduled"] + 200
    showed = (0.6 * scheduled + 0.3 * (0.6 * scheduled) ** 0.75 * random.normal(size=600)).round()
    assert fit({"scheduled": scheduled, "showed": showed}).q.estimate == pytest.approx(
        0.75, abs=0.12
    )
    perfect = fit({"scheduled": [5, 9], "no shows": [0, 0]})
    assert (perfect.show_rate.estimate, perfect.show_correlation.estimate) == (1, 0)
