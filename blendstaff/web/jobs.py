"""Work on a thread of its own, which reports its progress and can be cancelled."""

import logging
import secrets
import threading
from collections.abc import Callable

from blendstaff.web.views import View
from numeric._numerics.parallel import Progress
from symbolic.errors import InputError

_MOST_RUNNING, _MOST_KEPT = 6, 24


class _Cancelled(BaseException):
    """No `Exception`, so that no solver takes it for a failure to work around."""


class Job:
    """Ends with a `view`, with an `error`, or cancelled."""

    def __init__(self, work: Callable[[Progress], View]) -> None:
        self.view: View | None = None
        self.error: str | None = None
        self.share, self.is_cancelled, self.ended = 0.0, False, threading.Event()
        threading.Thread(target=self._run, args=(work,), daemon=True).start()

    def _report(self, done: float, total: float) -> None:
        if self.is_cancelled:
            raise _Cancelled
        self.share = done / total

    def _run(self, work: Callable[[Progress], View]) -> None:
        try:
            self.view = work(self._report)
        except _Cancelled:
            pass
        except InputError as error:
            self.error = str(error)
        except Exception:
            logging.getLogger(__name__).exception("a job failed")
            self.error = "blendstaff itself failed here; the terminal that runs it has the details"
        finally:
            self.ended.set()


class Jobs(dict[str, Job]):
    """The latest few, by their keys."""

    def start(self, work: Callable[[Progress], View]) -> str:
        """Begin `work`, and return the key to it."""
        ended = [key for key, job in self.items() if job.ended.is_set()]
        if len(self) - len(ended) >= _MOST_RUNNING:
            raise InputError("earlier runs are still stopping; try again in a moment")
        for key in ended[:-_MOST_KEPT]:
            del self[key]
        self[key := secrets.token_hex(16)] = Job(work)
        return key
