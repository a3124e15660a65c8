"""Which column of a forecast names its queues, and which of them to plan."""

from blendstaff.io.forecast.columns import Columns
from blendstaff.io.forecast.moments import moments_of
from blendstaff.io.headers import says
from blendstaff.io.reading import Reading
from blendstaff.io.sheet import Sheet, words
from blendstaff.io.unused import note_if_given
from symbolic.errors import InputError, counted, first_few, quoted


def queue_column(columns: Columns, reading: Reading) -> int | None:
    """The column that tells apart rows of the same time, if there are any such."""
    sheet = columns.sheet
    if "queue" in columns.roles:
        return columns.one("queue")
    varied = [i for i in columns.free("queue", "label", None) if len(set(sheet.column(i))) > 1]
    varied.sort(key=lambda i: (columns.claims[i] != "queue", says(sheet.header[i], "id")))
    if reading.queue not in (None, "all"):
        holders = [
            i for i in columns.free() if words(reading.queue) in map(words, set(sheet.column(i)))
        ]
        return next(iter([*holders, *varied, *columns.free("queue")]), None)
    plain = moments_of(columns, reading, None, []) if varied else None
    if plain is None or not (plain.wrapped or len(set(plain.starts)) < len(plain.starts)):
        return None
    for i in varied:
        is_block = 2 * len(set(sheet.column(i))) <= len(sheet.rows) and not sheet.mostly(
            i, lambda cell: says(str(cell), "day")
        )
        if columns.claims[i] == "queue" or is_block:
            split = moments_of(columns, reading, i, [])
            if split and len(set(split.starts)) < len(split.starts):
                return i
    return None


def pick_queue(sheet: Sheet, column: int | None, reading: Reading) -> None:
    """Keep only the rows of the queue that the user chose, if the file has several."""
    wanted = reading.queue
    if column is None:
        if wanted not in (None, "all"):
            raise InputError("`queue` needs a column of queues; choose one with `queue_column`")
        note_if_given(reading, "queue", "no column holds several queues for one time", sheet.notes)
        return
    names = list(dict.fromkeys(map(str, sheet.column(column))))
    choices = f"{sheet.name(column)} has the queues {first_few(list(map(quoted, names)))}"
    if wanted is None and len(names) > 1:
        raise InputError(
            f"{choices}; sum them with `queue='all'`, or pick one with `queue` and its name"
        )
    if wanted == "all" and "all" not in names:
        sheet.notes.append(
            f"summed {counted(len(names), 'queue')}, as if any worker could take any call"
        )
    elif wanted is not None:
        reasons = [
            None if words(cell) == words(wanted) else "another queue"
            for cell in sheet.column(column)
        ]
        if all(reasons):
            raise InputError(f"{choices}, and not {quoted(wanted)}")
        sheet.set_aside(reasons)
