"""A quadrature rule over the total turnout of several pools, for pricing a plan directly.

The search averages a fitted cost over one pool after another. This works the other way round: it
convolves the pools' laws, and evaluates the queue itself at the nodes of the result.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import legendre

from numeric._numerics.arrays import Array, Integers, in_blocks
from numeric._numerics.curves import Curves
from numeric._numerics.quadrature import Rule, gauss, panels
from numeric.distributions.deviations import Deviation, ScaledNoise

_ERROR = 1e-12  # allowed in a fitted distribution function
_ORDER = 12  # of a Gauss rule that weighs a smooth function by a piece of such a fit
_GRADED = 4.0 ** np.arange(30)  # the first edges of a fit along its tails, in typical deviations
_MOST_CORNERS = 100  # that a fit starts out cut at; a sum with more is smooth
_NODES_AT_ONCE = 200_000  # which bounds the memory
# Interpolation through 20 points has the degree of a Gauss rule of order 10, which the cuts suit.
_POINTS = legendre.leggauss(20)[0]
_TO_WEIGHTS = np.linalg.inv(legendre.legvander(_POINTS, _POINTS.size - 1))


class _Sum:
    """The sum of independent `noises` with densities, by a fit of its distribution function."""

    def __init__(self, noises: Sequence[ScaledNoise]) -> None:
        *others, self._last = noises
        self._others = _Sum(others) if others else None
        self.ends = sum((noise.ends[0] for noise in noises), np.zeros(2))
        corners = np.zeros(1)
        for noise in noises:
            corners = np.add.outer(corners, noise.corners[0]).ravel()
        graded = sum(noise.size[0] for noise in noises) * _GRADED
        edges = np.r_[self.ends, -graded, graded, corners if corners.size <= _MOST_CORNERS else 0]
        self._fit = Curves(self._cdf, np.clip(edges, *self.ends)[None], np.array([_ERROR]))
        self.edges = self._fit.edges[0]

    def _cdf(self, _: Integers, totals: Array) -> Array:
        last, others = self._last, self._others
        if others is None:
            return last.law.cdf(totals / last.spread[0])
        parts = []
        for rows in in_blocks(
            totals.size, _NODES_AT_ONCE // last.nodes_per_rule(others.edges.size)
        ):
            total = totals.ravel()[rows, None]
            rule = last.rule(np.zeros(total.size, int), total - others.edges, _ORDER)
            levels, _density = others.at(total[rule.owner] - last.spread[0] * rule.nodes)
            parts.append(rule.total(levels))
        return np.concatenate(parts).reshape(totals.shape)

    def at(self, totals: Array) -> tuple[Array, Array]:
        """The distribution function and the density. No row of `totals` may straddle an edge."""
        return self._fit(np.zeros(len(totals), int), np.clip(totals, *self.ends))

    def rule(self, cuts: Array) -> Rule:
        """A rule over the sum for each row of `cuts`."""
        edges = np.hstack([np.tile(self.edges, (len(cuts), 1)), np.clip(cuts, *self.ends)])
        owner, start, end = panels(edges)
        nodes, widths = gauss(start, end, _ORDER)
        return Rule(owner, nodes, widths * self.at(nodes)[1], len(cuts))


def _atoms_of_sum(noises: Sequence[Deviation]) -> tuple[Array, Array]:
    """The values and the chances of a sum of independent discrete `noises`."""
    values: Array = np.zeros(1)
    chances: Array = np.ones(1)
    for noise in noises:
        rule = noise.rule(np.zeros(1, int), np.empty((1, 0)), _ORDER)
        sums = np.add.outer(values, noise.spread[0] * rule.nodes.ravel()).ravel()
        _, first, same = np.unique(sums.round(11), return_index=True, return_inverse=True)
        products = np.outer(chances, rule.weights).ravel()
        values, chances = sums[first], np.asarray(np.bincount(same, products), float)
    return values, chances


def _moments(edges: Array, nodes: Array, weights: Array) -> Array:
    """What the `nodes` add to the mean of each Legendre polynomial, between each two `edges`."""
    piece = np.searchsorted(edges[1:-1], nodes.mean(axis=1))
    middle, half = (edges[piece + 1] + edges[piece]) / 2, np.diff(edges)[piece] / 2
    local = np.clip((nodes - middle[:, None]) / half[:, None], -1, 1)
    moments = np.zeros((edges.size - 1, _POINTS.size))
    polynomials = legendre.legvander(local, _POINTS.size - 1)
    np.add.at(moments, piece, np.einsum("ij,ijk->ik", weights, polynomials))
    return moments


def total_turnout_rule(deviations: Sequence[Deviation], cuts: Array) -> tuple[Array, Array]:
    """Nodes and weights for the mean of a function of the sum of the `deviations`.

    Each of those has one case. The function must be smooth between the `cuts`. It is interpolated
    there, so that the nodes are few however many values the sum can take.
    """
    random = [each for each in deviations if each.spread[0] > 0]
    atoms, chances = _atoms_of_sum([each for each in random if each.discrete])
    smooth = [each for each in random if isinstance(each, ScaledNoise) and not each.discrete]
    if not smooth and atoms.size <= cuts.size * _POINTS.size:
        return atoms, chances
    ends = sum((each.ends[0] for each in random), np.zeros(2))
    edges = np.unique(np.clip(np.r_[ends, cuts], *ends))
    moments = np.zeros((edges.size - 1, _POINTS.size))
    if smooth:
        rest = _Sum(sorted(smooth, key=lambda noise: -noise.size[0]))
        for rows in in_blocks(
            atoms.size, _NODES_AT_ONCE // _ORDER // (rest.edges.size + cuts.size)
        ):
            rule = rest.rule(edges - atoms[rows, None])
            atom, chance = atoms[rows][rule.owner, None], chances[rows][rule.owner, None]
            moments += _moments(edges, atom + rule.nodes, chance * rule.weights)
    else:
        for rows in in_blocks(atoms.size, _NODES_AT_ONCE):
            moments += _moments(edges, atoms[rows, None], chances[rows, None])
    nodes = edges[:-1, None] + np.outer(np.diff(edges), (_POINTS + 1) / 2)
    return nodes.ravel(), (moments @ _TO_WEIGHTS).ravel()
