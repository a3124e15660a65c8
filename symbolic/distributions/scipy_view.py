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


def is_scipy(candidate: object) -> bool:
    """Whether `candidate` is a distribution from scipy.stats."""
    return hasattr(candidate, "cdf") and hasattr(candidate, "support")


def _atoms(family: Any, view: tuple[float, float], ppf: Any, isf: Any) -> np.ndarray:
    if hasattr(family, "xk"):
        return np.asarray(family.xk, float) + (view[0] - family.xk[0])
    first, last = float(ppf(1e-16)), float(isf(1e-15))
    if not last - first < _MOST_ATOMS:
        raise InputError(f"the distribution takes more than {_MOST_ATOMS:,} values")
    return first + np.arange(round(last - first) + 1)


def _constructor(distribution: Any, family: Any) -> str | None:
    from scipy import stats

    name = str(family.name)
    if type(getattr(stats, name, None)) is not type(family):
        return None
    values = [repr(float(value)) for value in getattr(distribution, "args", ())]
    values += [
        f"{key}={float(value)!r}" for key, value in getattr(distribution, "kwds", {}).items()
    ]
    return f"{name}({', '.join(values)})"


def view_of(distribution: Any) -> ScipyView:
    """Wrap a frozen `rv_continuous` or `rv_discrete`, or a newer object such as `Normal()`."""
    try:
        lower, upper = map(float, distribution.support())
        with np.errstate(all="ignore"):  # scipy works out higher moments on the way
            mean = float(distribution.mean())
    except TypeError:
        raise InputError("give each parameter of the scipy distribution one value") from None
    if not np.isfinite(mean):
        raise InputError("the scipy distribution has no finite mean, or a parameter out of range")
    family: Any = getattr(distribution, "dist", distribution)
    if hasattr(distribution, "icdf"):
        label, constructor = str(distribution), None
        sf, ppf, isf = distribution.ccdf, distribution.icdf, distribution.iccdf
        discrete = float(distribution.pmf(distribution.median())) > 0
    else:
        constructor = _constructor(distribution, family)
        label = constructor or "distribution"
        sf, ppf, isf = distribution.sf, distribution.ppf, distribution.isf
        discrete = hasattr(distribution, "pmf")
    return ScipyView(
        f"scipy {label}",
        mean,
        (lower, upper),
        distribution.pmf if discrete else distribution.pdf,
        distribution.cdf,
        sf,
        ppf,
        isf,
        _atoms(family, (lower, upper), ppf, isf) if discrete else None,
        constructor,
    )
