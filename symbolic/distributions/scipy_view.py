"""One view of scipy's two generations of distributions."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from symbolic.errors import InputError

_MOST_ATOMS = 100_000


@dataclass(frozen=True)
class ScipyView:
    """The functions of a scipy distribution.

    `atoms` holds its values if it is discrete, and `constructor` the call that makes it, if any.
    """

    label: str
    mean: float
    support: tuple[float, float]
    pdf: Callable[[Any], Any]
    cdf: Callable[[Any], Any]
    sf: Callable[[Any], Any]
    ppf: Callable[[Any], Any]
    isf: Callable[[Any], Any]
    atoms: np.ndarray | None = field(compare=False)
    constructor: str | None
    original: Any = field(compare=False)

    def __reduce__(self) -> tuple[Any, ...]:
        """Other processes get the distribution itself, since closures cannot be sent."""
        return view_of, (self.original,)


def is_scipy(candidate: object) -> bool:
    """Whether `candidate` is a distribution from scipy.stats."""
    return hasattr(candidate, "cdf") and hasattr(candidate, "support")


def _atoms(distribution: Any, lower: float, upper: float, mean: float) -> np.ndarray:
    """The values of a discrete law, out to where its masses are lost in rounding."""
    family = getattr(distribution, "dist", distribution)
    if hasattr(family, "xk"):
        return np.asarray(family.xk, float) + (lower - family.xk[0])
    # Every other discrete law of scipy lies on a lattice of step 1. Not all have quantiles.
    anchor = next((end for end in (lower, upper) if np.isfinite(end)), None)
    centre = float(distribution.median()) if anchor is None else anchor + round(mean - anchor)
    for reach in (100, 1000, _MOST_ATOMS // 2):
        values = centre + np.arange(-reach, reach + 1)
        values = values[(lower <= values) & (values <= upper)]
        masses = distribution.pmf(values)
        if abs(masses.sum() - 1) < 1e-9 and masses[abs(values - centre) == reach].sum() < 1e-18:
            return values[masses > 1e-18]
    raise InputError(f"the distribution takes more than {_MOST_ATOMS:,} values")


def _steps(atoms: np.ndarray, masses: np.ndarray) -> list[Callable[[Any], Any]]:
    """pdf, cdf, sf, ppf and isf from the masses; scipy's newer laws interpolate between atoms."""
    masses = masses / masses.sum()
    below, above = np.r_[0, np.cumsum(masses)], np.r_[np.cumsum(masses[::-1])[::-1], 0]

    def reached(values: Any) -> Any:
        return np.searchsorted(atoms, values, side="right")

    return [
        lambda values: np.where(np.isin(values, atoms), masses[reached(values) - 1], 0.0),
        lambda values: below[reached(values)],
        lambda values: above[reached(values)],
        lambda levels: atoms[np.searchsorted(below[1:-1], levels)],
        lambda levels: atoms[np.searchsorted(-above[1:-1], np.negative(levels))],
    ]


def _constructor(distribution: Any) -> str | None:
    from scipy import stats

    family = getattr(distribution, "dist", distribution)
    name = str(getattr(family, "name", ""))
    if type(getattr(stats, name, None)) is not type(family):
        return None

    def literal(value: Any) -> str:
        return repr(np.asarray(value, float).tolist())

    values = [literal(value) for value in getattr(distribution, "args", ())]
    values += [f"{key}={literal(v)}" for key, v in getattr(distribution, "kwds", {}).items()]
    return f"{name}({', '.join(values)})"


def _is_discrete(distribution: Any) -> bool:
    """By class: the newer laws all have a `pmf`, which in some versions raises or recurses."""
    family = getattr(distribution, "dist", distribution)
    return bool({"rv_discrete", "DiscreteDistribution"} & {k.__name__ for k in type(family).mro()})


def view_of(distribution: Any) -> ScipyView:
    """Wrap a frozen `rv_continuous` or `rv_discrete`, or a newer object such as `Normal()`."""
    try:
        lower, upper = (np.asarray(end, float).item() for end in distribution.support())
        with np.errstate(all="ignore"):  # scipy works out higher moments on the way
            mean = float(distribution.mean())
    except (TypeError, ValueError):
        raise InputError("give each parameter of the scipy distribution one value") from None
    if not np.isfinite(mean):
        raise InputError("the scipy distribution has no finite mean, or a parameter out of range")
    newer, constructor, atoms = hasattr(distribution, "icdf"), _constructor(distribution), None
    if _is_discrete(distribution):
        atoms = _atoms(distribution, lower, upper, mean)
        functions = _steps(atoms, distribution.pmf(atoms))
    else:
        names = ("ccdf", "icdf", "iccdf") if newer else ("sf", "ppf", "isf")
        functions = [getattr(distribution, name) for name in ("pdf", "cdf", *names)]
    label = " ".join(str(distribution).split()) if newer else constructor or "distribution"
    pdf, cdf, sf, ppf, isf = functions
    return ScipyView(
        f"scipy {label}",
        mean,
        (lower, upper),
        pdf,
        cdf,
        sf,
        ppf,
        isf,
        atoms,
        constructor,
        distribution,
    )
