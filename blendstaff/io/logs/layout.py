"""Which column of a call log is for what. No message here quotes a cell."""

import re
from typing import NamedTuple

from blendstaff.io import headers
from blendstaff.io.cells import Row
from blendstaff.io.forecast.columns import NO, YES
from blendstaff.io.forecast.handle_times import clock_seconds
from blendstaff.io.headers import role_of, says
from blendstaff.io.logs.calls import CallOutcome
from blendstaff.io.numbers import is_number
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import Sheet, find_sheet, words
from blendstaff.io.timestamps import has_date, has_time, is_day
from blendstaff.io.unused import note_unused
from symbolic.errors import InputError

_OUTCOME = r"outcome|status|disposition|result|ergebnis|resultat|resultado|estado|esito"
_ANSWER = r"answer\w*|connect\w*|ser start|service start|pickup|accepted"
_END = r"end\w*|exit|disconnect\w*|hangup|stop|finish\w*|ende|fin"
_ARRIVAL = r"arriv\w*|entry|enter\w*|enqueue\w*|initiat\w*|offered|received|calldate"
_HUNG_UP = (
    r"hang|hung up|hang ?up|aband\w*|lost|missed|no ?answer|not answered|unanswered|aufgelegt"
    r"|verloren|perdu|perdida|abbandon\w*"
)
_ANSWERED = (
    r"agent|answered|answer|handled|complete\w*|connected|served|transferred|ok|success\w*"
    r"|angenommen|beantwortet|repondu|traite|atendida|contestada|risposta"
)
_MOVED = r"voice ?mail|timeout|timed out|overflow\w*|callback"
_NO_CALL = r"phantom|busy|failed|blocked|test|ivr|closed|congestion"
UNKNOWN = "its outcome is unknown"


class Layout(NamedTuple):
    """The columns of each role, in a `sheet` of the first rows."""

    sheet: Sheet
    start: int
    date: int | None
    answer: int | None
    end: int | None
    wait: list[int]
    handle: list[int]
    outcome: int | None
    queue: int | None
    direction: int | None

    def roles(self) -> dict[int | None, str]:
        """What each column that is read is taken for."""
        singles = ("direction", "answer", "end", "queue", "outcome", "date", "start")
        return (
            {getattr(self, role): role for role in singles}
            | dict.fromkeys(self.wait, "wait")
            | dict.fromkeys(self.handle, "handle_time")
        )

    def outcome_of(self, cell: object, reading: Reading) -> CallOutcome | str:
        """From the outcome; or else the reason to leave the row out."""
        text, header = words(cell), "" if self.outcome is None else self.sheet.header[self.outcome]
        for outcome, given in (
            (CallOutcome.ANSWERED, reading.answered_as),
            (CallOutcome.HUNG_UP, reading.abandoned_as),
        ):
            if given and text in map(words, given.split(",")):
                return outcome
        if role_of(header) in ("abandoned", "answered") and re.fullmatch(f"{YES}|{NO}|", text):
            is_yes = bool(re.fullmatch(YES, text))
            return (
                CallOutcome.ANSWERED
                if is_yes == (role_of(header) == "answered")
                else CallOutcome.HUNG_UP
            )
        if known := re.search(rf"\b({_NO_CALL})\b", text):
            return f"its outcome is {known[0]}"
        kinds = (
            (CallOutcome.HUNG_UP, _HUNG_UP),
            (CallOutcome.MOVED, _MOVED),
            (CallOutcome.ANSWERED, _ANSWERED),
        )
        return next((outcome for outcome, pattern in kinds if says(text, pattern)), UNKNOWN)


