"""From what the page sends to a call of the Python API, and to the command that repeats it."""

import inspect
import shlex
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from blendstaff.flags import flag_of
from blendstaff.io.reading import Reading
from blendstaff.planning.agents import agents
from blendstaff.planning.history import History, history
from blendstaff.planning.planner import plan
from blendstaff.planning.preview import log_columns, preview
from blendstaff.planning.scheduling import schedule
from blendstaff.web import form, views
from blendstaff.web.uploads import Upload
from blendstaff.web.views import View
from numeric._numerics.parallel import Progress
from symbolic.errors import InputError

QUESTIONS: dict[str, Callable[..., Any]] = {"agents": agents, "schedule": schedule, "plan": plan}
_READING = {*form.COLUMNS, *(field.name for field in form.READING)}
_WEEK = "typical-week.csv"
Options = Mapping[str, str]


def takes(function: Callable[..., object], name: str) -> bool:
    """Whether `function` has an argument of that name."""
    return name in inspect.signature(function).parameters


def _arguments(function: Callable[..., object], options: Options) -> dict[str, Any]:
    return {name: text for name, text in options.items() if takes(function, name)}


def _command(task: str, file: str | None, options: Options) -> str:
    words = ["blendstaff", task]
    if file:
        words.append(f"./{file}" if file.startswith("-") else file)
    for name, text in options.items():
        flag = flag_of(name)
        words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return shlex.join(words)


@lru_cache(maxsize=8)
def _learned(log: Upload, reading: Reading, **arguments: Any) -> History:
    """Kept, as a long log takes many seconds to read and every answer starts from it."""
    return history(log.path, **arguments, reading=reading)


def _read(upload: Upload, options: Options) -> View:
    reading, problem = Reading.from_options(options), None
    if upload.kind == "forecast":
        found = preview(upload.path, **_arguments(preview, options), reading=reading)
        return views.of_preview(found)
    columns, learned = log_columns(upload.path, reading), None
    try:
        learned = _learned(upload, reading, **_arguments(history, options))
    except InputError as error:
        problem = str(error).removeprefix(f"{upload.path}: ")
    return views.of_history(columns, learned, problem)


def _answer(task: str, upload: Upload | None, options: Options, progress: Progress) -> View:
    function, commands, notes = QUESTIONS[task], [], []
    arguments = _arguments(function, options)
    settings = {name: text for name, text in options.items() if name in _READING}
    source, name = (upload.path, upload.name) if upload else (None, None)
    needed = [
        each.name
        for each in inspect.signature(function).parameters.values()
        if each.default is each.empty
    ]
    if "forecast" in needed and upload is None:
        raise InputError("this needs a forecast or a call log; choose one above")
    if missing := [each for each in needed if each not in ("forecast", *arguments)]:
        raise InputError(f"`{missing[0]}` is needed")
    if upload and upload.kind == "log":
        own = _arguments(history, options)
        learned = _learned(upload, Reading.from_options(settings), **own)
        commands.append(_command("history", name, own | settings | {"out": _WEEK}))
        source, name, settings, notes = learned.week, _WEEK, {}, learned.notes  # type: ignore[assignment]
        arguments["interval"] = f"{learned.interval_seconds / 60:g}min"
    commands.append(_command(task, name, arguments | settings))
    if takes(function, "progress"):
        arguments["progress"] = progress
    found = function(source, **arguments, reading=Reading.from_options(settings))
    return views.of_answer(replace(found, notes=[*notes, *found.notes]), " &&\n".join(commands))


def work(task: str, upload: Upload | None, options: Options, progress: Progress) -> View:
    """Read the file, or answer one of the `QUESTIONS`."""
    try:
        if task in QUESTIONS:
            return _answer(task, upload, options, progress)
        if upload is None:
            raise InputError("there is no file to read")
        return _read(upload, options)
    except InputError as error:
        if upload is None:
            raise
        raise InputError(str(error).replace(str(upload.path), upload.name)) from None
