"""How long each row lasts, and what a gap between rows means."""

from collections import Counter
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from blendstaff.io.forecast.rows import ForecastRows
from blendstaff.io.sheet import listed
from blendstaff.io.units import DAY, spoken
from blendstaff.io.unused import note_if_given, note_unused
from numeric._numerics.arrays import Array, Integers, Mask
from symbolic.errors import InputError, counted

MAX_INTERVALS = 120_000
# So many may be built, if a longer `interval` or the opening hours will then make them fewer.
_MOST_BEFORE_SUMMING = 4 * MAX_INTERVALS
_QUIET = 10  # calls: beside a row with fewer, a missing row may just have had none


class Intervals(NamedTuple):
    """Each interval's start, its length in seconds, its calls, and the row that it came from."""

    starts: list[datetime]
    lengths: Array
    calls: Array
    row: Integers

    @property
    def offsets(self) -> Array:
        """Seconds from the first start."""
        return np.array([(start - self.starts[0]).total_seconds() for start in self.starts])

    def where(self, kept: Integers) -> "Intervals":
        """Those at the positions `kept`."""
        starts = [self.starts[i] for i in kept.tolist()]
        return Intervals(starts, self.lengths[kept], self.calls[kept], self.row[kept])


def too_many() -> InputError:
    """The refusal of a forecast beyond the limit."""
    return InputError(f"it has more than {MAX_INTERVALS:,} intervals; use a longer `interval`")


def check_count(count: float, fewest_left: float) -> None:
    """Refuse to build `count` intervals, of which at least `fewest_left` would be planned."""
    if count > _MOST_BEFORE_SUMMING or fewest_left > MAX_INTERVALS:
        raise too_many()


def _common_step(gaps: Array, lines: Integers, wanted: float | None, meaning: str | None) -> float:
    """The length of one row: the most common distance between two starts."""
    if not gaps.size:
        if wanted is None:
            raise InputError("one row does not show how long an interval is; give `interval`")
        return wanted
    step = float(Counter(np.sort(gaps).tolist()).most_common(1)[0][0])
    step = float(np.gcd.reduce(gaps.astype(int))) if meaning == "zero" else step
    if wanted and wanted < step:
        if (
            gaps.size > 1 and (gaps == step).all() and step < DAY and not meaning
        ) or wanted > gaps.min():
            raise InputError(f"the rows are {spoken(step)} apart, so `interval` cannot be shorter")
        step = wanted
    if (odd := np.flatnonzero((gaps < step) | ((gaps < 2 * step) & (gaps != step)))).size:
        raise InputError(
            f"{listed(lines[odd[0] : odd[0] + 2].tolist())} are {spoken(gaps[odd[0]])} apart, but "
            f"most rows are {spoken(step)} apart; give `gaps='uneven'` if each row lasts until the "
            "next, `gaps='zero'` if rows without calls are missing, or their length with `interval`"
        )
    return step


def _stated_lengths(stated: Array, gaps: Array, notes: list[str]) -> Array | None:
    """The lengths that the file gives, if they fit between the starts."""
    # 09:00-09:29 and 09:00:00-09:29:59 are half an hour.
    lengths = np.ceil(stated / 60) * 60 if (stated >= 59).all() else stated
    lengths = lengths + 60 * (lengths % 300 == 240) * (not (gaps % 300).any())
    if (lengths > 0).all() and (lengths[:-1] <= gaps).all():
        return lengths
    notes.append("did not use the ends of the intervals, which do not fit between their starts")
    return None


def _until_next(gaps: Array, is_same_day: Mask) -> Array:
    """The last row of a day lasts as long as the one before it."""
    lengths = np.r_[gaps, gaps[-1]]
    for i in np.flatnonzero(~is_same_day).tolist():
        lengths[i] = gaps[i] if not i or gaps[i] <= 2 * lengths[i - 1] else lengths[i - 1]
    lengths[-1] = lengths[-2]
    return lengths


def _with_zeros(table: Intervals, missing: Integers) -> Intervals:
    """With so many empty intervals after each given one, as long as it is."""
    copies = 1 + missing
    filled = table.where(np.arange(copies.size).repeat(copies))
    rank = np.arange(filled.row.size) - (np.cumsum(copies) - copies).repeat(copies)
    starts = [
        start + timedelta(seconds=shift)
        for start, shift in zip(filled.starts, (rank * filled.lengths).tolist(), strict=True)
    ]
    return filled._replace(starts=starts, calls=filled.calls * (rank == 0))


