"""From what the page sends to a `Site` and its answer, and to the command that repeats it."""

from collections.abc import Mapping
from functools import lru_cache

from blendstaff.flags import flag_of
from blendstaff.io.cells import Table
from blendstaff.options import Command
from blendstaff.planning import questions
from blendstaff.planning.history import History, history_of
from blendstaff.planning.preview import log_columns, preview_of
from blendstaff.request.assemble import site_from
from blendstaff.request.site import OPTIONS
from blendstaff.shell import command_line, file_argument
from blendstaff.web import form, views
from blendstaff.web.uploads import Upload
from blendstaff.web.views import View
from numeric._numerics.parallel import Progress
from symbolic.errors import InputError

_WEEK = "typical-week.csv"
Options = Mapping[str, str]


def _taken_by(command: Command, options: Options) -> dict[str, str]:
    return {name: text for name, text in options.items() if command in OPTIONS[name].commands}


def _command(command: Command, file: str | None, options: Options) -> str:
    words = ["blendstaff", command, *([file_argument(file)] if file else [])]
    for name, text in options.items():
        flag = flag_of(name)
        words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return command_line(words)


@lru_cache(maxsize=8)
def _learned(log: Upload, **options: str) -> History:
    """Kept, as a long log takes many seconds to read and every answer starts from it."""
    return history_of(log.path, site_from("history", options))


def _read(upload: Upload, options: Options) -> View:
    if upload.kind == "forecast":
        return views.of_preview(preview_of(site_from("preview", options, upload.path)))
    options = _taken_by("history", options)
    columns = log_columns(upload.path, site_from("history", options).reading)
    try:
        return views.of_history(columns, _learned(upload, **options), problem=None)
    except InputError as error:
        return views.of_history(columns, None, str(error).removeprefix(f"{upload.path}: "))


def _answer(question: Command, upload: Upload | None, options: Options, progress: Progress) -> View:
    if upload is None and question != "agents":
        raise InputError("this needs a forecast or a call log; choose one above")
    forecast: Table | None = upload.path if upload else None
    name, commands, notes = upload.name if upload else None, [], []
    if upload and upload.kind == "log":
        of_the_log = _taken_by("history", options)
        learned = _learned(upload, **of_the_log)
        commands.append(_command("history", name, of_the_log | {"out": _WEEK}))
        forecast, name, notes = learned.week, _WEEK, learned.notes
        options = {name: text for name, text in options.items() if name not in of_the_log}
        options["interval"] = f"{learned.interval_seconds / 60:g}min"
    commands.append(_command(question, name, _taken_by(question, options)))
    answer = questions.answer(site_from(question, options, forecast), progress)
    answer = answer.with_notes(notes)
    return views.of_answer(answer, question, " &&\n".join(commands))


def work(task: str, upload: Upload | None, options: Options, progress: Progress) -> View:
    """Answer one of the page's questions, or else read the file."""
    try:
        if task in form.QUESTIONS:
            return _answer(task, upload, options, progress)
        if upload is None:
            raise InputError("there is no file to read")
        return _read(upload, options)
    except InputError as error:
        if upload is None:
            raise
        raise InputError(str(error).replace(str(upload.path), upload.name)) from None
