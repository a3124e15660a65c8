"""Dates in any common spelling. The order of day and month is settled for a whole column."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, timedelta
from itertools import pairwise

from dateutil import parser

from blendstaff.io.sheet import words
from blendstaff.io.unused import note_unused
from symbolic.errors import InputError, quoted

# Where a forecast starts that names only weekdays, and one that gives only times.
NOMINAL_MONDAY, UNDATED = date(1900, 1, 1), date(1000, 1, 1)
_MONTHS = (
    "jan january januar janvier janv enero ene gennaio gen januari janeiro",
    "feb february februar fevrier fevr fev febrero febbraio februari fevereiro",
    "mar march marz maerz mrz mars marzo maart mrt marco",
    "apr april avril avr abril abr aprile",
    "may mai mayo maggio mag mei maio",
    "jun june juni juin junio giugno giu junho",
    "jul july juli juillet juil julio luglio lug julho",
    "aug august aout agosto ago augustus",
    "sep sept september septembre septiembre settembre set setembro",
    "oct october oktober okt octobre octubre ottobre ott outubro out",
    "nov november novembre noviembre novembro",
    "dec december dezember dez decembre diciembre dic dicembre dezembro",
)
_WEEKDAY_NAMES = (
    "mon monday mo montag lundi lun lunes lunedi maandag",
    "tue tues tuesday tu di dienstag mardi martes martedi dinsdag",
    "wed wednesday we mi mittwoch mercredi mer miercoles mercoledi woensdag",
    "thu thur thurs thursday do donnerstag jeudi jeu jueves giovedi donderdag",
    "fri friday fr freitag vendredi ven viernes venerdi vrijdag",
    "sat saturday sa samstag samedi sam sabado sabato zaterdag",
    "sun sunday su so sonntag dimanche dim domingo domenica zondag",
)
WEEKDAYS = {name: day for day, names in enumerate(_WEEKDAY_NAMES) for name in names.split()}
DAY_NAMES = [names.split()[0].capitalize() for names in _WEEKDAY_NAMES]
_MONTH_NAMES = {name for names in _MONTHS for name in names.split()}
_TRIPLE = re.compile(
    r"(\d{1,4})\s*([-./年 ])\s*(\d{1,2})\s*[-./月 ]\s*(\d{1,4})[.日]?|(\d{4})(\d\d)(\d\d)"
)


class _Names(parser.parserinfo):
    MONTHS = [tuple(names.split()) for names in _MONTHS]  # noqa: RUF012
    JUMP = [*parser.parserinfo.JUMP, "de", "er"]  # noqa: RUF012


def _with_month_name(tokens: list[str], order: str | None) -> date | None:
    try:
        text, flags = " ".join(tokens), {"dayfirst": order != "ymd", "yearfirst": order == "ymd"}
        first, second = (
            parser.parse(text, _Names(), default=datetime(1904, 1, day), **flags) for day in (1, 2)
        )
    except (ValueError, OverflowError):
        return None
    return first.date() if first == second else None  # they differ if the day is missing


def _in_order(parts: tuple[str, ...], order: str) -> date | None:
    year, month, day = (int(parts[order.index(letter)]) for letter in "ymd")
    try:
        return date(year + (2000 if year < 70 else 1900) * (year < 100), month, day)
    except ValueError:
        return None


def _compact(text: str, order: str | None) -> dict[str, date]:
    """Dates in digits alone that do not start with a full year: 02152027 or 270215."""
    if len(text) == 8:
        parts = (text[:2], text[2:4], text[4:])
        orders = ["dmy", "mdy"] if text[4:6] in ("19", "20") else []
    else:
        parts, orders = (text[:2], text[2:4], text[4:]), ["ymd", "dmy", "mdy"]
    found = {name: day for name in orders if (day := _in_order(parts, name))}
    # Six digits are year first by a wide custom.
    chosen = order if order in found else "ymd" if "ymd" in found and not order else None
    return {"any": found[chosen]} if chosen else found


def _longer_period(text: str) -> date | None:
    """The first day of a month such as "Jan 2027" or "2027-01", or of a week such as "2027-W07"."""
    name = words(text)
    with suppress(ValueError):
        if week := re.fullmatch(r"(\d{4}) ?w ?(\d\d?)", name):
            return date.fromisocalendar(int(week[1]), int(week[2]), 1)
        if re.fullmatch(r"\d{4}[-/]\d\d|\d\d?/\d{4}", text):
            month, year = sorted(map(int, name.split()))
            return date(year, month, 1)
        if named := re.fullmatch(r"([a-z]+)(?: (\d{4}))?", name):
            month = [named[1] in names.split() for names in _MONTHS].index(True) + 1
            return date(int(named[2] or 1904), month, 1)
    return None


def readings(text: str, order: str | None = None) -> dict[str, date]:
    """The dates that `text` could mean, by order of fields; under "any" if it leaves no doubt."""
    tokens = words(text).split()
    rest = [token for token in tokens if token not in WEEKDAYS]
    if tokens and not rest:
        return {"any": NOMINAL_MONDAY + timedelta(WEEKDAYS[tokens[0]])}
    if first := _longer_period(text):
        return {"any": first}
    if re.fullmatch(r"\d{6}|\d{8}", text) and not (
        len(text) == 8
        and text[:2] in ("19", "20")
        and _in_order((text[:4], text[4:6], text[6:]), "ymd")
    ):
        return _compact(text, order)
    if _MONTH_NAMES & set(re.findall("[a-z]+", " ".join(rest))):
        named = _with_month_name(rest, order)
        return {"any": named} if named else {}
    match = _TRIPLE.search(text)
    if not match or set(words(text.replace(match[0], " ")).split()) - set(WEEKDAYS):
        return {}
    parts = match.group(5, 6, 7) if match[5] else match.group(1, 3, 4)
    if len(parts[0]) == 4:
        orders = {"any": "ymd"}
    elif order or match[2] == ".":
        orders = {"any": order or "dmy"}  # nobody writes the month first between dots
    else:
        orders = {name: name for name in ("dmy", "mdy", "ymd")[: 2 + (len(parts[2]) == 2)]}
    return {name: day for name, fields in orders.items() if (day := _in_order(parts, fields))}


def _is_written_in(text: str, order: str) -> bool:
    """Whether `order` settles the date in `text`, or is the order that the text plainly has."""
    found = readings(text, order)
    if "any" not in found:
        return False
    if any(readings(text, other) != found for other in ("dmy", "mdy", "ymd")):
        return True
    fields = [token for token in words(text).split() if token not in WEEKDAYS]
    if not fields:
        return False
    if re.match(r"\d{4}", fields[0]):
        return order == "ymd"
    return order == "mdy" if fields[0] in _MONTH_NAMES else order == "dmy"


def note_unused_order(order: str | None, texts: Iterable[str], notes: list[str]) -> None:
    """Say so, if the user gave an order of day, month and year that none of the dates has."""
    if order and not any(_is_written_in(text, order) for text in texts):
        note_unused("date_order", "no date is written in that order", notes)


def dates_in(texts: Mapping[str, int], order: str | None, notes: list[str]) -> dict[str, date]:
    """The date of each distinct text, which comes with the first line that holds it."""
    options = {text: readings(text, order) for text in texts}
    orders = ["dmy", "mdy", "ymd"]
    for text, found in options.items():
        orders = [name for name in orders if name in found or "any" in found]
        if not orders:
            clash = " in the order of the lines above" if found else ""
            raise InputError(f"line {texts[text]}: {quoted(text)} is not a date{clash}")
    columns = {
        name: {t: found.get(name) or found["any"] for t, found in options.items()}
        for name in orders
    }
    if all(column == columns[orders[0]] for column in columns.values()):
        return columns[orders[0]]

    def day_by_day(name: str) -> bool:
        steps = [(b - a).days for a, b in pairwise(sorted(set(columns[name].values())))]
        return len(steps) > 1 and max(steps) <= 7

    doubtful = next(
        text for text in texts if len({column[text] for column in columns.values()}) > 1
    )
    if len(plausible := list(filter(day_by_day, orders))) != 1:
        raise InputError(
            f"line {texts[doubtful]}: the order of day and month in {quoted(doubtful)} is "
            f"ambiguous; give `date_order` {' or '.join(orders)}"
        )
    chosen = columns[plausible[0]]
    notes.append(
        f"read {doubtful} as {chosen[doubtful]:%d %B %Y}, the only order in which the days follow "
        "each other"
    )
    return chosen
