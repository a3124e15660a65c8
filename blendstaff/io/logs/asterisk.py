"""The `queue_log` of Asterisk: time, call, queue, agent, event, and the event's data."""

from array import array

import numpy as np

from blendstaff.io.cells import Row
from blendstaff.io.logs.calls import Calls, Fate, LeftOut, check_queues, check_size, on_local_clock
from blendstaff.io.logs.stream import Numbered
from blendstaff.io.reading import Reading

# For each event that ends a call: its fate, and the columns of its wait and of its talk time.
_ENDINGS = {
    **dict.fromkeys(("COMPLETECALLER", "COMPLETEAGENT"), (Fate.ANSWERED, 5, 6)),
    **dict.fromkeys(("TRANSFER", "BLINDTRANSFER", "ATTENDEDTRANSFER"), (Fate.ANSWERED, 7, 8)),
    **dict.fromkeys(("EXITWITHTIMEOUT", "EXITEMPTY"), (Fate.MOVED, 7, None)),
    "EXITWITHKEY": (Fate.MOVED, 8, None),
    "ABANDON": (Fate.HUNG_UP, 7, None),
}


def is_queue_log(head: list[Row]) -> bool:
    """Whether these first rows are events of Asterisk."""
    return any(row.cells[4:5] in (["ENTERQUEUE"], ["QUEUESTART"]) for row in head)


def read_events(rows: Numbered, reading: Reading, left_out: LeftOut, notes: list[str]) -> Calls:
    """The calls that both entered a queue and left it."""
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
                waiting[call] = line, float(cells[0])
            elif call not in waiting:
                left_out.add("the end of a call whose start is not in the log", [line])
            else:
                fate, wait, talk = _ENDINGS[event]
                times = float(cells[wait]), np.nan if talk is None else float(cells[talk])
                found.extend((waiting.pop(call)[1], *times, fate))
        except (ValueError, IndexError):
            left_out.add("its times cannot be read", [line])
        check_size(len(found) // 4 + len(waiting))
    left_out.add("a call whose end is not in the log", [line for line, _ in waiting.values()])
    check_queues(queues, reading.queue, notes)
    notes.append("read it as the queue_log of Asterisk, which has talk time but no wrap-up time")
    table = np.reshape(found, (-1, 4))
    arrivals, waits, talks, fates = table[(abs(table[:, 0]) < 1e10) & (table[:, 1] >= 0)].T
    return Calls(on_local_clock(arrivals, reading.time_zone, notes), waits, talks, fates)
