"""Which column of a forecast is for what: by the user's word, by its name, and by its cells."""

import re
from datetime import datetime, time
from typing import Any, get_args

from blendstaff.io import headers
from blendstaff.io.headers import Role, role_of, says
from blendstaff.io.numbers import is_number
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import Sheet, words
from blendstaff.io.timestamps import follows, has_date, has_time, is_day
from blendstaff.io.unused import note_unused
from symbolic.errors import InputError

TIMES: tuple[Role, ...] = ("handle_time", "talk", "hold", "wrap")
_COUNTS: tuple[Role, ...] = ("calls", "answered", "abandoned", "weight")
_ONLY_IN_LOGS: tuple[Role, ...] = ("wait", "outcome")
YES = r"1|y|yes|true|ja|oui|si|sim|x|wahr|open|offen|geoffnet|ouvert|abierto|aperto"
CLOSED = r"closed|geschlossen|ferme|cerrado|chiuso|gesloten|fechado"
NO = rf"0|n|no|false|nein|non|nao|nee|falsch|{CLOSED}"
_IN_WORDS = {"calls": "the calls", "handle_time": "the handle time", "open": "whether it is open"}


def _at_midnight(cell: Any) -> bool:
    if isinstance(cell, datetime):
        return cell.time() == time()
    return not has_time(cell) or bool(re.search(r"[ T]0?0:00(:00)?$|^\d{5}(\.0+)?$", str(cell)))


