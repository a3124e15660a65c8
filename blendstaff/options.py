"""How an option of the planners' commands is declared.

An option is a field of a dataclass, made with `option`. Its flag, its Python argument, its key in
a site file and its field on the page all come from that one declaration.
"""

import dataclasses
import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from symbolic.errors import InputError, quoted, unknown

Command: TypeAlias = Literal["agents", "plan", "schedule", "assess", "preview", "history", "fit"]
# Where the page shows a field: in sight, under "More settings", or not at all.
Place: TypeAlias = Literal["main", "more", "none"]

QUESTIONS: tuple[Command, ...] = ("agents", "plan", "schedule", "assess")
_LONGEST_TEXT = 10_000


@dataclass(frozen=True)
class Kind:
    """A kind of value.

    Attributes:
        parse: Takes the option's name in backticks and what the user gave. It returns the checked
            value, or raises `InputError`.
        annotation: The Python type of what the user may give.
        placeholder: What stands for the value in `--help`.
        choices: The only values allowed, if there are few.
        form: "list" if a flag may be repeated, "switch" if it takes no value, "file" for a path.
    """

    parse: Callable[[str, Any], Any]
    annotation: str
    placeholder: str = ""
    choices: tuple[str, ...] = ()
    form: Literal["value", "list", "switch", "file"] = "value"


@dataclass(frozen=True)
class Option:
    """One thing that a planner may set.

    Attributes:
        kind: What its value is.
        label: Its name on the page.
        help: One sentence that says what it is. Other options are named in backticks.
        commands: Those that take it.
        default: What it is if it is not given, as a user would write it.
        place: Where the page shows it.
        example: What the page's example fills in.
        replaces: Other ways to say the same. Giving this one overrides those in a site file.
        name: The argument, the flag and the site file's key; by default the name of the field.
        field: The name of its field.
    """

    kind: Kind
    label: str
    help: str
    commands: Collection[Command]
    default: object = None
    place: Place = "main"
    example: str = ""
    replaces: tuple[str, ...] = ()
    name: str = ""
    field: str = ""

    def parse(self, value: object) -> Any:
        """The checked value of what a user gave."""
        return self.kind.parse(f"`{self.name}`", value)


def option(kind: Kind, *, unset: object = None, **description: Any) -> Any:
    """A dataclass field that is an `Option`. Without a `default`, it is `unset` until given."""
    declared = Option(kind, **description)
    value = unset if declared.default is None else declared.parse(declared.default)
    return dataclasses.field(default=value, metadata={"option": declared})


def options_of(section: Any) -> list[Option]:
    """The options that a dataclass declares, in its order."""
    options = []
    for field in dataclasses.fields(section):
        if declared := field.metadata.get("option"):
            name = declared.name or field.name
            options.append(dataclasses.replace(declared, name=name, field=field.name))
    return options


def documented(docstring: str | None, helps: Mapping[str, str]) -> str:
    """A docstring, with a line of help for each name in place of its line "{options}"."""
    lines = [f"{name}: {help}" for name, help in helps.items()]
    return inspect.cleandoc(docstring or "").replace("{options}", "\n    ".join(lines))


def one_of(*choices: str) -> Kind:
    """One of a few words."""

    def parse(name: str, value: object) -> object:
        if not isinstance(value, str) or value not in choices:
            raise unknown(name, value, choices)
        return value

    words = ", ".join(f'"{choice}"' for choice in choices)
    return Kind(parse, f"Literal[{words}]", choices=choices)


def _text(name: str, value: object) -> str:
    """A whole number counts as text, as a column may be named by its position."""
    is_text = isinstance(value, str | int) and not isinstance(value, bool)
    if not is_text or len(str(value)) > _LONGEST_TEXT:
        raise InputError(f"{name} must be a line of text, not {quoted(value)}")
    return str(value)


def text(placeholder: str) -> Kind:
    """Any line of text."""
    return Kind(_text, "str", placeholder)


# It is checked when it is read.
TABLE = Kind(lambda _, table: table, "Table", "FILE", form="file")
