"""F, f, L and F⁻¹ of a noise in floats, and rules for taking expectations over it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np
import sympy as sp

from numeric._numerics.arrays import Array, Values
from numeric._numerics.quadrature import Rule, gauss, panels
from numeric._numerics.roots import find_roots
from symbolic.caching import cached_property
from symbolic.distributions.noise import Noise
from symbolic.distributions.pieces import Piece, inner_points
from symbolic.distributions.scipy_view import ScipyView
from symbolic.errors import InputError
from symbolic.theory.symbols import x

Function = Callable[[Array], Array]
_ORDER = 8
_TOLERANCE = 1e-13  # of the mass, for each panel: just above rounding
_NEGLIGIBLE = 1e-13
_TAILS = 10.0 ** -np.arange(1, 16, 2)  # levels at which an unbounded support gets its edges
_MOST_CUT_OFF = 1e-5  # of E|ε|: a tail that still weighs more at its last edge is refused


class Law(ABC):
    """A distribution that lies between its first and last `edges`, to within 1e-15."""

    edges: Array
    discrete = False

    @abstractmethod
    def cdf(self, z: Values) -> Array:
        """F(z)."""

    @abstractmethod
    def loss(self, z: Values) -> Array:
        """L(z) = E[(z − ε)⁺]."""

    @abstractmethod
    def quantile(self, level: Values) -> Array:
        """F⁻¹(level): the least z with F(z) ≥ level."""

    @abstractmethod
    def rule(self, cuts: Array, order: int = _ORDER) -> Rule:
        """A rule for E[g(ε)] for each row of `cuts`, between which that g is smooth."""

    @abstractmethod
    def pdf(self, z: Values, derivative: int = 0) -> Array:
        """f(z), or one of its derivatives."""

    @cached_property
    def bulk(self) -> tuple[float, float]:
        """The range outside which so little lies that no mean can tell."""
        low, high = self.quantile(np.array([_NEGLIGIBLE, 1 - _NEGLIGIBLE]))
        return float(low), float(high)

    @cached_property
    def smooth_over(self) -> float:
        """The width of a typical panel; 0 if the density has atoms or jumps at its ends."""
        if self.discrete or self.pdf(self.edges[[0, -1]]).max() > _NEGLIGIBLE:
            return 0.0
        return float(np.median(np.diff(self.edges)))

    @cached_property
    def mean_size(self) -> float:
        """E|ε|, which exists for any tail."""
        return 2 * float(self.loss(0.0))

    @cached_property
    def variance(self) -> float:
        """E[ε²] between the edges. `has_variance` says whether that is all of it."""
        rule = self.rule(np.empty((1, 0)))
        return float(rule.total(rule.nodes**2)[0])

    @cached_property
    def _tails(self) -> tuple[Array, Array]:
        sizes = np.unique(np.r_[0, abs(self.edges)])
        return sizes, self.cdf(-sizes) + 1 - self.cdf(sizes)

    def chance_beyond(self, size: Array) -> Array:
        """A quick bound on P(|ε| > size)."""
        sizes, chances = self._tails
        return chances[np.searchsorted(sizes, size, side="right") - 1]

    def nodes_per_rule(self, cuts: int) -> int:
        """A bound on the size of one expectation, for planning memory."""
        return len(self.edges) if self.discrete else (len(self.edges) + cuts) * _ORDER


class DiscreteLaw(Law):
    """Finitely many values."""

    discrete = True

    def __init__(self, values: Sequence[float], weights: Sequence[float]) -> None:
        self.edges, self.weights = np.asarray(values, float), np.asarray(weights, float)
        self._mass = np.r_[0, np.cumsum(self.weights)]
        self._moment = np.r_[0, np.cumsum(self.weights * self.edges)]

    def cdf(self, z: Values) -> Array:
        return self._mass[np.searchsorted(self.edges, z, side="right")]

    def loss(self, z: Values) -> Array:
        below = np.searchsorted(self.edges, z, side="right")
        return z * self._mass[below] - self._moment[below]

    def quantile(self, level: Values) -> Array:
        return self.edges[np.searchsorted(self._mass[1:-1], level)]

    def pdf(self, z: Values, derivative: int = 0) -> Array:
        raise InputError("a discrete noise has no density")

    def rule(self, cuts: Array, order: int = _ORDER) -> Rule:
        rows = len(cuts)
        nodes, weights = (np.tile(v, rows)[:, None] for v in (self.edges, self.weights))
        return Rule(np.repeat(np.arange(rows), self.edges.size), nodes, weights, rows)


class ContinuousLaw(Law):
    """A density, on panels that are split until a Gauss rule is exact to rounding on each.

    Args:
        density: Gives the density, up to a factor, or its derivative of the given order.
        edges: The ends of the support, and every kink between them.
        cdf: F where it is known. It keeps the mass right beside a pole of the density.
    """

    def __init__(
        self, density: Callable[[int], Function], edges: Array, cdf: Function | None = None
    ) -> None:
        self._density, self._known_cdf, self._total = density, cdf, 1.0
        self.edges = self._refine(np.unique(edges))
        nodes, weights = self._weighted(self.edges[:-1], self.edges[1:])
        self._total = weights.sum()
        self._mass = np.r_[0, np.cumsum(weights.sum(axis=1))] / self._total
        self._moment = np.r_[0, np.cumsum((nodes * weights).sum(axis=1))] / self._total
        nodes, weights = gauss(self.edges[:-1], self.edges[1:], _ORDER)
        widest = np.argmax((self._shape(nodes) * weights).sum(axis=1) * np.diff(self.edges))
        self._factor = np.diff(self._mass)[widest] / (self._shape(nodes) * weights)[widest].sum()

    def _shape(self, z: Array) -> Array:
        with np.errstate(all="ignore"):
            values = self._density(0)(z)
        if not np.ndim(values):  # a flat density
            return np.full(np.shape(z), values, float)
        return np.where(np.isfinite(values), values, 0.0)

    def _weighted(self, start: Array, end: Array, order: int = _ORDER) -> tuple[Array, Array]:
        nodes, weights = gauss(start, end, order)
        weights = weights * self._shape(nodes)
        if self._known_cdf is None:
            return nodes, weights / self._total
        mass = np.maximum(self._known_cdf(end) - self._known_cdf(start), 0)[..., None]
        shares = weights / np.maximum(weights.sum(axis=-1, keepdims=True), 1e-300)
        return nodes, shares * mass

    def _refine(self, edges: Array) -> Array:
        # A narrow peak could hide between the nodes of one wide panel.
        probes = np.unique(np.linspace(edges[:-1], edges[1:], 257))
        nodes, weights = self._weighted(probes[:-1], probes[1:])
        mass, size = weights.sum(), (weights * abs(nodes)).sum() / weights.sum()
        while True:
            start, end = edges[:-1], edges[1:]
            cuts = np.union1d(np.union1d(edges, (start + end) / 2), probes)
            owner = np.searchsorted(edges, cuts[:-1], side="right") - 1
            whole, parts = self._weighted(start, end), self._weighted(cuts[:-1], cuts[1:])
            # Far out in a heavy tail, moments are judged against the panel's own distance.
            reach = (size + np.maximum(abs(start), abs(end)))[:, None]
            error = sum(
                abs(
                    (whole[1] * (whole[0] / reach) ** power).sum(axis=1)
                    - np.bincount(
                        owner, (parts[1] * (parts[0] / reach[owner]) ** power).sum(axis=1)
                    )
                )
                for power in (0, 1, 2)
            )
            rough = (error > _TOLERANCE * mass) & (end - start > 1e-14 * (size + abs(end)))
            if not rough.any():
                return edges
            if edges.size > 2000:
                raise InputError("the density of the noise is too rough to integrate")
            edges = np.union1d(edges, (start + end)[rough] / 2)

    def _up_to(self, z: Values) -> tuple[Array, Array]:
        """The mass and the first moment below z."""
        inside = np.minimum(np.maximum(z, self.edges[0]), self.edges[-1])
        panel = np.searchsorted(self.edges, inside, side="right") - 1
        nodes, weights = self._weighted(self.edges[panel], inside)
        mass = self._mass[panel] + weights.sum(axis=-1)
        return np.minimum(mass, 1.0), self._moment[panel] + (weights * nodes).sum(axis=-1)

    def cdf(self, z: Values) -> Array:
        return self._up_to(z)[0]

    def loss(self, z: Values) -> Array:
        mass, moment = self._up_to(z)
        return z * mass - moment

    def pdf(self, z: Values, derivative: int = 0) -> Array:
        inside = np.clip(z, self.edges[0], self.edges[-1])
        with np.errstate(all="ignore"):
            values = self._density(derivative)(inside) if derivative else self._shape(inside)
        return np.where(inside == z, values * self._factor, 0.0)[()]

    def quantile(self, level: Values) -> Array:
        levels = np.clip(np.ravel(level), 0, 1)
        panel = np.searchsorted(self._mass[1:-1], levels)
        roots = find_roots(
            lambda z, which: self.cdf(z) - levels[which],
            (self.edges[panel], self.edges[panel + 1]),
            (self._mass[panel] - levels, np.maximum(self._mass[panel + 1] - levels, 1e-300)),
            1e-15 * np.diff(self.edges)[panel],
        )
        return roots.reshape(np.shape(level))[()]

    def rule(self, cuts: Array, order: int = _ORDER) -> Rule:
        return self.rule_between(self.edges, cuts, order)

    def rule_between(self, own_edges: Array, cuts: Array, order: int) -> Rule:
        """`rule` for the part of the law that a run of its `own_edges` spans."""
        edges = np.empty((len(cuts), own_edges.size + cuts.shape[1]))
        edges[:, : own_edges.size] = own_edges
        np.minimum(np.maximum(cuts, own_edges[0]), own_edges[-1], out=edges[:, own_edges.size :])
        owner, start, end = panels(edges)
        return Rule(owner, *self._weighted(start, end, order), len(cuts))


def _lambdify(formula: sp.Expr) -> Function:
    return sp.lambdify(x, formula, ["scipy", "numpy"] if formula.has(sp.Function) else "numpy")


def _finite_edges(piece: Piece) -> Array:
    """The ends of a piece, with an infinite one moved in to where the mass runs out."""
    ends = np.array([float(piece.lower), float(piece.upper)])
    if np.isfinite(ends).all():
        return ends
    anchor = ends[np.isfinite(ends)].sum()
    steps = 2.0 ** np.arange(-30, 60)  # from well below the least scale that a noise may have
    points = np.r_[anchor - steps, anchor + steps, inner_points(piece.lower, piece.upper, 1)]
    points = points[(ends[0] < points) & (points < ends[1])]
    with np.errstate(all="ignore"):
        moments = np.nan_to_num(_lambdify(piece.formula)(points) * (points - anchor) ** 2)
    live = points[moments > 1e-18 * moments.max()]
    scale = abs(points[np.argmax(moments)] - anchor)
    live = live[abs(live - anchor) >= scale / 2]
    return np.r_[anchor, live, anchor + 2 * (live - anchor)]


def _from_pieces(noise: Noise) -> Law:
    @lru_cache
    def density(derivative: int) -> Function:
        formulas = [_lambdify(piece.formula.diff(x, derivative)) for piece in noise.pieces]
        joints = np.array([float(piece.upper) for piece in noise.pieces[:-1]])

        def joined(z: Array) -> Array:
            return np.select([*(z < joint for joint in joints), True], [f(z) for f in formulas])

        return joined if joints.size else formulas[0]

    edges = np.concatenate([_finite_edges(piece) for piece in noise.pieces])
    if noise.cdf is None:
        return ContinuousLaw(density, edges)
    # Rounding must not push the ends of the support outside the domain of F.
    within_support = noise.cdf.replace(
        sp.betainc_regularized,
        lambda a, b, _, share: sp.Function("betainc")(a, b, sp.Function("clip")(share, 0, 1)),
    )
    known = _lambdify(within_support)
    low, high = edges.min(), edges.max()
    return ContinuousLaw(
        density, edges, lambda z: np.where(z <= low, 0.0, np.where(z >= high, 1.0, known(z)))
    )


def _from_scipy(view: ScipyView) -> Law:
    def density(derivative: int) -> Function:
        if derivative == 0:
            return view.pdf
        step = 1e-16 ** (1 / (derivative + 4)) * float(view.ppf(0.75) - view.ppf(0.25))
        offsets = np.arange(-(derivative // 2) - 2, derivative // 2 + 3)
        weights = np.array(sp.finite_diff_weights(derivative, offsets.tolist(), 0)[-1][-1], float)
        return lambda z: view.pdf(np.add.outer(z, step * offsets)) @ weights / step**derivative

    lower, upper = view.support
    edges = np.r_[
        [lower] if np.isfinite(lower) else view.ppf(_TAILS),
        view.ppf(0.5),
        [upper] if np.isfinite(upper) else view.isf(_TAILS),
    ]
    return ContinuousLaw(density, edges[np.isfinite(edges)], view.cdf)


@lru_cache(maxsize=256)
def cut_off_law(noise: Noise) -> Law:
    """Bind a noise to numeric F, f and F⁻¹. Its L lacks the `lost_moments` of its tails."""
    if noise.values:
        return DiscreteLaw(noise.values, noise.weights)
    return _from_scipy(noise.scipy) if noise.scipy else _from_pieces(noise)


def lost_moments(noise: Noise) -> Array:
    """Roughly the part of E|ε| beyond each edge at which an unbounded law is cut off."""
    if noise.values:
        return np.empty(0)
    law = cut_off_law(noise)
    ends = noise.scipy.support if noise.scipy else (noise.pieces[0].lower, noise.pieces[-1].upper)
    cuts = law.edges[[0, -1]][np.isinf(np.array(ends, float))]
    return cuts**2 * law.pdf(cuts) if cuts.size else cuts


@lru_cache(maxsize=256)
def law_of(noise: Noise) -> Law:
    """Bind a noise to numeric F, f, L and F⁻¹."""
    law, lost = cut_off_law(noise), lost_moments(noise)
    # A tail can hold next to no mass beyond its last edge, and yet much of the mean.
    if lost.size and lost.max() > _MOST_CUT_OFF * law.mean_size:
        raise InputError("the tails of the noise are too heavy to integrate in floats")
    return law


def has_variance(noise: Noise) -> bool:
    """Whether its variance is finite, with next to none of it beyond the edges of its law."""
    law = law_of(noise)
    return bool(lost_moments(noise).sum() * abs(law.edges).max() <= 1e-4 * law.variance)
