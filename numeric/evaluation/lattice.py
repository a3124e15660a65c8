"""One set of queue evaluations, shared by periods whose random demands overlap.

Each period's demand rule has hundreds of nodes, and a forecast has thousands of periods. But a
queue's measures are smooth in the load R. They bend over about √R, so in √R they bend equally
fast at every size. So √R is cut into equal cells, on each of which a polynomial through twelve
points stands in for the measure. Integrating those polynomials by a period's own rule gives that
period's weight for each point. Cell widths are powers of two, so that periods with the same
service rate and similar loads have the very same cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from numeric._numerics.arrays import TINY, Array, in_blocks
from numeric.evaluation.demand import demand_rule, rates_at
from numeric.evaluation.outcomes import Outcome
from numeric.model import Demand, Problem

_POINTS = legendre.leggauss(12)[0]  # at Gauss points, a smooth density averages the error away
_TO_WEIGHTS = np.linalg.inv(legendre.legvander(_POINTS, _POINTS.size - 1))
_WIDTHS = 2.0 ** -np.arange(16)
_MOST_CELLS = 2000  # of one period; a heavy tail has more, and is integrated directly
_VALUES_AT_ONCE = 300_000


class Lattice(NamedTuple):
    """Arrival and service rates to evaluate at, and the `weights` of each period in a row."""

    rates: Array
    service_rates: Array
    weights: sparse.csc_array

    def mean(self, outcome: Outcome, heads: Array) -> Array:
        """The mean over demand, with periods and then `heads` along the last two axes."""
        total = np.zeros(())
        for part in in_blocks(self.rates.size, _VALUES_AT_ONCE // heads.size):
            values = outcome(self.rates[part, None], self.service_rates[part, None], heads)
            layers = [
                self.weights[:, part] @ each for each in values.reshape(-1, *values.shape[-2:])
            ]
            total = total + np.reshape(layers, (*values.shape[:-2], -1, heads.size))
        return total


def _cell_widths(problem: Problem, demand: Demand, rows: slice, top: Array) -> Array:
    """In √R, for periods whose loads reach up to `top`.

    A queue turns from short to overloaded over an excess load Δ that piles up about one caller
    during the wait that it causes. That is √(R·θ/μ) for exponential patience. Where the demand
    does not blur that bend, nothing averages the error away, so the cells are narrower.
    """
    service_rates, root = problem.service_rates[rows], np.sqrt(top)
    excess = np.outer(root, _WIDTHS)
    waits = problem.patience.inverse_survival(1 - np.minimum(excess / top[:, None], 0.5))
    too_wide = (excess * waits * service_rates[:, None] > 1.5) | (root[:, None] < _WIDTHS)
    bend = _WIDTHS[np.minimum(too_wide.sum(axis=1), _WIDTHS.size - 1)]
    blur = demand.scale(problem.rates[rows]) / service_rates * demand.law.smooth_over / root
    return np.where(blur > bend / 2, bend, bend / 2)


def lattice_for(problem: Problem, demand: Demand, rows: slice) -> Lattice | None:
    """The lattice of some periods; None if it has more points than their own rules have nodes."""
    rates, service_rates = problem.rates[rows], problem.service_rates[rows]
    low, top = rates_at(problem, np.array(demand.law.bulk)[:, None])[:, rows] / service_rates
    width = _cell_widths(problem, demand, rows, np.maximum(top, TINY))
    first, last = np.floor(np.sqrt(low) / width), np.floor(np.sqrt(top) / width)
    if (most := int((last - first).max()) + 1) > _MOST_CELLS:
        return None
    edges = np.minimum(first[:, None] + np.arange(most + 1), last[:, None] + 1) * width[:, None]
    owners, centres, weights = [], [], []
    for part in in_blocks(rates.size, 100_000 // demand.law.nodes_per_rule(most)):
        rule = demand_rule(demand, rates[part], edges[part] ** 2 * service_rates[part, None])
        owner = rule.owner + part.start
        place = np.sqrt(rule.nodes / service_rates[owner, None]) / width[owner, None]
        cell = np.floor(place.mean(axis=1))
        live = (place.max(axis=1) > 0) & (first[owner] <= cell) & (cell <= last[owner])
        local = legendre.legvander(2 * (place - cell[:, None])[live] - 1, _POINTS.size - 1)
        weights.append(np.einsum("ij,ijk->ik", rule.weights[live], local) @ _TO_WEIGHTS)
        owners.append(owner[live])
        centres.append((cell[live] + 0.5) * width[owner[live]])
    owner = np.concatenate(owners)
    # The centre of a cell tells its width too, as it is an odd multiple of half of it.
    keys = np.concatenate(centres) + 1j * service_rates[owner]
    cells, example, column = np.unique(keys, return_index=True, return_inverse=True)
    if not 0 < cells.size * _POINTS.size < rates.size * demand.law.nodes_per_rule(20):
        return None
    roots = cells.real[:, None] + np.outer(width[owner[example]] / 2, _POINTS)
    columns = column[:, None] * _POINTS.size + np.arange(_POINTS.size)
    entries = np.concatenate(weights).ravel(), (owner.repeat(_POINTS.size), columns.ravel())
    return Lattice(
        (roots**2 * cells.imag[:, None]).ravel(),
        cells.imag.repeat(_POINTS.size),
        sparse.csc_array(entries, shape=(rates.size, roots.size)),
    )
