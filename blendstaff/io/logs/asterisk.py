"""The `queue_log` of Asterisk: time, call, queue, agent, event, and the event's data."""

import re
from array import array

import numpy as np

from blendstaff.io.cells import Row
from blendstaff.io.logs.calls import (
    CallOutcome,
    Calls,
    LeftOut,
    check_queues,
    check_size,
    on_local_clock,
)
from blendstaff.io.logs.stream import LongText, Numbered
from blendstaff.io.reading import Reading
from blendstaff.io.unused import note_if_given

# For each event that ends a call: its outcome, and the columns of its wait and of its talk time.
_ENDINGS = {
    **dict.fromkeys(("COMPLETECALLER", "COMPLETEAGENT"), (CallOutcome.ANSWERED, 5, 6)),
    **dict.fromkeys(
        ("TRANSFER", "BLINDTRANSFER", "ATTENDEDTRANSFER"), (CallOutcome.ANSWERED, 7, 8)
    ),
    **dict.fromkeys(("EXITWITHTIMEOUT", "EXITEMPTY"), (CallOutcome.MOVED, 7, None)),
    "EXITWITHKEY": (CallOutcome.MOVED, 8, None),
    "ABANDON": (CallOutcome.HUNG_UP, 7, None),
}
_NO_END = "a call whose end is not in the log"
_LATEST = 1e10  # seconds since 1970, and the bound on any other time
_ONLY_FOR_TABLES = (
    "decimal date_order handle_time_unit ignore_columns answered_as abandoned_as start_column "
    "date_column end_column handle_time_column talk_column hold_column wrap_column queue_column "
    "wait_column outcome_column"
)


def is_queue_log(head: list[Row]) -> bool:
    """Whether these first rows are events of Asterisk."""
    return any(row.cells[4:5] in (["ENTERQUEUE"], ["QUEUESTART"]) for row in head)


def _check_length(text: LongText, queue: str | None) -> None:
    """Refuse too many calls before any is read."""
    bar = re.escape(text.separator)
    own_entry = re.compile(rf'{bar}"?{re.escape(queue or "")}"?{bar}[^{bar}]*{bar}"?ENTERQUEUE')
    count = 0
    for block in text.blocks():
        count += (
            block.count("ENTERQUEUE") if queue in (None, "all") else len(own_entry.findall(block))
        )
        check_size(count)


def _seconds(cell: str) -> float:
    if not 0 <= (value := float(cell)) < _LATEST:
        raise ValueError
    return value


def read_events(rows: Numbered, reading: Reading, left_out: LeftOut, notes: list[str]) -> Calls:
    """The calls that both entered a queue and left it."""
    if isinstance(rows, LongText):
        _check_length(rows, reading.queue)
    note_if_given(reading, _ONLY_FOR_TABLES, "a queue_log has a fixed layout", notes)
    waiting: dict[tuple[str, str], tuple[int, float]] = {}
    found, queues = array("d"), set()
    for line, cells in rows:
        event = cells[4] if len(cells) > 4 else None
        if event != "ENTERQUEUE" and event not in _ENDINGS:
            continue
        call = cells[1], str(cells[2])
        queues.add(call[1])
        try:
            if reading.queue not in (None, "all", call[1]):
                left_out.add("another queue", [line])
            elif event == "ENTERQUEUE":
                if call in waiting:
                    left_out.add(_NO_END, [waiting.pop(call)[0]])
                waiting[call] = line, _seconds(cells[0])
            elif call not in waiting:
                left_out.add("the end of a call whose start is not in the log", [line])
            else:
                outcome, wait, talk = _ENDINGS[event]
                _, arrival = waiting.pop(call)
                talked = np.nan if talk is None else _seconds(cells[talk])
                found.extend((arrival, _seconds(cells[wait]), talked, outcome))
        except (ValueError, IndexError):
            left_out.add("its times cannot be read", [line])
        check_size(len(found) // 4 + len(waiting))
    left_out.add(_NO_END, [line for line, _ in waiting.values()])
    check_queues(queues, reading.queue, notes)
    notes.append("read it as the queue_log of Asterisk, which has talk time but no wrap-up time")
    arrivals, waits, talks, outcomes = np.reshape(found, (-1, 4)).T
    return Calls(on_local_clock(arrivals, reading.time_zone, notes), waits, talks, outcomes)