def _gaps_filled(
    table: Intervals, empty: Array, wanted: float | None, has_hours: bool, notes: list[str]
) -> Intervals:
    """With intervals without calls in the `empty` seconds that follow each interval."""
    missing, rest = np.divmod(empty, table.lengths[:-1])
    count = table.row.size + missing.sum()
    seconds = table.lengths.sum() + missing @ table.lengths[:-1]
    is_summed = wanted is not None and wanted > table.lengths.max()
    after_summing = seconds / wanted if wanted and is_summed else count
    check_count(count, 0 if has_hours else after_summing)
    notes.append(f"added {counted(int(missing.sum()), 'missing interval')} without calls")
    if short := np.count_nonzero(rest):
        notes.append(
            f"took what no whole interval fills in {counted(int(short), 'gap')} for closed"
        )
    return _with_zeros(table, np.r_[missing, 0].astype(int))


def _note_unused_gaps(
    meaning: str | None, empty: Array, gaps: Array, has_ends: bool, notes: list[str]
) -> None:
    """Say so, if no interval was added and what the user said of gaps made no other difference."""
    if meaning == "uneven" and has_ends:
        note_unused("gaps", "the file says how long each row lasts", notes)
    elif meaning == "zero":
        note_unused("gaps", "no row is missing within a day", notes)
    elif meaning and not empty.any() and (has_ends or np.unique(gaps).size <= 1):
        note_unused("gaps", "no row is missing", notes)


def intervals_of(
    rows: ForecastRows, wanted: float | None, meaning: str | None, notes: list[str]
) -> Intervals:
    """The rows in order of time. `meaning` is what the user said of gaps."""
    assert rows.moments is not None
    order = np.array(sorted(range(rows.calls.size), key=rows.moments.__getitem__))
    if (np.diff(order) < 0).any():
        notes.append("sorted the rows by time")
    table = Intervals(rows.moments, rows.calls, rows.calls, np.arange(order.size)).where(order)
    gaps, lines = np.diff(table.offsets), np.array(rows.lines)[order]
    if (same := np.flatnonzero(gaps == 0)).size:
        raise InputError(
            f"{listed(lines[same[0] : same[0] + 2].tolist())} have the same start; if they are "
            "different queues, give `queue_column`, and if the clocks went back, `time_zone`"
        )
    is_same_day = np.diff([start.toordinal() for start in table.starts]) == 0
    stated = None if rows.lengths is None else _stated_lengths(rows.lengths[order], gaps, notes)
    if stated is None and rows.lengths is not None:
        reason = "the intervals do not fit between their starts"
        note_if_given(rows.reading, "end_column length_column", reason, notes)
    if stated is not None:
        lengths = stated
    elif meaning == "uneven" and gaps.size:
        lengths = _until_next(gaps, is_same_day)
    else:
        lengths = np.full(order.size, _common_step(gaps, lines, wanted, meaning))
    shortest, longest = spoken(lengths.min()), spoken(lengths.max())
    notes.append(
        f"each row is {shortest}"
        if shortest == longest
        else f"the rows are {shortest} to {longest} long"
    )
    table = table._replace(
        lengths=lengths, calls=table.calls * (lengths / rows.per if rows.per else 1)
    )
    empty = gaps - lengths[:-1]
    midday = (empty > 0) & is_same_day
    # In a day that runs round the clock, a gap may fall on midnight.
    zeros = (empty > 0) & (is_same_day | (empty <= 3 * 3600)) & (meaning == "zero")
    if overnight := int(((empty > 0) & ~is_same_day & ~zeros).sum()):
        notes.append(f"took {counted(overnight, 'gap')} between days for closed hours")
    if zeros.any():
        has_hours = rows.reading.open is not None
        return _gaps_filled(table, np.where(zeros, empty, 0), wanted, has_hours, notes)
    _note_unused_gaps(meaning, empty, gaps, stated is not None, notes)
    if midday.any() and meaning == "uneven":
        notes.append(f"took the gap after {listed(lines[:-1][midday].tolist())} for closed hours")
    if midday.any() and meaning is None:
        where = listed(lines[:-1][midday].tolist())
        is_quiet = np.minimum(table.calls[:-1], table.calls[1:]) < _QUIET
        in_a_row = stated is None and (midday[:-1] & midday[1:]).any()
        if not rows.names_closed_rows and (in_a_row or (midday & is_quiet & (empty <= 1800)).any()):
            raise InputError(
                f"rows are missing after {where}; give `gaps='zero'` if no calls came then, "
                "`gaps='closed'` if you were closed, or `gaps='uneven'` if each row lasts until "
                "the next"
            )
        notes.append(
            f"took the gap after {where} for closed hours, within a day; `gaps` says otherwise"
        )
    return table