class Columns:
    """The columns of each role. A role with several is their sum."""

    def __init__(self, sheet: Sheet, reading: Reading, reserved: tuple[int, ...] = ()) -> None:
        self.sheet, self.roles = sheet, dict[Role, list[int]]()
        self.claims = [self._claim(i) for i in range(len(sheet.header))]
        self._taken = {*reserved, *sheet.all_named(reading.ignore_columns, "`ignore_columns`", ",")}
        for role in get_args(Role):
            if role not in _ONLY_IN_LOGS:
                self._give(role, sheet.given(reading, role))
        self.given = set(self.roles)

    def _claim(self, i: int) -> Role | None:
        """The role in a column's name, unless its cells show otherwise."""
        sheet, role = self.sheet, role_of(self.sheet.header[i])
        if not sheet.mostly(i, is_number):
            is_moment = sheet.mostly(i, has_date) or sheet.mostly(i, has_time)
            if role in (*_COUNTS, "length", "open") and is_moment and role != "length":
                return "start"
            if role in _COUNTS and says(sheet.header[i], "queue|type|name|skill|group"):
                return "queue"
        is_flag = (
            all(re.fullmatch(f"{YES}|{NO}|", words(cell)) for cell in sheet.column(i)[:200])
            if role == "open"
            else False
        )
        return "other" if role == "open" and not is_flag else role

    def _give(self, role: Role, columns: list[int]) -> None:
        if columns:
            self.roles[role] = columns
            self._taken.update(columns)

    def one(self, role: Role) -> int | None:
        """The column of a role, if it has one."""
        return self.roles[role][0] if role in self.roles else None

    def free(self, *claims: Role | None) -> list[int]:
        """The columns with some cell filled and no role yet; of the given `claims`, if any."""
        return [
            i
            for i, claim in enumerate(self.claims)
            if i not in self._taken
            and (claim in claims or not claims)
            and any(row.cells[i] != "" for row in self.sheet.rows)
        ]

    def _choose(self, role: Role, candidates: list[int]) -> None:
        if candidates and role not in self.roles:
            what = _IN_WORDS.get(role, f"the {role}")
            self._give(role, [self.sheet.only(candidates, what, f"`{role}_column`")])

    def _preferring(self, candidates: list[int], pattern: str) -> list[int]:
        return [i for i in candidates if says(self.sheet.header[i], pattern)] or candidates

    def _choose_times(self) -> None:
        if "handle_time" in self.roles:
            return
        for role in TIMES[1:] if self.given & set(TIMES) else TIMES:
            # Of a mean and a total, either would do.
            self._choose(role, self._preferring(self.free(role), headers.MEAN))
            if "handle_time" in self.roles:
                return
        if "talk" not in self.roles:
            for role in set(TIMES) & set(self.roles) - self.given:
                self._taken.discard(self.roles.pop(role)[0])

    def _choose_counts(self) -> None:
        sheet = self.sheet
        if not self.given & {"calls", "weight", "answered"}:
            named = self.free("calls")
            named = [i for i in named if sheet.mostly(i, is_number)] or named
            # A forecast beside what happened is for the user to choose between.
            if len({says(sheet.header[i], headers.PREDICTED) for i in named}) == 1:
                named = self._preferring(named, headers.OFFERED)
            self._choose("calls", named)
        for role in ("answered", "abandoned"):
            named = [i for i in self.free(role) if sheet.mostly(i, is_number)]
            if len(named) == 1 or "calls" not in self.roles:
                self._choose(role, named)
        if not self.roles.keys() & {"calls", "answered", "weight"}:
            self._choose("weight", [i for i in self.free("weight") if sheet.mostly(i, is_number)])
        if not self.roles.keys() & {"calls", "answered", "weight"}:
            unnamed = [i for i in self.free(None) if sheet.mostly(i, is_number)]
            self._give("calls", [sheet.only(unnamed, "the calls", "`calls_column`")])
            sheet.notes.append(f"took {sheet.name(self.roles['calls'][0])} for the calls")

    def choose_moments(self) -> None:
        """The start, and its date and end if they stand apart."""
        sheet = self.sheet
        free = [
            i
            for i in self.free("start", "end", "label", None)
            if self.claims[i] in ("start", "end")
            or not sheet.mostly(i, is_number)
            or sheet.mostly(i, has_date)
        ]
        dated = [
            i
            for i in free
            if sheet.mostly(i, has_date) or (self.claims[i] and sheet.mostly(i, is_day))
        ]
        # A workbook stores a plain date as that day's midnight.
        timed = [i for i in free if sheet.mostly(i, has_time)]
        timed = [i for i in timed if i not in dated or not all(map(_at_midnight, sheet.column(i)))]
        ends = [i for i in timed if self.claims[i] == "end"]
        starts = [i for i in timed if i not in ends]
        if (
            len(both := [*self.roles.get("start", []), *starts]) == 2
            and not ends
            and follows(*map(sheet.column, both))
        ):
            starts, ends = both[:1], both[1:]
        if ends and not starts and "start" not in self.roles:
            sheet.notes.append(f"found no start, so {sheet.name(ends[0])} names each interval")
            starts, ends = ends[:1], []
        if starts:
            self._choose("start", [i for i in starts if i in dated] or starts)
        else:
            clocks = [i for i in free if says(sheet.header[i], headers.CLOCK) and i not in dated]
            named = [i for i in free if self.claims[i] == "start"]
            self._choose("start", (clocks or dated or named or free)[:1])
        self._choose("end", ends[:1])
        start = self.one("start")
        days = [i for i in dated if i != start and i not in timed and self.claims[i] != "end"]
        if start is not None and not (
            sheet.mostly(start, has_date) and sheet.mostly(start, has_time)
        ):
            days = [i for i in days if sheet.mostly(i, has_date)] or days
            full = [i for i in days if sheet.mostly(i, lambda cell: re.search(r"\d", str(cell)))]
            self._choose(
                "date", [] if start in dated else self._preferring(full or days, "date|datum|fecha")
            )

    def choose(self) -> None:
        """Give every role its column, or stop at a doubt."""
        self._choose_times()
        self._choose_counts()
        self.choose_moments()
        self._choose("open", self.free("open"))
        for role in ("length", "zone"):
            self._choose(role, self.free(role)[:1])
        if "date" in self.roles and "start" not in self.roles:  # whole days
            self.roles["start"] = self.roles.pop("date")
        if "end" in self.roles and "start" not in self.roles:
            raise InputError("an end needs a start; choose a column with `start_column`")

    def leave_unread(self, role: Role, reason: str) -> None:
        """Take a role's columns away again. If the user chose them, say why they are not read."""
        if role in self.given:
            note_unused(f"{role}_column", reason, self.sheet.notes)
        # A column may have two roles, and is then still read for the other.
        columns = set(self.roles.pop(role, []))
        self._taken -= columns.difference(*self.roles.values())

    def use_as(self, role: Role, column: int) -> None:
        """Give a role that only the rows could show."""
        self._give(role, [column])
