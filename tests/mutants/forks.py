"""Jobs that each run in a fork of this process, so that nothing they change is left behind."""

import os
import pickle
import tempfile


def in_forks(function, jobs, workers):
    """Yields each job with its result, as they end. The result is None if the fork died."""
    running = {}

    def ended():
        while (child := os.wait()[0]) not in running:
            pass
        job, file = running.pop(child)
        with file:
            file.seek(0)
            answer = file.read()
        return job, pickle.loads(answer) if answer else None

    for job in jobs:
        file = tempfile.TemporaryFile()  # noqa: SIM115 (`ended` closes it)
        if (child := os.fork()) == 0:
            try:
                file.write(pickle.dumps(function(job)))
                file.flush()
            finally:
                os._exit(0)
        running[child] = job, file
        if len(running) == workers:
            yield ended()
    while running:
        yield ended()
