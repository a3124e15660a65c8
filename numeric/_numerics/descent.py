"""Many small constrained minimisations at once, by sequential quadratic programming.

Each step minimises a quadratic model within the bounds and the linearised constraints. The model's
curvature comes from Powell's damped BFGS update, which learns from rejected steps too. So it soon
treats a kink as a steep valley, and follows it.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from numeric._numerics.arrays import Array, Integers, Mask

# From points in rows and the indices of their problems: for the cost and then for each constraint,
# the value, its slopes in any parameters, and its slope in each variable, along the last axis. A
# constraint holds where it is at most 0.
Model: TypeAlias = Callable[[Array, Integers], Array]

_MOST_STEPS = 150  # a smooth cost takes about 10, and a cost with kinks about 50
_MARGIN = 1e-9  # by which a step aims to keep each constraint, so that its curvature is covered
_PENALTY = 1.2  # times a constraint's price: from 2 up, full steps would be rejected
_DAMPING = 0.2  # Powell's: the least share of its curvature that the model keeps in one step
_CONDITION = 1e-13  # the least curvature of the model, as a share of its largest


class Floors(NamedTuple):
    """Where each descent ended.

    Attributes:
        points: A row for each problem.
        values: The model's values there.
        prices: Each constraint's multiplier.
    """

    points: Array
    values: Array
    prices: Array


def _steps(root: Array, values: Array, down: Array, up: Array) -> tuple[Array, Array, Mask]:
    """Each model's best step from `down` to `up`, the constraints' prices, and whether one exists.

    The inverse of the curvature is root·rootᵀ. In its terms, the quadratic program is a problem of
    least distance, which Lawson and Hanson (1974, chapter 23) solve by non-negative least squares.
    """
    from scipy.optimize import nnls

    count, size = down.shape
    unit = np.broadcast_to(np.eye(size), (count, size, size))
    normals = np.concatenate([values[:, 1:, -size:], -unit, unit], axis=1)
    slack = -values[:, 1:, 0]
    aim = np.where(slack >= 0, np.minimum(slack, _MARGIN), _MARGIN)  # a valid point may stay
    room = np.hstack([slack - aim, -down, up])
    free = -np.einsum("cij,ckj,ck->ci", root, root, values[:, 0, -size:])
    beyond = np.einsum("cri,ci->cr", normals, free) - room
    whitened = normals @ root
    lengths = np.maximum(np.linalg.norm(whitened, axis=2), 1e-150)
    distances = beyond / lengths
    scale = np.maximum(distances.max(axis=1), 1e-150)
    columns = np.dstack([-whitened / lengths[..., None], (distances / scale[:, None]).clip(-1e6)])
    weights, target = np.zeros(room.shape), np.r_[np.zeros(size), 1]
    for case in np.flatnonzero((beyond > 0).any(axis=1)):
        weights[case] = nnls(columns[case].T, target, maxiter=100 * size)[0]
    left = 1 - np.einsum("cr,cr->c", columns[..., -1], weights)
    exists = left > 1e-11
    prices = weights * (scale / np.where(exists, left, np.inf))[:, None] / lengths
    steps = np.clip(free - np.einsum("cij,crj,cr->ci", root, whitened, prices), down, up)
    constraints, at_down, at_up = np.split(prices, [-2 * size, -size], axis=1)
    return np.where(at_down > 0, down, np.where(at_up > 0, up, steps)), constraints, exists


def _inverse_root(curvature: Array) -> Array:
    sizes, directions = np.linalg.eigh(curvature)
    return directions / np.sqrt(np.maximum(sizes, _CONDITION * sizes[:, -1:]))[:, None]


def _updated(curvature: Array, step: Array, change: Array) -> Array:
    """The `curvature` after a `step` over which the slopes changed by `change`."""
    expected = np.einsum("cij,cj->ci", curvature, step)
    modelled = np.maximum(np.einsum("ci,ci->c", step, expected), 1e-300)
    seen = np.einsum("ci,ci->c", step, change)
    is_flat = seen < _DAMPING * modelled
    share = np.where(is_flat, (1 - _DAMPING) * modelled / np.where(is_flat, modelled - seen, 1), 1)
    change = share[:, None] * change + (1 - share[:, None]) * expected
    seen = np.maximum(seen, _DAMPING * modelled)
    gained = np.einsum("ci,cj->cij", change / seen[:, None], change)
    return curvature + gained - np.einsum("ci,cj->cij", expected / modelled[:, None], expected)


def _merit(values: Array, penalties: Array) -> Array:
    return values[:, 0, 0] + (penalties * np.maximum(values[:, 1:, 0], 0)).sum(axis=1)


def priced_slopes(values: Array, prices: Array) -> Array:
    """The slopes of the cost plus those of the constraints at their `prices`."""
    return values[:, 0, 1:] + np.einsum("ck,cki->ci", prices, values[:, 1:, 1:])


def descend(
    model: Model,
    starts: Array,
    bounds: tuple[Array, Array],
    curvature: Array,
    reach: Array,
    tolerance: float,
) -> Floors:
    """Follow each problem from its start down to a local minimum.

    Args:
        model: The costs and the constraints.
        starts: A row for each problem. They need not meet the constraints.
        bounds: The least and the largest value of each variable, in rows like `starts`.
        curvature: A first guess at each cost's second derivatives.
        reach: The longest first step of each problem.
        tolerance: The share of its cost below which a gain is not looked for.
    """
    low, high = bounds
    points, curvature, reach = np.clip(starts, low, high), curvature.copy(), reach.copy()
    live, variables = np.arange(len(points)), slice(-points.shape[1], None)
    values = model(points, live)
    prices = np.zeros((live.size, values.shape[1] - 1))
    penalties = prices.copy()
    for _ in range(_MOST_STEPS):
        here, radius = points[live], reach[live, None]
        down, up = np.maximum(low[live] - here, -radius), np.minimum(high[live] - here, radius)
        steps, new_prices, exists = _steps(_inverse_root(curvature[live]), values[live], down, up)
        prices[live] = new_prices
        penalties[live] = np.maximum(_PENALTY * new_prices, (penalties[live] + new_prices) / 2)
        before = _merit(values[live], penalties[live])
        promised = values[live, 0, 0] + np.einsum("ci,ci->c", values[live, 0, variables], steps)
        negligible = tolerance * abs(before)
        is_slight = before - promised <= negligible
        is_feasible = (values[live, 1:, 0] <= 0).all(axis=1)
        going = exists & ~(is_feasible & is_slight) & steps.any(axis=1)
        # A slight step is taken only to meet a constraint, and may cost the price of the margin.
        to_beat = np.where(is_slight, np.maximum(before, promised) + negligible, before)
        live, steps, to_beat = live[going], steps[going], to_beat[going]
        if not live.size:
            break
        trials = np.clip(points[live] + steps, low[live], high[live])
        at_low = steps <= low[live] - points[live]
        trials = np.where(at_low, low[live], trials)
        trials = np.where(steps >= high[live] - points[live], high[live], trials)
        tried = model(trials, live)
        slopes_before = priced_slopes(values[live], prices[live])[:, variables]
        slopes = priced_slopes(tried, prices[live])[:, variables]
        # A slope that only presses a variable against its bound can be huge, and tells nothing.
        expected = np.einsum("cij,cj->ci", curvature[live], steps)
        change = np.where(at_low & (slopes > 0), expected, slopes - slopes_before)
        curvature[live] = _updated(curvature[live], steps, change)
        is_better = _merit(tried, penalties[live]) < to_beat
        length = abs(steps).max(axis=1)
        # Past a valley the new curvature shortens the next step. Past a ridge only the reach can.
        overshot = np.einsum("ci,ci->c", slopes_before + change, steps) > 0
        shorter = np.where(overshot, length, length / 3)
        reach[live] = np.where(is_better, np.maximum(reach[live], 3 * length), shorter)
        points[live[is_better]], values[live[is_better]] = trials[is_better], tried[is_better]
    return Floors(points, values, prices)
