import numpy as np
import pytest

from blendstaff import InputError
from numeric.distributions.turnout import Turnout
from numeric.evaluation import headcount_table
from numeric.evaluation.headcount_table import HeadcountTable, blocks_for
from tests.spy import watch
from tests.witnesses import turnout

AMPLE = np.array([3.5, 8.2, 9, 19, 70])


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(headcount_table, "_BLOCK_CELLS", 30)


def falling(rows, first, count):
    """Period i has (i + 1)/heads, and i + 1 without any."""
    return np.outer(
        np.arange(rows.start, rows.stop) + 1, 1 / np.arange(first, first + count).clip(1)
    )


def test_blocks_are_wide_enough_and_as_long_as_memory_allows():
    assert blocks_for(AMPLE) == [(slice(0, 3), 10), (slice(3, 4), 20), (slice(4, 5), 71)]
    with pytest.raises(InputError, match="2 distinct periods of up to 200,000,000 workers"):
        blocks_for(np.array([1, 2e8]))


def test_means_across_blocks_and_into_the_tail_match_sums():
    table, law = HeadcountTable.of(falling, AMPLE, np.arange(1.0, 6)), Turnout(0.8, 0.1)
    periods, invited = np.array([1, 2, 3, 4]), np.array([30, 2, 25, 9])

    def summed(invited):
        cases = zip(periods, invited, strict=True)
        return np.array(
            [(i + 1) * turnout(k, 0.8, 0.1) @ (1 / (4 + np.arange(k + 1))) for i, k in cases]
        )

    assert table.width == 71 and table.mean(law, periods, 4, invited) == pytest.approx(
        summed(invited)
    )
    steps = table.mean(law, periods, 4, invited, step=True)
    assert steps == pytest.approx(summed(invited + 1) - summed(invited))


def test_means_by_pool_use_only_the_turnouts_that_can_occur(monkeypatch):
    table, law = HeadcountTable.of(falling, AMPLE), Turnout(0.5, 0)
    asked = watch(monkeypatch, law, "probabilities")
    found = table.means_by_pool(law, 1, np.array([0, 2]))
    assert found == pytest.approx(np.outer(range(1, 6), [1, 1 / 4 + 1 / 4 + 1 / 12]))
    assert asked[0][1] == 3


def test_a_table_is_convex_only_if_every_block_is():
    def table(first_concave):
        def rows(part, first, count):
            return (-1 if part.start >= first_concave else 1) * falling(part, first + 1, count)

        return HeadcountTable.of(rows, AMPLE)

    assert table(5).is_convex() and not table(4).is_convex()
