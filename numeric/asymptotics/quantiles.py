"""Quantiles that are held against their distribution function before they are used."""

import warnings

from numeric._numerics.roots import Function, NoRootError, bracket, check_root, find_root
from numeric.distributions.noise import Law

# A root in floats must show its change of sign within this share of its size.
ROOT_WIDTH = 1e-7
# A sum of probabilities is off by up to this share of itself.
ROUNDING = 1e-14
# An unbounded law is integrated to 1e-13 of its mass. Nearer than this to 0 or 1, a level would
# leave its quantile with few right digits, or none.
_FARTHEST_LEVEL = 1e-10
_FLAT_WIDTHS = 100  # a quantile that may be off by so many widths has lost two of its digits
_FARTHEST_SCORE = 1e30  # in widths of the noise: far beyond the edges of any law


def width_of(law: Law) -> float:
    """E|ε|, the scale on which a score near 0 is judged; 1 for a noise that is always 0."""
    return law.mean_size or 1.0


def _check_level(level: float) -> None:
    if not 0 < level < 1:
        raise NoRootError(f"a quantile needs a level between 0 and 1, not {level:g}")


def check_resolved(law: Law, level: float) -> None:
    """Refuse a `level` that lies too far out in a thinning tail for floats."""
    if law.discrete or min(level, 1 - level) >= _FARTHEST_LEVEL:
        return
    end = law.edges[0 if level < 0.5 else -1]
    far = float(law.quantile(_FARTHEST_LEVEL if level < 0.5 else 1 - _FARTHEST_LEVEL))
    if abs(end - far) > 1e-3 * width_of(law):  # the support does not end there
        raise NoRootError(
            f"a wage within {_FARTHEST_LEVEL:g}·β of 0 or of β is too far out in the tail of this "
            "noise for floats"
        )


def warn_if_flat(excess: Function, score: float, width: float, rounding: float) -> None:
    """Warn if F, less its level, is lost in `rounding` well beyond the `width` of a quantile."""
    if excess(score + _FLAT_WIDTHS * width) - excess(score - _FLAT_WIDTHS * width) <= 2 * rounding:
        warnings.warn(
            "the density of the noise all but vanishes at the quantile that sets the hedge, so "
            "the hedge has few or no right digits; the plans around it cost the same",
            stacklevel=2,
        )


def checked_quantile(law: Law, level: float) -> float:
    """F⁻¹(level), at which F is seen to pass `level`."""
    _check_level(level)
    check_resolved(law, level)
    score = float(law.quantile(level))
    size = abs(score) + width_of(law)

    def excess(z: float) -> float:
        return float(law.cdf(z)) - level

    check_root("the quantile", excess, score, ROOT_WIDTH * size, ROUNDING * level)
    warn_if_flat(excess, score, ROOT_WIDTH * size, ROUNDING * level)
    return score


def quantile_of_sum(first: Law, weight: float, second: Law, level: float) -> float:
    """The `level` quantile of weight·X + Y, for independent X and Y; `weight` is not 0."""
    _check_level(level)
    check_resolved(first, level)
    check_resolved(second, level)

    def excess(total: float) -> float:
        # The kinks of a discrete Y's distribution function are cuts like any other.
        rule = first.rule((total - second.edges)[None] / weight)
        return float(rule.total(second.cdf(total - weight * rule.nodes))[0]) - level

    scale = abs(weight) * width_of(first) + width_of(second)
    low, high = bracket(excess, 0.0, scale, _FARTHEST_SCORE * scale)
    total = find_root(excess, low, high, 1e-14 * scale)
    check_root("the quantile", excess, total, ROOT_WIDTH * (abs(total) + scale), ROUNDING * level)
    return total
