"""The page's server on a thread, and a Chromium to drive it."""

import queue
import shutil
import threading
from contextlib import contextmanager

from blendstaff import serve


@contextmanager
def serving():
    stop, addresses = threading.Event(), queue.Queue()
    options = {"open_browser": False, "on_ready": addresses.put, "stop": stop}
    thread = threading.Thread(target=serve, args=(0,), kwargs=options)
    thread.start()
    try:
        yield addresses.get(timeout=60)
    finally:
        stop.set()
        thread.join()


def chromium(playwright):
    """The system's, or else Playwright's own."""
    return playwright.chromium.launch(executable_path=shutil.which("chromium"))
