"""The fields of the page, from the declared options. A request may set these, and nothing else."""

import re
from collections.abc import Iterable

from blendstaff.flags import flag_of
from blendstaff.io.reading import COLUMN, READING_OPTIONS
from blendstaff.options import Command, Option, options_of
from blendstaff.request.site import SECTIONS, SITE_OPTIONS
from symbolic.errors import NAMED_ARGUMENT

QUESTIONS: tuple[Command, ...] = ("agents", "schedule", "plan")
# Each kind of upload, with the command that reads it.
READERS: dict[str, Command] = {"forecast": "preview", "log": "history"}


def _taken_by(commands: Iterable[Command], options: Iterable[Option]) -> list[Option]:
    """No path is among them: the page must not make the server read a file of its choosing."""
    return [
        each
        for each in options
        if each.kind.form != "file" and not set(commands).isdisjoint(each.commands)
    ]


def _placed(options: Iterable[Option], place: str) -> list[Option]:
    return [each for each in _taken_by(QUESTIONS, options) if each.place == place]


_BY_SECTION = {section.title: _placed(options_of(section), "main") for section in SECTIONS}
GROUPS = {title: options for title, options in _BY_SECTION.items() if options}
MORE = _placed(SITE_OPTIONS, "more")
FILE_SETTINGS = _taken_by(READERS.values(), READING_OPTIONS)
ROLES = [each for each in FILE_SETTINGS if each.kind is COLUMN]
READING = [each for each in FILE_SETTINGS if each not in ROLES and each.place != "none"]
FIELDS = {each.name: each for each in (*_placed(SITE_OPTIONS, "main"), *MORE, *FILE_SETTINGS)}


def questions_for(option: Option) -> str:
    """The questions under which a field is shown."""
    return " ".join(question for question in QUESTIONS if question in option.commands)


def uploads_for(option: Option) -> str:
    """The kinds of upload with which a setting for files is shown."""
    return " ".join(kind for kind, reader in READERS.items() if reader in option.commands)


def hint_for(option: Option) -> str:
    """The help under a field."""
    default = "" if option.default is None else f" The default is {option.default}."
    return in_labels(option.help) + default


def in_labels(text: str) -> str:
    """The library's words as a sentence of the page, which names each argument by its label."""

    def label(match: re.Match[str]) -> str:
        name, value = match.groups()
        if name not in FIELDS:  # such as a second file, which only the command takes
            return f"{flag_of(name)} (in the command only)"
        if FIELDS[name] in ROLES or name == "ignore_columns":
            return f"“{FIELDS[name].label}” under “Read as”"
        return f"“{FIELDS[name].label}{'' if value is None else f': {value}'}”"

    return NAMED_ARGUMENT.sub(label, text)


def field_of(error: str) -> str | None:
    """The field that an error is about."""
    return next((name for name, _ in NAMED_ARGUMENT.findall(error) if name in FIELDS), None)
