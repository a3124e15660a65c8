"""A lower bound on the cost rate of one period, over a box of fixed levels and pools.

Let u = m + n and s = σ(n). The customers' cost C is convex in the headcount but for the floor at 0.
Without that floor, C would go on rising along a line of slope −b. So its mean is G(u, s) − K(u, s),
where G is the mean without the floor and K = b·E[(−u − sε)⁺], and both are convex in (u, s).

G lies above any tangent plane, and a plane less K is concave. So over a polytope that holds the
graph of σ, its least value is at a corner. Interval arithmetic gives that polytope.
"""

from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import TINY, Array, Integers, Mask
from numeric._numerics.intervals import NoEnclosureError, enclose, may_jump
from numeric.distributions.deviations import ScaledNoise
from numeric.distributions.spreads import derivative_formula
from numeric.model import Problem, Supply
from numeric.optimize.objectives import Objective
from symbolic.errors import InputError


class NoCertificateError(InputError):
    """The bound's assumptions do not hold for this problem."""

    def __init__(self, cause: str) -> None:
        self.cause = cause
        super().__init__(f"this plan cannot be certified, as {cause}; leave out `certify`")

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.cause,)


def check_certifiable(problem: Problem) -> None:
    """Refuse a problem for which no bound is known."""
    if len(problem.pools) > 1:
        raise NoCertificateError("the bound is for one pool, and several are not supported")
    if problem.copula:
        raise NoCertificateError("the bound does not support a `correlation`")


class Plane(NamedTuple):
    """G ≥ `height` + `by_staff`·u + `by_spread`·s. `drift` is the slope of G − K in u."""

    height: Array
    by_staff: Array
    by_spread: Array
    drift: Array


class Corners(NamedTuple):
    """Pools and spreads, a row for each corner, whose hull holds the graph of σ over each box."""

    pool: Array
    spread: Array
    is_smooth: Mask


class CostBounds:
    """Planes and corners for the exact objective of one problem."""

    def __init__(self, objective: Objective) -> None:
        self._mean, self._costs = objective.turnout_mean, objective.problem.costs
        pool = objective.problem.only_pool
        assert isinstance(pool.supply, Supply)
        self._wage, self._law, self.scale = pool.wage, pool.supply.law, pool.supply.scale
        self._steepest, bulge = self._mean.curve.steepest_and_bulge()
        # The fit's own error makes a convex cost bulge by far less than this.
        if (bulge > 1e-5 * objective.problem.betas).any():
            raise NoCertificateError("under this patience the cost is not convex in the headcount")

    def _floor_term(self, period: Integers, staff: Array, spread: Array) -> Array:
        """K, also for a spread of 0."""
        staff, spread, period = np.broadcast_arrays(staff, spread, period)
        reaches = staff + spread * self._law.edges[0] < 0
        term = np.zeros(staff.shape)
        term[reaches] = spread[reaches] * self._law.loss(-staff[reaches] / spread[reaches])
        return self._steepest[period] * term

    def tangent(
        self, period: Integers, fixed: Array, pool: Array, spread: Array
    ) -> tuple[Array, Plane]:
        """The cost rate if the pool had this `spread`, and the plane that touches G there."""
        staff = fixed + pool
        level, drift, tilts = self._mean.moments(period, staff, [ScaledNoise(self._law, spread)])
        by_spread = tilts[:, 0]
        score = np.maximum(-staff / np.maximum(spread, TINY), self._law.edges[0] - 1)
        below = np.where(spread > 0, self._law.cdf(score), 0)
        if self._law.discrete:  # an atom exactly at the floor has the slope from above it
            below = np.where(spread > 0, self._law.cdf(np.nextafter(score, -np.inf)), 0)
        by_staff = drift - self._steepest[period] * below
        moment = np.where(spread > 0, self._law.loss(score) - score * below, 0)
        by_spread = by_spread + self._steepest[period] * moment
        height = (
            level + self._floor_term(period, staff, spread) - by_staff * staff - by_spread * spread
        )
        wages = self._costs.fixed * fixed + self._wage * pool
        return wages + level, Plane(height, by_staff, by_spread, drift)

    def corners(self, low: Array, middle: Array, high: Array) -> Corners:
        """A bow tie through σ(middle) where σ′ is bounded, and else a rectangle."""
        formula, span = self.scale.formula, (np.maximum(low, TINY), np.maximum(high, TINY))
        try:
            least, most = enclose(formula, span)
            slopes = np.array(enclose(derivative_formula(formula, 1), span))
        except NoEnclosureError as function:
            cause = f"interval arithmetic cannot enclose {function} in the spread"
            raise NoCertificateError(cause) from None
        least, most = np.where(low > 0, np.maximum(least, 0), 0), np.where(high > 0, most, 0)
        least, most = np.where(low == high, self.scale(low), [least, most])
        if (lost := ~(most < 1e100) & (high - low <= 1e-9 * np.maximum(high, 1))).any():
            cause = f"interval arithmetic cannot enclose the spread near n = {low[lost][0]:.4g}"
            raise NoCertificateError(cause)
        most, pools = np.minimum(most, 1e100), np.array([low, low, middle, high, high])
        with np.errstate(all="ignore"):
            tie = self.scale(middle) + slopes[[0, 1, 0, 0, 1]] * (pools - middle)
            is_smooth = (tie >= 0).all(axis=0) & (
                np.ptp(slopes, axis=0) * (high - low) <= 4 * (most - least)
            )
        is_smooth &= ~may_jump(formula, span) & (low > 0)  # σ is 0 at 0, whatever its formula says
        return Corners(
            pools, np.where(is_smooth, tie, [least, most, least, least, most]), is_smooth
        )

    def without_plane(self, period: Integers, ends: Array, corners: Corners) -> Array:
        """The wages less K, for each of the two `ends` of the fixed level and each corner."""
        fixed = ends[:, None]
        wages = self._costs.fixed * fixed + self._wage * corners.pool
        return wages - self._floor_term(period, fixed + corners.pool, corners.spread)


def on_plane(plane: Plane, ends: Array, corners: Corners) -> Array:
    """The plane at each of the two `ends` of the fixed level, and each corner."""
    staff = ends[:, None] + corners.pool
    return plane.height + plane.by_staff * staff + plane.by_spread * corners.spread
