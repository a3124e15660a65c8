"""Times, shares, money and targets as planners write them. Times are read into seconds."""

import re
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from blendstaff.io.units import DAY, HOUR, seconds, seconds_in, share
from blendstaff.options import Kind
from symbolic.errors import InputError, naming, number, quoted, signed, whole

if TYPE_CHECKING:
    from numeric.distributions.durations import Duration

_NEVER = re.compile(r"none|never|inf(inite|inity)?|unlimited|exponential\(\s*rate\s*=\s*0\s*\)")
_LAW = re.compile(r"\s*([A-Za-z]+)\s*\((.*)\)\s*")
_LEAST_FORECAST_ERROR, MOST_FORECAST_ERROR = 1e-4, 0.5


class ServiceLevel(NamedTuple):
    """The `share` of all calls to answer `within` so many seconds."""

    share: float
    within: float


def _service_level(name: str, value: Any) -> ServiceLevel:
    """From "80/20", or from its two parts."""
    parts = value.split("/") if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != 2:
        raise InputError(f"{name} needs a percentage and seconds, as in 80/20, not {quoted(value)}")
    percent = str(parts[0]).strip()
    has_sign = percent.endswith("%")
    level = number(name, percent.removesuffix("%"), positive=True, most=100)
    if level == 1 and not has_sign:
        raise InputError(f"{name}: 1 could mean 1% or 100%; write it as in 80/20")
    if has_sign or level > 1:
        level /= 100
    if level > 1 - 1e-6:
        raise InputError(f"{name}: no staff can answer every call in time; ask for less than 100")
    time = parts[1] if isinstance(parts[1], timedelta) else str(parts[1])
    is_bare_number = re.fullmatch(r"[-+\d.\s]+", str(time))
    within = number(name, time, most=DAY) if is_bare_number else seconds(name, time)
    return ServiceLevel(level, within)


def _parameter_in_hours(name: str, position: int, text: str) -> str:
    """One parameter of a law of patience, with any time that it holds turned into hours."""
    parameter, _, given = (part.strip() for part in text.rpartition("="))
    if not parameter and position == 0:
        parameter = "mean"
    if parameter in ("mean", "sd"):
        return f"{parameter}={seconds(f'the {parameter} of {name}', given) / HOUR!r}"
    if parameter in ("", "rate", "variance") or seconds_in(given) is not None:
        raise InputError(
            f"{name}: name each parameter, and give times with their unit, as in "
            "weibull(mean=3min, shape=2) or lognormal(mean=3min, sd=2min)"
        )
    return text


def _patience(name: str, value: Any) -> "Duration | None":
    """A law in hours, from a mean such as "3min", a law in words, or one of scipy's in seconds."""
    from numeric.distributions.durations import Exponential
    from numeric.distributions.parse_duration import as_duration

    if _NEVER.fullmatch(str(value).strip().lower()):
        return None
    if hasattr(value, "cdf"):
        with naming(name):
            return as_duration(value).scaled(1 / HOUR)
    law = _LAW.fullmatch(str(value))
    if law is None:
        return Exponential(seconds(name, value) / HOUR)
    parameters = [_parameter_in_hours(name, *each) for each in enumerate(law[2].split(","))]
    with naming(name):
        return as_duration(f"{law[1]}({', '.join(parameters)})")


def _forecast_error(name: str, value: Any) -> float:
    error = share(name, value, most=MOST_FORECAST_ERROR)
    if 0 < error < _LEAST_FORECAST_ERROR:
        raise InputError(f"{name} must be 0, or at least {_LEAST_FORECAST_ERROR:.2%}")
    return error


def _correlation(name: str, value: Any) -> float:
    from numeric.model.uncertainty import MAX_CORRELATION

    return signed(name, value, most=MAX_CORRELATION)


def _switch(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{name} must be true or false, not {quoted(value)}")
    return bool(value)


def a_share(**limits: Any) -> Kind:
    """A number up to 1, or text such as "85%". The `limits` are those of `share`."""
    return Kind(partial(share, **limits), "Number", "SHARE")


def a_number(**limits: Any) -> Kind:
    """A number of 0 or more. The `limits` are those of `number`."""
    return Kind(partial(number, **limits), "Number", "N")


def a_count(**limits: Any) -> Kind:
    """A whole number. The `limits` are those of `whole`."""
    return Kind(partial(whole, **limits), "int", "N")


TIME = Kind(seconds, "Time", "TIME")
WAGE = Kind(partial(number, positive=True), "Number", "MONEY")
MONEY = Kind(number, "Number", "MONEY")
SWITCH = Kind(_switch, "bool", form="switch")
SERVICE_LEVEL = Kind(_service_level, "str | Sequence[Number | timedelta]", "80/20")
PATIENCE = Kind(_patience, "Time | DurationLike", "TIME")
FORECAST_ERROR = Kind(_forecast_error, "Number", "SHARE")
CORRELATION = Kind(_correlation, "Number", "RHO")
