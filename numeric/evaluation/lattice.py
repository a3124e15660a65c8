"""One set of queue evaluations, shared by periods whose random demands overlap.

Each period's demand rule has hundreds of nodes, and a forecast has thousands of periods. But a
queue's measures are smooth in the load R. They bend over about √R, so in √R they bend equally
fast at every size. So √R is cut into equal cells, on each of which a measure is interpolated by a
polynomial through twelve points. Integrating those polynomials by a period's own rule gives that
period's weight for each point. Cell widths are powers of two, so that periods with the same
service rate and similar loads have the very same cells.
"""

from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre
from scipy import sparse

from numeric._numerics.arrays import TINY, Array, Integers, in_blocks
from numeric.distributions.scores import scored
from numeric.evaluation.demand import demand_rule, rates_at, scored_demand_rule
from numeric.evaluation.outcomes import Outcome
from numeric.model import Demand, Problem

_POINTS = legendre.leggauss(12)[0]  # at Gauss points, a smooth density averages the error away
_TO_WEIGHTS = np.linalg.inv(legendre.legvander(_POINTS, _POINTS.size - 1))
_WIDTHS = 2.0 ** -np.arange(16)  # that a cell may have, in √R
_CALLERS_IN_A_BEND = 1.5  # the most that may pile up across one cell
_MOST_CELLS = 2000  # of one period; a heavy tail has more, and is integrated directly
# The error of an interpolation is a share of the values across its cell. It would swamp a period
# whose usual load is below this share of the first cell, which takes a heavy tail or a tiny load.
_LEAST_LOAD = 1e-3
_USUAL_CUTS = 20  # of a period's own rule, whose size the lattice has to beat
_VALUES_AT_ONCE, _NODES_AT_ONCE = 300_000, 100_000  # which bound the memory


