"""The arguments of the planners' Python functions, made from the declared options."""

import functools
from collections.abc import Callable
from inspect import Parameter, signature
from typing import Any

from blendstaff.options import Command, documented, options_of
from blendstaff.request.site import GROUPS, SITE_OPTIONS

# The arguments that are no options.
_HELP = {
    "forecast": "A CSV, TSV or workbook file, a list of dicts, a dict of columns or a data frame.",
    "contracts": "Groups of employees, each a dict with the keys of [[contracts]] in a site file.",
    "pools": "Groups of flexible workers, each a dict with the keys of [[pools]] in a site file.",
    "site": "A site file, whose keys are these arguments. An argument overrides the file.",
    "reading": "What settles an ambiguous file.",
    "progress": "Called with the work done and the work in all.",
}


def _keyword(name: str, annotation: str, default: object = None) -> Parameter:
    annotation = f"{annotation} | None" if default is None else annotation
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _group_arguments(command: Command) -> list[str]:
    return [
        kind
        for kind, section in GROUPS.items()
        if any(command in each.commands for each in options_of(section))
    ]


def with_options(command: Command) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Let a function's `**options` be those of a command, in its signature and its docstring.

    The function gets only the options that were passed, so a default never overrides a site file.
    """
    options = [each for each in SITE_OPTIONS if command in each.commands]
    added = [_keyword(each.name, each.kind.annotation, each.default) for each in options]
    added += [_keyword(kind, "Sequence[Mapping[str, Any]]") for kind in _group_arguments(command)]

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        own = signature(function)
        forecast, *others, _ = own.parameters.values()
        whole = own.replace(parameters=[forecast, *added, *others])

        @functools.wraps(function)
        def checked(*arguments: Any, **named: Any) -> Any:
            try:
                whole.bind(*arguments, **named)
            except TypeError as error:
                raise TypeError(f"{command}() {error}") from None
            return function(*arguments, **named)

        checked.__signature__ = whole  # type: ignore[attr-defined]
        helps = _HELP | {each.name: each.help for each in options}
        described = {name: helps[name] for name in whole.parameters}
        checked.__doc__ = documented(function.__doc__, described)
        return checked

    return decorate