def sheet_in(head: list[Row]) -> Sheet:
    """The header and the first rows."""
    width = max((len(row.cells) for row in head[:3]), default=0)
    head = [
        row for row in head if len(row.cells) <= max(width, len(head[len(head) // 2].cells))
    ] or head
    return find_sheet(head, f"{headers.KNOWN}|{_OUTCOME}", [])


def _note_unread_columns(layout: Layout, reading: Reading, notes: list[str]) -> None:
    """Name the columns that the user chose, and that the layout has no use for."""
    sheet = layout.sheet
    if layout.date is None and sheet.given(reading, "date"):
        note_unused("date_column", f"{sheet.name(layout.start)} has the date already", notes)
    if sheet.given(reading, "end") and (layout.answer is None or (layout.wait and layout.handle)):
        reason = "other columns give the wait and the handle time"
        if layout.answer is None:
            reason = "no column holds the moment of the answer"
        note_unused("end_column", reason, notes)
    source = " + ".join(map(sheet.name, layout.handle)) or "the time from answer to end"
    for role in ("talk", "hold", "wrap"):
        if set(sheet.given(reading, role)) - set(layout.handle):
            note_unused(f"{role}_column", f"the handle time is {source}", notes)


def layout_of(head: list[Row], reading: Reading, notes: list[str]) -> Layout:
    """By the user's word, by the headers, and by the first rows."""
    sheet = sheet_in(head)
    ignored = sheet.all_named(reading.ignore_columns, "`ignore_columns`", ",")
    everyone = [i for i in range(len(sheet.header)) if i not in ignored]

    def given(role: str) -> list[int]:
        return sheet.given(reading, role)

    def saying(pattern: str, among: list[int] = everyone) -> list[int]:
        return [i for i in among if says(sheet.header[i], pattern)]

    def lasting(*roles: str) -> list[int]:
        return [
            i
            for i in everyone
            if role_of(sheet.header[i]) in roles
            and sheet.mostly(i, lambda cell: is_number(cell) or clock_seconds(cell) is not None)
        ]

    def one(role: str, candidates: list[int]) -> list[int]:
        what, flag = f"the {role.replace('_', ' ')}", f"`{role}_column`"
        return given(role) or ([sheet.only(candidates, what, flag)] if candidates else [])

    waits = lasting("wait")
    wait = one("wait", saying("q|queue|wait\\w*", waits) or waits)
    handle = given("handle_time") or (
        [] if given("talk") else one("handle_time", lasting("handle_time"))
    )
    if not handle and (talk := one("talk", lasting("talk"))):
        handle = [*talk, *one("hold", lasting("hold")), *one("wrap", lasting("wrap"))]
    spans = {*wait, *handle, *lasting("talk", "hold", "wrap", "length")}
    timed = [i for i in everyone if i not in spans and sheet.mostly(i, has_time)]
    timed = [i for i in timed if not says(sheet.header[i], "id|number|ani|caller|phone")]
    answers = saying(_ANSWER, timed)
    ends = given("end") or [i for i in saying(_END, timed) if i not in answers]
    starts = [i for i in timed if i not in (*answers, *ends)]
    start = (
        given("start")
        or saying(_ARRIVAL, starts)
        or starts
        or [sheet.only([], "the arrival", "`start_column`")]
    )[0]
    days = [
        i
        for i in everyone
        if role_of(sheet.header[i]) == "start" and i != start and sheet.mostly(i, is_day)
    ]
    days = given("date") or [
        i for i in days if sheet.mostly(i, lambda cell: re.search(r"\d", str(cell)))
    ]
    if sheet.mostly(start, has_date):
        days = []
    elif not days:
        raise InputError("no column seems to hold the date; choose one with `date_column`")
    flags = [
        i
        for i in everyone
        if role_of(sheet.header[i]) in ("abandoned", "answered") and i not in timed
    ]
    outcome = given("outcome") or saying(_OUTCOME)[:1] or flags[:1]
    if not (handle or (answers and ends)):
        raise InputError(
            "no column seems to hold the handle time; choose one with `handle_time_column`"
        )
    queues = [
        i
        for i in saying("queue|skill|split")
        if role_of(sheet.header[i]) == "queue" and i not in timed
    ]
    date, answer, end, result, queue, direction = (
        next(iter(each), None)
        for each in (
            days,
            answers,
            ends[::-1],
            outcome,
            given("queue") or queues,
            saying("direction"),
        )
    )
    layout = Layout(sheet, start, date, answer, end, wait, handle, result, queue, direction)
    roles = {
        "arrival": [*days[:1], start],
        "wait": wait,
        "handle time": handle,
        "outcome": outcome[:1],
    }
    stand_ins = {"wait": answers[:1], "handle time": [*answers[:1], *ends[-1:]]}
    for role, columns in roles.items():
        if columns := columns or stand_ins.get(role, []):
            notes.append(f"took the {role} from {' and '.join(map(sheet.name, columns))}")
    _note_unread_columns(layout, reading, notes)
    return layout
