"""Counts of work done, which do not depend on the machine as times do."""

import numpy as np


def watch(monkeypatch, owner, name):
    """A list that gets the positional arguments of each call from now on."""
    calls, function = [], getattr(owner, name)

    def watched(*arguments, **named):
        calls.append(arguments)
        return function(*arguments, **named)

    monkeypatch.setattr(owner, name, watched)
    return calls


def recorded(function):
    """`function`, with `calls`: a copy of the first argument of each."""

    def recording(first, *more):
        recording.calls.append(np.copy(first))
        return function(first, *more)

    recording.calls = []
    return recording
