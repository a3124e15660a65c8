"""Costs and periods."""

from dataclasses import dataclass

from symbolic.errors import InputError, number, quoted
from symbolic.inputs import Number


def set_fields(frozen: object, **checked: object) -> None:
    """Give a frozen dataclass its fields, which are narrower than what its constructor takes."""
    vars(frozen).update(checked)


@dataclass(frozen=True, init=False)
class Costs:
    """What things cost, in one currency and one unit of time.

    Args:
        fixed: c₀, the wage of an employee, who is paid in every period. It must be above 0.
        flexible: c₁, the wage of a flexible worker, who is paid only on showing up. Leave it out
            if the problem lists pools, which have their own.
        waiting: h, the cost of one caller's waiting for one unit of time.
        abandonment: r, the cost of a caller who hangs up.

    >>> Costs(fixed="1/4", flexible=0.3, abandonment=1)
    Costs(fixed=0.25, flexible=0.3, waiting=0.0, abandonment=1.0)
    """

    fixed: float
    flexible: float | None = None
    waiting: float = 0.0
    abandonment: float = 0.0

    def __init__(
        self,
        fixed: Number,
        flexible: Number | None = None,
        waiting: Number = 0.0,
        abandonment: Number = 0.0,
    ) -> None:
        if flexible is not None:
            flexible = number("costs.flexible", flexible, positive=True)
        set_fields(
            self,
            fixed=number("costs.fixed", fixed, positive=True),
            flexible=flexible,
            waiting=number("costs.waiting", waiting),
            abandonment=number("costs.abandonment", abandonment),
        )


class CustomerCosts(Costs):
    """The costs of a problem whose staff are given, or are priced elsewhere. It has no wages."""

    def __init__(self, waiting: float, abandonment: float) -> None:
        set_fields(self, fixed=0.0, flexible=0.0, waiting=waiting, abandonment=abandonment)


@dataclass(frozen=True, init=False)
class Period:
    """A stretch of steady demand.

    Args:
        arrival_rate: λᵢ, the calls that come in one unit of time.
        length: Tᵢ, how long it lasts.
        name: A label for reports.
        service_rate: μᵢ, if its calls are longer or shorter than those of the problem.

    >>> Period(arrival_rate=200, length="1/2", name="peak").length
    0.5
    """

    arrival_rate: float
    length: float = 1.0
    name: str | None = None
    service_rate: float | None = None

    def __init__(
        self,
        arrival_rate: Number,
        length: Number = 1.0,
        name: str | None = None,
        service_rate: Number | None = None,
    ) -> None:
        if not isinstance(name, str | None):
            raise InputError(f"name must be text in quotes, not {quoted(name)}")
        if service_rate is not None:
            service_rate = number("service_rate", service_rate, positive=True)
        set_fields(
            self,
            arrival_rate=number("arrival_rate", arrival_rate),
            length=number("length", length, positive=True),
            name=name,
            service_rate=service_rate,
        )
