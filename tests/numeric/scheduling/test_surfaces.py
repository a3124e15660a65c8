import numpy as np
import pytest
from scipy import special

from numeric.distributions.turnout import Turnout
from numeric.scheduling import surfaces
from numeric.scheduling.surfaces import Surface
from tests.witnesses import turnout

HEADS, MOST = np.arange(70), 90
# Convex; shaped like an S, as a share of late calls is; and neither ends at 0.
VALUES = np.array([3 + 40 * np.exp(-HEADS / 9), 0.1 + special.expit((35 - HEADS) / 4)])
SURFACE = Surface(VALUES, Turnout(0.8, 0.02), MOST)
# By interval, invited and employees.
SUMMED = np.array(
    [
        VALUES[:, np.minimum(HEADS[:, None] + np.arange(pool + 1), 69)] @ turnout(pool, 0.8, 0.02)
        for pool in range(MOST + 1)
    ]
).transpose(1, 0, 2)


def test_the_surface_and_its_table_are_means_over_the_turnout():
    interval, invited, fixed = np.indices(SUMMED.shape).reshape(3, -1)
    assert abs(SURFACE(fixed, invited, interval) - SUMMED.ravel()).max() < 1e-10
    assert SURFACE(np.array([-1, 500]), np.array([-1, 3])) == pytest.approx([43, VALUES[1, -1]])
    assert SURFACE(np.array([0, 5]), np.array([4, 1])) == pytest.approx(
        SUMMED[[0, 1], [4, 1], [0, 5]]
    )
    for i in (0, 1):
        assert abs(SURFACE.table(i) - SUMMED[i, SURFACE.pools]).max() < 1e-10
    assert Surface(VALUES, Turnout(1, 0), 0).table(1).tolist() == [VALUES[1].tolist()]


def test_the_ladder_has_every_small_pool_and_no_wide_step():
    pools = SURFACE.pools
    assert pools[:25].tolist() == list(range(25)) and pools[-1] == MOST and pools.size < 40
    assert (pools[25:] / pools[24:-1]).max() < 1.2


def test_long_tables_are_worked_in_blocks_of_bounded_size(monkeypatch):
    monkeypatch.setattr(surfaces, "_CELLS_AT_ONCE", 150)
    asked, law = [], Turnout(0.8, 0.02)

    def rows(block, first, count):
        asked.append(block.stop - block.start)
        return np.tile(VALUES[0], (asked[-1], 1))

    surface = Surface.of(rows, np.arange(5.0), 70, law, MOST)
    assert asked == [2, 2, 1]
    chances, asked = law.probabilities, []
    monkeypatch.setattr(law, "probabilities", lambda k, n: asked.append(k.size) or chances(k, n))
    found = surface(np.zeros(5, int), 80 + np.arange(5))
    assert found == pytest.approx(np.arange(5) * SUMMED[0, 80:85, 0]) and asked == [2, 2, 1]


def test_a_tangent_has_the_slopes_between_the_neighbours():
    planes = SURFACE.tangents(np.zeros(3, int), np.array([6, 6, 0]), np.array([9, 0, 9]))
    z = SUMMED[0]
    by_fixed = [(z[9, 7] - z[9, 5]) / 2, z[0, 7] - z[0, 6], z[9, 1] - z[9, 0]]
    by_invited = [(z[10, 6] - z[8, 6]) / 2, z[1, 6] - z[0, 6], (z[10, 0] - z[8, 0]) / 2]
    assert [*planes.by_fixed, *planes.by_invited] == pytest.approx(by_fixed + by_invited)
    through = planes.height + planes.by_fixed * [6, 6, 0] + planes.by_invited * [9, 0, 9]
    assert through == pytest.approx(z[[9, 0, 9], [6, 6, 0]])


@pytest.mark.parametrize("most", [None, np.array([99, 0.45])])
def test_a_lowered_plane_touches_the_surface_from_below_at_any_pool(most):
    points = np.array([(i, f, k) for i in (0, 1) for f, k in ((0, 52), (20, 25), (38, 0), (9, 40))])
    planes = SURFACE.lowered(SURFACE.tangents(*points.T), most)
    for i, height, by_fixed, by_invited in zip(*planes, strict=True):
        above = SUMMED[i] - height - by_fixed * HEADS - by_invited * np.arange(MOST + 1)[:, None]
        counts = SUMMED[i] <= (np.inf if most is None else most[i])
        assert above[counts].min() == pytest.approx(0, abs=3e-3)


def test_a_parabola_finds_what_hides_between_two_pools_of_the_ladder():
    pools = SURFACE.pools
    for floor in (25, 44.6, 70):
        assert surfaces._least(pools, 2 + (pools - floor) ** 2 / 7) == pytest.approx(2)
    # Small pools are all there are, and nothing lies beyond the last or beside a forbidden one.
    assert surfaces._least(pools, (pools - 10.5) ** 2) == 0.25
    assert surfaces._least(pools, (pools - 99.0) ** 2) == 81
    assert surfaces._least(pools, np.where(pools < 40, np.inf, pools)) == pools[pools >= 40][0]
