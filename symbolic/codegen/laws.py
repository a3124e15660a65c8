"""The laws of a scenario's exported solver, and its means over them. All is copied into each one.

Each function takes a count of `cells`, which sets how fine its quadrature is.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import special

Array = np.ndarray
Function = Callable[[Array], Any]

CELL_SIZE = 1e-8  # the most mass times width in a cell, and so the error of a mean, over E|noise|
# Where a lost call costs many wages, the plan lies in a tail, and needs that tail's own digits.
TAIL_SHARE, RARE = 0.003, 1e-8  # a cell's share of its tail, in tails down to that mass
DOUBLINGS = 2.0 ** np.arange(-60, 100)  # the first cells reach from a pole to the end of any tail
MAX_SCORE = 11  # of a standard normal; even a heavy tail holds none of the mean beyond it
GAUSS_NODES, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)


def _gauss(edges: Array) -> tuple[Array, Array]:
    """The nodes and weights of a Gauss rule, with a row for each stretch between two edges."""
    half = np.diff(edges)[:, None] / 2
    return edges[:-1, None] + half * (1 + GAUSS_NODES), half * GAUSS_WEIGHTS


def _split(knots: Array, parts: Array) -> Array:
    """The `knots`, with each cell cut evenly into about that many `parts`, from 1 to 100."""
    places = np.r_[0, np.cumsum(np.clip(np.ceil(parts), 1, 100))]
    return np.unique(np.interp(np.arange(places[-1] + 1), places, knots))


class Law:
    """A distribution as a fine histogram: each mass lies evenly between two knots.

    An atom is a mass between two equal knots.
    """

    def __init__(self, knots: Array, masses: Array) -> None:
        self.knots, self.masses = knots, masses / masses.sum()
        widths, middles = np.diff(knots), (knots[:-1] + knots[1:]) / 2
        self.width = abs(middles) @ self.masses  # E|noise|
        self.atoms = np.inf if self.masses[widths > 0].any() else np.count_nonzero(masses)
        # The mass on each side of each knot. Each is a sum of its own, to keep a tail's digits.
        self.below = np.r_[0, np.cumsum(self.masses)]
        self.above = np.r_[np.cumsum(self.masses[::-1])[::-1], 0]
        self._moments = np.r_[0, np.cumsum(self.masses * middles)]
        self._densities = np.r_[self.masses / np.where(widths > 0, widths, np.inf), 0]
        self.rule, self.marks = cache(self._rule), cache(self._marks)

    @classmethod
    def of_atoms(cls, values: Sequence[float], weights: Sequence[float]) -> "Law":
        """The law of these `values`, which rise."""
        masses = np.zeros(2 * len(values) - 1)
        masses[::2] = weights
        return cls(np.repeat(values, 2), masses)

    @classmethod
    def of_density(cls, *pieces: tuple[Sequence[float], Function]) -> "Law":
        """The law of a density, up to a factor. Each piece has its landmarks, and its formula."""

        def masses_between(knots: Array) -> Array:
            nodes, weights = _gauss(knots)
            heights = np.zeros_like(nodes)
            for marks, density in pieces:
                inside = (marks[0] < nodes) & (nodes < marks[-1])
                heights[inside] = density(nodes[inside])
            # A formula may overflow on its way to 0. `_refined` would notice the loss of a mean.
            return (np.where(np.isfinite(heights), heights, 0) * weights).sum(axis=1)

        return cls._refined([mark for marks, _ in pieces for mark in marks], masses_between)

    @classmethod
    def of_cdf(cls, marks: Sequence[float], cdf: Function, sf: Function | None = None) -> "Law":
        """The law with this cdf, from the first of the `marks` to the last. `sf` is 1 - cdf."""

        def masses_between(knots: Array) -> Array:
            left, right = knots[knots <= 0][1:], knots[knots >= 0][:-1]
            above = sf(right) if sf else 1 - cdf(right)
            masses = np.r_[np.diff(cdf(left), prepend=0), -np.diff(above, append=0)]
            if not masses.min() > -1e-9:
                raise ValueError("the cdf of a noise falls by more than rounding")
            return np.maximum(masses, 0)

        return cls._refined(marks, masses_between)

    @classmethod
    def _refined(cls, marks: Sequence[float], masses_between: Function) -> "Law":
        """Cells that double in width away from each mark, split until none is above CELL_SIZE."""
        centres = [0, *filter(np.isfinite, marks)]
        knots = np.unique(np.add.outer(centres, np.r_[-DOUBLINGS, 0, DOUBLINGS]))
        knots = knots[(marks[0] <= knots) & (knots <= marks[-1])]
        for _ in range(10):
            with np.errstate(all="ignore"):
                law = cls(knots, masses_between(knots))
            parts = np.sqrt(law.masses * np.diff(knots) / (CELL_SIZE * law.width))
            if parts.max() < 1.5 and abs(law._moments[-1]) < 1e-6 * law.width:
                break
            knots = _split(knots, parts)
        else:
            raise ValueError("a noise cannot be integrated to its mean of 0")
        tails = np.minimum(law.below[1:], law.above[:-1])
        knots = _split(knots, law.masses / (TAIL_SHARE * np.maximum(tails, RARE)))
        with np.errstate(all="ignore"):
            return cls(knots, masses_between(knots))

    def up_to(self, z: Array) -> tuple[Array, Array]:
        """P(noise <= z), and the part of the mean that comes from those values."""
        cell = np.searchsorted(self.knots[1:], z, side="right")
        start = self.knots[cell]
        mass = self._densities[cell] * np.maximum(z - start, 0)
        reached = z >= self.knots[0]
        chance, mean = self.below[cell] + mass, self._moments[cell] + mass * (start + z) / 2
        return chance * reached, mean * reached

    def _rule(self, cells: int) -> tuple[Array, Array]:
        """Up to two values for each cell, and their weights."""
        if np.isfinite(self.atoms):
            values, weights = self.knots[::2], self.masses[::2]
        else:
            values, shares = _gauss(self.knots)[0], GAUSS_WEIGHTS / 2
            values, weights = values.ravel(), np.outer(self.masses, shares).ravel()
        values, weights = values[weights > 1e-60], weights[weights > 1e-60]  # or products underflow
        if values.size <= 2 * cells:
            return values, weights
        values, weights, _ = _condensed(values, weights, np.empty((0, values.size)), cells)
        return values, weights

    def _marks(self, cells: int) -> Array:
        """The places of knots between which the law is smooth, as a function of its score."""
        levels = special.ndtr(np.linspace(-MAX_SCORE, 0, 2 * cells))
        by_score = np.r_[np.searchsorted(self.below, levels), np.searchsorted(-self.above, -levels)]
        bulk = np.interp([0.001, 0.999], self.below, self.knots)
        by_value = np.searchsorted(self.knots, np.linspace(bulk[0], bulk[1], 2 * cells))
        gaps = np.flatnonzero((self.masses == 0) & (self.below[1:] * self.above[1:] > 0))
        widest = gaps[np.argsort(np.diff(self.knots)[gaps])[-32 * cells :]]
        return np.unique(np.r_[by_score, by_value, widest, widest + 1])


@lru_cache(maxsize=128)
def relief(law: Law, floor: float) -> Law:
    """The law of -max(noise, floor): what a noise takes off a load that cannot fall below 0."""
    return Law(-np.maximum(law.knots, floor)[::-1], law.masses[::-1])


def _condensed(points: Array, weights: Array, tags: Array, cells: int) -> tuple[Array, ...]:
    """Two points for each cell that keep its first three moments; their weights; and their tags.

    Each row of `tags` is a value at each point. It keeps its mean and its trend in each cell.
    """
    order = np.argsort(points)
    points, weights, tags = points[order], weights[order], tags[:, order]
    # A kink in a cell costs its mass times its width, so that is made the same for all cells.
    progress = np.cumsum(np.sqrt(weights * np.gradient(points)))
    starts = np.unique(np.searchsorted(progress, progress[-1] * np.arange(cells) / cells))
    counts, mass = np.diff(starts, append=points.size), np.add.reduceat(weights, starts)

    def mean(values: Array) -> Array:
        return np.add.reduceat(weights * values, starts, axis=-1) / mass

    centre = mean(points)
    offsets = points - np.repeat(centre, counts)
    variance = mean(offsets**2) + 1e-200  # a cell may hold a single point
    lean = mean(offsets**2 * offsets) / (2 * variance)
    far = lean + np.copysign(np.sqrt(lean**2 + variance), lean)
    pair = np.array([-variance / far, far])
    shares = np.array([far**2, variance]) / (far**2 + variance)
    tags = mean(tags)[:, None] + (mean(tags * offsets) / variance)[:, None] * pair
    return (centre + pair).ravel(), (mass * shares).ravel(), tags.reshape(len(tags), pair.size)


class Term(NamedTuple):
    """A scale times a noise."""

    scale: float
    law: Law


class Shortfall(NamedTuple):
    """What is expected of max(gap - sum of the terms, 0)."""

    mean: float
    chance: float  # that it is above 0
    noise_means: Array  # the part of each noise's mean that comes from those days


def independent_shortfall(gap: float, terms: Sequence[Term], cells: int) -> Shortfall:
    """One term is integrated exactly, at each point of a rule for the sum of the others."""
    noise_means = np.zeros(len(terms))
    live = [j for j, (scale, law) in enumerate(terms) if scale * law.width > 0]
    if not live:
        return Shortfall(max(gap, 0), float(gap > 0), noise_means)
    if len(live) == 2:  # a rule that is not multiplied by another can be much finer
        cells *= 16
    # The widest term smooths the most. A few atoms need no smoothing: their rule is exact.
    live.sort(key=lambda j: (terms[j].law.atoms <= 2 * cells, -terms[j].scale * terms[j].law.width))
    exact, *others = live
    points, weights, noises = np.zeros(1), np.ones(1), np.empty((0, 1))
    for scale, law in (terms[j] for j in others):
        values, chances = law.rule(cells)
        if points.size * values.size > (2 * cells) ** 2:
            points, weights, noises = _condensed(points, weights, noises, cells)
        noises = np.vstack([np.repeat(noises, values.size, axis=1), np.tile(values, points.size)])
        points = np.add.outer(points, scale * values).ravel()
        weights = np.outer(weights, chances).ravel()
    scale, law = terms[exact]
    chances, means = law.up_to((gap - points) / scale)
    noise_means[exact], noise_means[others] = weights @ means, noises @ (weights * chances)
    mean = weights @ ((gap - points) * chances - scale * means)
    return Shortfall(mean, weights @ chances, noise_means)


class _Scored(NamedTuple):
    """A law, and the normal score of each of its values: the standard normal at the same level."""

    knots: Array
    below: Array
    above: Array
    marks: Array

    @classmethod
    def of(cls, term: Term, cells: int, shift: float = 0) -> "_Scored":
        knots = shift + term.scale * term.law.knots
        return cls(knots, term.law.below, term.law.above, knots[term.law.marks(cells)])

    def negative(self) -> "_Scored":
        return _Scored(-self.knots[::-1], self.above[::-1], self.below[::-1], -self.marks[::-1])

    def scores(self, values: Array) -> Array:
        below, above = (np.interp(values, self.knots, side) for side in (self.below, self.above))
        return np.copysign(special.ndtri(np.minimum(below, above)), below - above)

    def values(self, scores: Array) -> Array:
        low = np.interp(special.ndtr(scores[scores < 0]), self.below, self.knots)
        high = np.interp(-special.ndtr(-scores[scores >= 0]), -self.above, self.knots)
        return np.r_[low, high]  # as the scores rise

    def under(self, other: "_Scored", correlation: float, cells: int) -> tuple[float, float]:
        """P(self < other), and the part of its own mean that comes from those days."""
        cuts = self.scores(np.r_[self.marks, other.marks])
        grid = np.linspace(-MAX_SCORE, MAX_SCORE, 4 * cells)
        scores, weights = map(np.ravel, _gauss(np.union1d(grid, cuts[abs(cuts) < MAX_SCORE])))
        values = self.values(scores)
        # Given one score, the other is normal with mean rho*score and variance 1 - rho**2.
        margins = (correlation * scores - other.scores(values)) / np.sqrt(1 - correlation**2)
        chances = weights * np.exp(-(scores**2) / 2) / np.sqrt(2 * np.pi) * special.ndtr(margins)
        return chances.sum(), chances @ values


def correlated_shortfall(gap: float, terms: Sequence[Term], rho: float, cells: int) -> Shortfall:
    """For two terms whose normal scores have the correlation `rho`."""
    first, second = terms
    supply, need = _Scored.of(first, cells), _Scored.of(second, cells, -gap).negative()
    chance, supplied = supply.under(need, -rho, cells)
    needed = -need.negative().under(supply.negative(), -rho, cells)[1]
    noise_means = np.array([supplied / first.scale, (gap * chance - needed) / second.scale])
    return Shortfall(needed - supplied, chance, noise_means)
