"""Independent tasks, run here or on any `concurrent.futures` executor."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future
from typing import TypeVar

Task = TypeVar("Task")
Result = TypeVar("Result")
# Called with the work done so far and the work in all.
Progress = Callable[[float, float], None]

_AHEAD = 256  # tasks in flight: enough to feed a cluster, and a bound on memory


def results_in_order(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Generator[Result, None, None]:
    """Yield `function(task)` for each task, in order, wherever it ran."""
    pending: deque[Future[Result]] = deque()
    try:
        for done, task in enumerate(tasks):
            if progress:
                progress(done, len(tasks))
            if executor is None:
                yield function(task)
                continue
            for waiting in tasks[done + len(pending) : done + _AHEAD]:
                pending.append(executor.submit(function, waiting))
            yield pending.popleft().result()
    finally:
        for future in pending:
            future.cancel()
