import tracemalloc

import numpy as np
import pytest

from blendstaff import InputError, ShowUp, Supply
from numeric.distributions import turnout as turnout_module
from tests.witnesses import turnout


@pytest.mark.parametrize("correlation", [0, 0.2])
def test_a_small_pool_matches_scipy_in_little_memory(correlation):
    tracemalloc.start()
    (chances,) = ShowUp(0.8, correlation).turnout().probabilities(np.array([30]), 31)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert chances == pytest.approx(turnout(30, 0.8, correlation)) and peak < 1e6


def test_one_more_than_the_limit_can_be_priced_and_no_more(monkeypatch):
    monkeypatch.setattr(turnout_module, "MAX_INVITED", 100)
    assert ShowUp(0.5).turnout().probabilities(np.array([101]), 102).sum() == pytest.approx(1)
    with pytest.raises(InputError, match="above the limit of 100"):
        ShowUp(0.5).turnout().probabilities(np.array([102]), 5)


def test_a_large_pool_has_the_binomial_spread():
    assert ShowUp(0.8).large_pool_limit().scale(800) == pytest.approx((1000 * 0.8 * 0.2) ** 0.5)


@pytest.mark.parametrize(
    "spread", ["max(0, 1e100 - n)/1e100", "max(0, 1e70 - n)", "n^0.5 if n < 1e100 else n"]
)
def test_a_spread_that_changes_far_away_has_no_rate_of_growth(spread):
    assert np.isnan(Supply(spread).scale.growth()).all()
