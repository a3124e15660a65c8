"""The service that every period must reach."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from numeric.model.parts import set_fields
from symbolic.errors import InputError, number
from symbolic.inputs import Number

# Figures that fall as the headcount grows. A call is late unless it is answered in time, and
# "asa" is the average speed of answer.
Measure: TypeAlias = Literal["late", "abandon", "occupancy", "asa"]


class Target(NamedTuple):
    """A `measure` may be at most `most`; `name` is the argument of `Targets` that says so."""

    name: str
    measure: Measure
    most: float


def _share(name: str, value: Number | None, least: float, most: float) -> float | None:
    if value is None:
        return None
    share = number(f"`{name}`", value)
    if not least <= share <= most:
        raise InputError(f"`{name}` is a share from {least:g} to {most:g}, not {share:g}")
    return share


@dataclass(frozen=True, init=False)
class Targets:
    """Targets that hold in every period, on average over turnout and demand.

    Args:
        service_level: The least share of all calls to answer within the time `within`.
        within: The target time, in the problem's unit.
        max_abandon: The largest share of callers who may hang up.
        max_occupancy: The largest share of their time on the phones that workers may be busy.
        confidence: Meet each target on this share of days, instead of on average.
        max_asa: The longest mean wait of answered callers, in the problem's unit. It needs
            `ShowUp` supply.

    >>> [target.name for target in Targets(service_level=0.8, within="1/3", max_abandon=0.03)]
    ['service_level', 'max_abandon']
    """

    service_level: float | None = None
    within: float | None = None
    max_abandon: float | None = None
    max_occupancy: float | None = None
    confidence: float | None = None
    max_asa: float | None = None

    def __init__(
        self,
        service_level: Number | None = None,
        within: Number | None = None,
        max_abandon: Number | None = None,
        max_occupancy: Number | None = None,
        confidence: Number | None = None,
        max_asa: Number | None = None,
    ) -> None:
        if (service_level is None) != (within is None):
            raise InputError("`service_level` and `within` go together")
        # No staff reaches the far end of each range, and the near end is no target.
        set_fields(
            self,
            service_level=_share("service_level", service_level, 0, 1 - 1e-6),
            within=None if within is None else number("`within`", within),
            max_abandon=_share("max_abandon", max_abandon, 1e-6, 1),
            max_occupancy=_share("max_occupancy", max_occupancy, 0.05, 1),
            confidence=_share("confidence", confidence, 1e-15, 0.9999),
            max_asa=None if max_asa is None else number("`max_asa`", max_asa, positive=True),
        )
        if not any(self):
            what = "`confidence` needs" if confidence else "give"
            raise InputError(
                f"{what} a target: `service_level`, `max_abandon`, `max_occupancy` or `max_asa`"
            )

    def __iter__(self) -> Iterator[Target]:
        if self.service_level is not None:
            yield Target("service_level", "late", 1 - self.service_level)
        if self.max_abandon is not None:
            yield Target("max_abandon", "abandon", self.max_abandon)
        if self.max_occupancy is not None:
            yield Target("max_occupancy", "occupancy", self.max_occupancy)
        if self.max_asa is not None:
            yield Target("max_asa", "asa", self.max_asa)
