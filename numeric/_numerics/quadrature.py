"""Gauss-Legendre rules for many integrals at once, each with its own panels."""

from functools import cache
from typing import NamedTuple

import numpy as np

from numeric._numerics.arrays import Array, Integers


class Rule(NamedTuple):
    """Nodes and weights with one row a panel; `owner` names each panel's integral."""

    owner: Integers
    nodes: Array
    weights: Array
    integrals: int

    def total(self, values: Array) -> Array:
        """Each integral, given the integrand's `values` at the nodes; these may be stacked."""
        if values.ndim > 2:
            return np.stack([self.total(layer) for layer in values])
        by_panel = np.einsum("ij,ij->i", self.weights, values)
        return np.asarray(np.bincount(self.owner, by_panel, self.integrals), float)


@cache
def unit_rule(order: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(order)
    return (nodes + 1) / 2, weights / 2


def panels(edges: Array) -> tuple[Integers, Array, Array]:
    """Owner, start and end of each non-empty panel, for `edges` with one row an integral."""
    edges = np.sort(edges, axis=1)
    owner, column = np.nonzero(edges[:, 1:] > edges[:, :-1])
    return owner, edges[owner, column], edges[owner, column + 1]


def gauss(start: Array, end: Array, order: int) -> tuple[Array, Array]:
    """Nodes and weights on each interval, along a new last axis."""
    nodes, weights = unit_rule(order)
    width = (end - start)[..., None]
    return start[..., None] + width * nodes, width * weights