class Lattice(NamedTuple):
    """Points at which to evaluate the queue, and each period's weights for them.

    Attributes:
        rates: The arrival rate of each point.
        service_rates: Its service rate.
        weights: A row for each period, and a column for each point. Under a copula, it has such
            rows for one weather after another.
        weathers: The length of the axis that they add to a mean; empty without a copula.
    """

    rates: Array
    service_rates: Array
    weights: sparse.csc_array
    weathers: tuple[int, ...] = ()

    def mean(self, outcome: Outcome, heads: Array) -> Array:
        """The mean over demand, with periods and then `heads` along the last two axes."""
        total = np.zeros(())
        for points in in_blocks(self.rates.size, _VALUES_AT_ONCE // heads.size):
            values = outcome(self.rates[points, None], self.service_rates[points, None], heads)
            layers = values.reshape(-1, *values.shape[-2:])  # one for each stacked result
            sums = [self.weights[:, points] @ layer for layer in layers]
            total = total + np.reshape(sums, (*values.shape[:-2], *self.weathers, -1, heads.size))
        return total


class _Cells(NamedTuple):
    """For each period, the `width` of its cells and the numbers of its `first` and `last`."""

    width: Array
    first: Array
    last: Array

    @property
    def most(self) -> int:
        """The most cells that a period has."""
        return int((self.last - self.first).max()) + 1


def _cell_widths(problem: Problem, demand: Demand, rows: slice, top_loads: Array) -> Array:
    """The width in √R of the cells of periods whose loads reach up to `top_loads`.

    A queue turns from short to overloaded over an excess load Δ that piles up about one caller
    during the wait that it causes. That is √(R·θ/μ) for exponential patience. Where the demand
    does not blur that bend, nothing averages the error away, so the cells are narrower.
    """
    service_rates, root = problem.service_rates[rows], np.sqrt(top_loads)
    excess = np.outer(root, _WIDTHS)
    share_lost = np.minimum(excess / top_loads[:, None], 0.5)
    waits = problem.patience.inverse_survival(1 - share_lost)
    piled_up = excess * waits * service_rates[:, None]
    too_wide = (piled_up > _CALLERS_IN_A_BEND) | (root[:, None] < _WIDTHS)
    bend = _WIDTHS[np.minimum(too_wide.sum(axis=1), _WIDTHS.size - 1)]
    blur = demand.scale(problem.rates[rows]) / service_rates * demand.law.smooth_over / root
    if demand.copula:  # the turnout gives away part of the demand
        blur = blur * np.sqrt(1 - demand.correlation**2)
    return np.where(blur > bend / 2, bend, bend / 2)


def _cells_of(problem: Problem, demand: Demand, rows: slice) -> _Cells:
    """The cells that cover all the likely demand of each period."""
    extreme_rates = rates_at(problem, np.array(demand.law.bulk)[:, None])
    low_loads, top_loads = extreme_rates[:, rows] / problem.service_rates[rows]
    width = _cell_widths(problem, demand, rows, np.maximum(top_loads, TINY))
    return _Cells(
        width=width,
        first=np.floor(np.sqrt(low_loads) / width),
        last=np.floor(np.sqrt(top_loads) / width),
    )


def _panel_weights(
    demand: Demand, rates: Array, service_rates: Array, cells: _Cells
) -> tuple[Integers, Array, Array]:
    """For each panel of the periods' own rules: its period, its cell's centre, and its weights.

    The rules are cut at the edges of the cells, so each panel lies in one. Its weights are those
    of that cell's points, in a row for each weather; without a copula, in one row.
    """
    width, first, last = cells
    numbers = np.minimum(first[:, None] + np.arange(cells.most + 1), last[:, None] + 1)
    edge_rates = (numbers * width[:, None]) ** 2 * service_rates[:, None]
    periods, centres, weights = [], [], []
    copula, nodes = demand.copula, demand.law.nodes_per_rule(cells.most)
    if copula:
        nodes = scored(demand.law).panels_per_rule(copula, cells.most) * copula.weathers.size
    for rows in in_blocks(rates.size, _NODES_AT_ONCE // nodes):
        if copula:
            rule, scores = scored_demand_rule(demand, copula, rates[rows], edge_rates[rows])
        else:
            rule = demand_rule(demand, rates[rows], edge_rates[rows])
        period = rule.owner + rows.start
        position = np.sqrt(rule.nodes / service_rates[period, None]) / width[period, None]
        cell = np.floor(position.mean(axis=1))
        # An outcome is 0 without calls, and demand outside the cells is negligible.
        counts = (position.max(axis=1) > 0) & (first[period] <= cell) & (cell <= last[period])
        within_cell = 2 * (position - cell[:, None])[counts] - 1
        polynomials = legendre.legvander(within_cell, _POINTS.size - 1)
        if copula:
            tilted = rule.weights[counts, :, None] * copula.tilts(scores[counts], of_demand=True)
            weights.append(tilted.swapaxes(1, 2) @ polynomials @ _TO_WEIGHTS)
        else:
            moments = np.einsum("ij,ijk->ik", rule.weights[counts], polynomials)
            weights.append((moments @ _TO_WEIGHTS)[:, None])
        periods.append(period[counts])
        centres.append((cell[counts] + 0.5) * width[period[counts]])
    return np.concatenate(periods), np.concatenate(centres), np.concatenate(weights)


def lattice_for(problem: Problem, demand: Demand, rows: slice) -> Lattice | None:
    """The lattice of some periods; None if their own rules are smaller or more accurate."""
    rates, service_rates = problem.rates[rows], problem.service_rates[rows]
    cells = _cells_of(problem, demand, rows)
    usual_loads = np.maximum(rates, demand.scale(rates)) / service_rates
    is_swamped = (usual_loads > 0) & (usual_loads < _LEAST_LOAD * cells.width**2)
    if cells.most > _MOST_CELLS or is_swamped.any():
        return None
    period, centre, weights = _panel_weights(demand, rates, service_rates, cells)
    # A complex number holds the pair that tells cells apart. The centre of a cell tells its width
    # too, as it is an odd multiple of half of it.
    keys = centre + 1j * service_rates[period]
    distinct, example, cell = np.unique(keys, return_index=True, return_inverse=True)
    if not 0 < distinct.size * _POINTS.size < rates.size * demand.law.nodes_per_rule(_USUAL_CUTS):
        return None
    centres, cell_service_rates = distinct.real, distinct.imag
    roots = centres[:, None] + np.outer(cells.width[period[example]] / 2, _POINTS)
    point = cell[:, None] * _POINTS.size + np.arange(_POINTS.size)
    weathers = weights.shape[1]
    row = period[:, None] + rates.size * np.arange(weathers)
    places = np.broadcast_arrays(row[:, :, None], point[:, None])
    entries = weights.ravel(), tuple(place.ravel() for place in places)
    return Lattice(
        rates=(roots**2 * cell_service_rates[:, None]).ravel(),
        service_rates=cell_service_rates.repeat(_POINTS.size),
        weights=sparse.csc_array(entries, shape=(weathers * rates.size, roots.size)),
        weathers=(weathers,) if demand.copula else (),
    )
