import numpy as np
import pytest

from blendstaff import InputError
from numeric.distributions.turnout import Turnout
from numeric.evaluation.headcount_table import HeadcountTable, blocks_for
from tests.witnesses import turnout

BLOCKS = [(slice(0, 3), 10), (slice(3, 4), 20), (slice(4, 5), 71)]


def falling(rows, first, count):
    """Period i has (i + 1)/heads, and i + 1 without any."""
    return np.outer(
        np.arange(rows.start, rows.stop) + 1, 1 / np.arange(first, first + count).clip(1)
    )


def table_of(measure, tail=None):
    return HeadcountTable(BLOCKS, [measure(rows, 0, width) for rows, width in BLOCKS], tail)


@pytest.mark.parametrize("largest", [3, 900, 1e6])
def test_blocks_hold_every_period_once_and_are_wide_enough(largest):
    ample = largest * np.random.default_rng(0).uniform(0, 1, 5000) ** 50
    blocks = blocks_for(ample)
    assert [i for rows, _ in blocks for i in range(5000)[rows]] == list(range(5000))
    assert all(width >= np.ceil(ample[rows].max()) + 1 for rows, width in blocks)


def test_a_table_too_large_for_memory_is_refused():
    with pytest.raises(InputError, match="2 distinct periods of up to 200,000,000 workers"):
        blocks_for(np.array([1, 2e8]))


def test_means_across_blocks_and_into_the_tail_match_sums():
    table, law = table_of(falling, np.arange(1.0, 6)), Turnout(0.8, 0.1)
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


def test_means_by_pool_match_sums():
    table, law = table_of(falling), Turnout(0.5, 0)
    found = table.means_by_pool(law, 1, np.array([0, 2]))
    assert found == pytest.approx(np.outer(range(1, 6), [1, 1 / 4 + 1 / 4 + 1 / 12]))


def test_a_table_is_convex_only_if_every_block_is():
    def table(first_concave):
        def rows(part, first, count):
            return (-1 if part.start >= first_concave else 1) * falling(part, first + 1, count)

        return table_of(rows)

    assert table(5).is_convex() and not table(4).is_convex()
