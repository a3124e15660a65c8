"""Notes on settings that a file gave no occasion to use."""

from blendstaff.io.reading import Reading

# One `Reading` serves a forecast, its profile and its attendance, any of which may need these.
_SHARED_BY_FILES = ("decimal", "encoding")


def note_unused(field: str, reason: str, notes: list[str]) -> None:
    """Say that a field of `Reading` had no effect. The first reason for it is the one kept."""
    where = " for this file" if field in _SHARED_BY_FILES else ""
    opening = f"`{field}` was not used{where}: "
    if not any(note.startswith(opening) for note in notes):
        notes.append(opening + reason)


def note_if_given(reading: Reading, fields: str, reason: str, notes: list[str]) -> None:
    """`note_unused` for those of `fields`, with spaces between them, that the user set."""
    for field in fields.split():
        if getattr(reading, field) is not None:
            note_unused(field, reason, notes)
