from functools import partial

import numpy as np
import pytest
from scipy import optimize, stats

from blendstaff import fit
from tests.witnesses import lowest


def attendance(random, correlation, records=120):
    scheduled = np.exp(random.uniform(np.log(20), np.log(600), records)).astype(int)
    size = (1 - correlation) / correlation if correlation else 1e12
    return {
        "scheduled": scheduled,
        "showed": random.binomial(scheduled, random.beta(0.85 * size, 0.15 * size, records)),
    }


@pytest.mark.study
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
    assert perfect.show_rate.estimate == pytest.approx(1)
    assert list(perfect.show_correlation) == pytest.approx([0, 0, 1])


def test_the_estimates_and_their_intervals_match_scipys_likelihood():
    record = attendance(np.random.default_rng(2), 0.1, 40)
    fitted = fit(record)

    def misfit(rate, correlation):
        size = 1 / correlation - 1
        law = stats.betabinom(record["scheduled"], rate * size, (1 - rate) * size)
        return -law.logpmf(record["showed"]).sum()

    best = optimize.minimize(lambda v: misfit(*v), [0.8, 0.1], method="Nelder-Mead", tol=1e-9)
    assert [fitted.show_rate.estimate, fitted.show_correlation.estimate] == pytest.approx(
        best.x, abs=1e-5
    )
    ends = [lowest(partial(misfit, end), 0.01, 0.5)[1] for end in fitted.show_rate[1:]]
    ends += [
        lowest(partial(misfit, correlation=end), 0.5, 0.95)[1]
        for end in fitted.show_correlation[1:]
    ]
    assert ends == pytest.approx([best.fun + stats.chi2(1).ppf(0.95) / 2] * 4, abs=1e-4)
    assert fitted.records == 40


@pytest.mark.study
def test_the_power_laws_interval_is_as_wide_as_its_scatter():
    random = np.random.default_rng(3)
    fits = [fit(attendance(random, 0, 80)) for _ in range(40)]
    for name, scale in (("q", np.asarray), ("a", np.log)):
        estimates, lows, highs = scale(np.array([getattr(each, name) for each in fits])).T
        assert np.mean(highs - lows) == pytest.approx(4 * estimates.std(), rel=0.35)


def test_a_record_between_the_regimes_is_moderate():
    random = np.random.default_rng(4)
    scheduled = np.exp(random.uniform(np.log(100), np.log(5000), 800)).astype(int)
    showed = (0.6 * scheduled + 0.3 * (0.6 * scheduled) ** 0.75 * random.normal(size=800)).round()
    assert fit({"scheduled": scheduled, "showed": showed}).regime == "moderate"
    assert fit({"scheduled": [50] * 30, "showed": [40, 45] * 15}).q is None


@pytest.mark.parametrize("tails", [stats.t(3), stats.uniform(-1, 2)], ids=["heavy", "light"])
def test_the_power_law_matches_the_likelihood_and_sandwich_errors_worked_out_apart(tails):
    scheduled = np.geomspace(200, 9000, 24).astype(int)
    showed = (0.6 * scheduled + 0.1 * scheduled**0.7 * tails.rvs(24, random_state=5)).round()
    fitted = fit({"scheduled": scheduled, "no shows": scheduled - showed})
    expected = fitted.show_rate.estimate * scheduled
    squares, design = (showed - expected) ** 2, np.c_[np.ones(24), np.log(expected)]

    def misfit(line):
        return -stats.norm(0, np.exp(design @ line)).logpdf(np.sqrt(squares)).sum()

    line = optimize.minimize(misfit, [-1, 0.7], method="Nelder-Mead", tol=1e-9).x
    bread = np.linalg.inv(design.T @ design)
    scores = (squares / np.exp(2 * design @ line) - 1) / (1 - np.diag(design @ bread @ design.T))
    sandwich = np.diag(bread @ design.T @ np.diag(scores**2) @ design @ bread) / 4
    errors = stats.t(22).ppf(0.975) * np.sqrt(np.maximum(sandwich, np.diag(bread) / 2))
    assert "the scheduled less" in fitted.notes[0]
    assert np.c_[np.log(fitted.a), fitted.q] == pytest.approx(
        line + np.outer([0, -1, 1], errors), abs=1e-5
    )


def test_single_workers_say_nothing_of_the_correlation_but_larger_pools_do():
    assert fit({"scheduled": [1] * 4, "showed": [0, 1, 1, 1]}).show_correlation.estimate == 0
    mixed = fit({"scheduled": [1, 9, 9, 9], "showed": [1, 0, 9, 8]})
    assert mixed.show_correlation.estimate > 0.5


def test_workers_who_all_come_or_all_stay_away_have_a_correlation_of_1():
    fitted = fit({"scheduled": [20] * 40, "showed": [20, 20, 20, 0] * 10})
    assert (fitted.show_rate.estimate, fitted.show_correlation.estimate) == pytest.approx((0.75, 1))


@pytest.mark.parametrize(
    ("scheduled", "showed"),
    [
        ([10] * 12 + [20] * 12, [8] * 12 + [12, 20] * 6),  # no scatter in the small pools
        ([10] * 12 + [20] * 12, [6, 10] * 6 + [16] * 12),  # none in the large ones
        ([10] * 12 + [20] * 12, [8] * 12 + [16] * 12),  # none at all
        ([50] * 24 + [100], [38, 42] * 12 + [70]),  # q would rest on one record
    ],
)
def test_a_record_with_no_best_power_gives_none(scheduled, showed):
    fitted = fit({"scheduled": scheduled, "showed": showed})
    assert (fitted.a, fitted.q, fitted.regime) == (None, None, "unknown")
