"""What the page may ask of the server."""

import json
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from blendstaff.reports.pages import render_page
from blendstaff.web import form, tasks
from blendstaff.web.guard import OwnPageOnly
from blendstaff.web.jobs import Job, Jobs
from blendstaff.web.uploads import LARGEST, Uploads, too_large
from blendstaff.web.views import mistake
from symbolic.errors import InputError
from symbolic.results import briefly

_LARGEST_REQUEST, _POLL_SECONDS = 2**16, 0.3
_TYPES = {
    ".css": "text/css",
    ".csv": "text/csv",
    ".html": "text/html",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_STATIC = {
    **{name: f"web/static/{name}" for name in ("page.css", "page.js", "server.js", "show.js")},
    "example.csv": "samples/synthetic_week.csv",
}
_CHART_POLICY = "default-src 'none'; style-src 'unsafe-inline'"


def _json(content: Any, status: int = 200) -> Response:
    """In ASCII, because users' text may hold half a surrogate pair."""
    return Response(json.dumps(content, allow_nan=False), status, media_type="application/json")


async def _page(_: Request) -> Response:
    limits = {kind: [size, too_large(kind)] for kind, size in LARGEST.items()}
    return HTMLResponse(render_page("planner.html", "blendstaff.web", form=form, limits=limits))


async def _static(request: Request) -> Response:
    if (name := request.path_params["name"]) not in _STATIC:
        raise HTTPException(404)
    content = files("blendstaff").joinpath(_STATIC[name]).read_bytes()
    return Response(content, media_type=_TYPES[Path(name).suffix])


async def _upload(request: Request) -> Response:
    if (kind := request.path_params["kind"]) not in LARGEST:
        raise HTTPException(404)
    name = request.query_params.get("name", "")
    try:
        return _json({"file": await request.app.state.uploads.add(name, kind, request.stream())})
    except InputError as error:
        return _json({"error": mistake(str(error))}, 413)
    except OSError as error:
        return _json({"error": mistake(f"the file could not be kept: {error.strerror}")}, 507)


async def _order(request: Request) -> tuple[str, str | None, dict[str, str]]:
    """The task, the key of the file, and the fields that are filled."""
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _LARGEST_REQUEST:
            raise InputError("the fields hold too much text")
    try:
        order = json.loads(body)
        task, file = order["task"], order.get("file")
        options = {name: text.strip() for name, text in order["options"].items()}
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise InputError("a request is JSON, with a task and options that are text") from None
    if task not in ("read", *form.QUESTIONS) or not isinstance(file, str | None):
        raise InputError("there is no such task or file")
    if foreign := options.keys() - form.FIELDS.keys():
        raise InputError(f"the page has no field {briefly(min(foreign))}")
    return task, file, {name: text for name, text in options.items() if text}


async def _start(request: Request) -> Response:
    task, file, options = await _order(request)
    upload = None if file is None else request.app.state.uploads[file]
    return _json({"job": request.app.state.jobs.start(partial(tasks.work, task, upload, options))})


def _job(request: Request) -> Job:
    if (job := request.app.state.jobs.get(request.path_params["job"])) is None:
        raise HTTPException(404, "The server no longer has this result. Run it again.")
    return job


async def _state(request: Request) -> Response:
    job = _job(request)
    job.is_cancelled |= request.method == "DELETE"
    if not await run_in_threadpool(job.ended.wait, _POLL_SECONDS):
        return _json({"state": "running", "share": job.share})
    if job.error is not None:
        return _json({"state": "failed", "error": mistake(job.error)})
    return _json(
        {"state": "done", "view": job.view.content} if job.view else {"state": "cancelled"}
    )


def _file(request: Request) -> Response:
    view, name = _job(request).view, request.path_params["name"]
    if view is None or name not in view.files:
        raise HTTPException(404)
    headers = {"content-disposition": f'attachment; filename="{name}"'}
    if name.endswith(".svg"):
        headers = {"content-security-policy": _CHART_POLICY}
    return Response(view.files[name](), headers=headers, media_type=_TYPES[Path(name).suffix])


def _refusal(_: Request, error: Exception) -> Response:
    return _json({"error": mistake(str(error))}, 400)


def application(folder: Path, port: int) -> Starlette:
    """The page on `port`, which keeps its uploads in `folder`."""
    app = Starlette(
        routes=[
            Route("/", _page),
            Route("/static/{name}", _static),
            Route("/uploads/{kind}", _upload, methods=["POST"]),
            Route("/jobs", _start, methods=["POST"]),
            Route("/jobs/{job}", _state, methods=["GET", "DELETE"]),
            Route("/jobs/{job}/{name}", _file),
        ],
        middleware=[Middleware(OwnPageOnly, port=port)],
        exception_handlers={InputError: _refusal, ClientDisconnect: _refusal},
    )
    app.state.uploads, app.state.jobs = Uploads(folder), Jobs()
    return app
