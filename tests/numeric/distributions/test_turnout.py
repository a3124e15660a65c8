import tracemalloc

import numpy as np
import pytest

from blendstaff import InputError, ShowUp, Supply
from tests.witnesses import turnout


@pytest.mark.parametrize("correlation", [0, 0.2])
def test_a_small_pool_matches_scipy_in_little_memory(correlation):
    tracemalloc.start()
    (chances,) = ShowUp(0.8, correlation).turnout().probabilities(np.array([30]), 31)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert chances == pytest.approx(turnout(30, 0.8, correlation)) and peak < 1e6


def test_a_large_pool_has_the_binomial_spread():
    assert ShowUp(0.8).large_pool_limit().scale(800) == pytest.approx((1000 * 0.8 * 0.2) ** 0.5)


@pytest.mark.parametrize(
    "spread", ["max(0, 1e100 - n)/1e100", "max(0, 1e70 - n)", "n^0.5 if n < 1e100 else n"]
)
def test_a_spread_that_changes_far_away_has_no_rate_of_growth(spread):
    assert np.isnan(Supply(spread).scale.growth()).all()


def test_a_pool_above_the_limit_is_refused():
    with pytest.raises(InputError, match="above the limit of 2,000,000"):
        ShowUp(0.5).turnout().probabilities(np.array([3_000_000]), 5)


@pytest.mark.parametrize("correlation", [0, 0.2])
def test_quantiles_match_scipy(correlation):
    levels, pools = np.random.default_rng(0).random((50, 1)), np.array([0, 7, 300])
    wanted = [np.cumsum(turnout(pool, 0.8, correlation)).searchsorted(levels) for pool in pools]
    found = ShowUp(0.8, correlation).turnout().quantiles(pools, levels)
    assert found.tolist() == np.hstack(wanted).tolist()
