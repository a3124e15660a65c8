"""Keeps other sites out: they could reach loopback through the user's own browser."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
_HEADERS = {
    "content-security-policy": _POLICY,
    "x-content-type-options": "nosniff",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
}


class OwnPageOnly:
    """Refuses a foreign Host or Origin, and lets the page load nothing from elsewhere."""

    def __init__(self, app: ASGIApp, port: int) -> None:
        ending = "" if port == 80 else f":{port}"
        self._app, self._hosts = app, [name + ending for name in ("127.0.0.1", "localhost")]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_policy(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        app = self._app
        if scope["type"] == "http":
            headers = Headers(scope=scope)
            host = headers.get("host", "").lower()
            if host not in self._hosts or headers.get("origin") not in (None, f"http://{host}"):
                app = PlainTextResponse("This server answers only its own page.", 403)
        await app(scope, receive, send_with_policy)
