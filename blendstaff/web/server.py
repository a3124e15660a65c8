"""`serve`: the page on this machine's loopback address."""

import socket
import tempfile
import threading
import warnings
import webbrowser
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path

from symbolic.errors import InputError, whole

_LOOPBACK, _USUAL_PORT = "127.0.0.1", 8765


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        raise InputError(f"cannot listen on `port` {port}: {error.strerror}") from None


def serve(
    port: int | None = None,
    *,
    open_browser: bool = True,
    on_ready: Callable[[str], object] = print,
    stop: threading.Event | None = None,
) -> None:
    """Serve the planners' page to this machine alone, until Ctrl-C. It needs the extra `web`.

    Args:
        port: The port, or 0 for any. By default 8765, or any if that is taken.
        open_browser: Whether to open the page.
        on_ready: Called with the address of the page.
        stop: Setting it stops the server, as Ctrl-C does.

    Returns:
        Nothing, once the server has stopped and its uploads are deleted.

    >>> import threading
    >>> stop = threading.Event()
    >>> serve(0, open_browser=False, on_ready=lambda address: stop.set(), stop=stop)
    """
    port = None if port is None else whole("`port`", port, most=65535)
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError('the page needs the extra "web": pip install "blendstaff[web]"')
    import uvicorn

    from blendstaff.web.routes import application

    stop = stop or threading.Event()
    with (
        _listening(port) as listener,
        tempfile.TemporaryDirectory(prefix="blendstaff-", ignore_cleanup_errors=True) as folder,
    ):
        port = listener.getsockname()[1]
        app, address = application(Path(folder), port), f"http://{_LOOPBACK}:{port}/"
        settings = uvicorn.Config(app, log_config=None, ws="none", timeout_graceful_shutdown=2)
        server = uvicorn.Server(settings)
        # On a thread of its own, uvicorn leaves the signals to us.
        thread = threading.Thread(target=server.run, args=([listener],), daemon=True)
        thread.start()
        try:
            on_ready(address)
            if open_browser:
                threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
            while thread.is_alive() and not stop.wait(0.2):
                pass
        except KeyboardInterrupt:
            pass
        finally:
            server.should_exit = True
            thread.join()
    if Path(folder).exists():  # Windows cannot delete a file that is still being read
        warnings.warn(f"could not delete the page's uploads in {folder}", stacklevel=2)
