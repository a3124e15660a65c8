"""Any description of a random time, checked."""

from dataclasses import fields
from typing import TypeAlias

from numeric.distributions.durations import Duration, Exponential, Family
from numeric.distributions.scipy_duration import ScipyDuration
from symbolic.distributions.scipy_view import is_scipy, view_of
from symbolic.errors import InputError, number, quoted
from symbolic.inputs import ScipyDistribution
from symbolic.parsing.formula import parse_call, parse_formula

DurationLike: TypeAlias = Duration | str | ScipyDistribution

_FAMILIES = {family.__name__.lower(): family for family in Family.__subclasses__()}
_PARAMETERS = {name: [field.name for field in fields(kind)] for name, kind in _FAMILIES.items()}
# A bare exponential(3) could be a rate or a mean, so it lands in a slot that is refused.
SIGNATURES = _PARAMETERS | {
    "exponential": ["...", "mean", "rate"],
    "lognormal": ["mean", "variance", "sd"],
}


def as_duration(spec: DurationLike) -> Duration:
    """Check a description of a random time, such as patience.

    Args:
        spec: A scipy distribution, or text: `exponential(mean=)` or `(rate=)`, `lomax(mean=,
            shape=)`, `weibull(mean=, shape=)`, `hyperexponential(mean=, scv=)`, `erlang(mean=,
            stages=)`, `lognormal(mean=, variance=)` or `(mean=, sd=)`, `deterministic(mean=)`.

    Returns:
        Its `Duration`.

    >>> as_duration("exponential(rate=4)")
    Exponential(mean=0.25)
    """
    if isinstance(spec, Duration):
        return spec
    if is_scipy(spec):
        return ScipyDuration(view_of(spec))
    if not isinstance(spec, str):
        raise InputError(
            f"{quoted(spec)} is no distribution; write exponential(mean=3) or the like"
        )
    family, trees = parse_call(spec, SIGNATURES)
    values = {name: float(parse_formula(tree, {})) for name, tree in trees.items()}
    if family == "exponential" and list(values) == ["rate"]:
        return Exponential(1 / number("rate", values["rate"], positive=True))
    if family == "lognormal" and set(values) == {"mean", "sd"}:
        values["variance"] = number("sd", values.pop("sd"), positive=True) ** 2
    if set(values) != set(_PARAMETERS[family]):
        wanted = ", ".join(f"{name}=…" for name in _PARAMETERS[family])
        other = " or exponential(rate=…)" if family == "exponential" else ""
        raise InputError(f"write {family}({wanted}){other}")
    return _FAMILIES[family](**values)
