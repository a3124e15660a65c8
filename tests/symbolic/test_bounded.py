import hashlib
import itertools
import threading
import time

import pytest

from symbolic import derive_formulas
from symbolic.bounded import attempt, within
from symbolic.theory.symbols import Finv


def forever(step):
    while True:
        step()


@pytest.fixture
def busy_machine():
    """Keeps a core busy outside the interpreter, so that a new thread must wait to run."""
    done, data = threading.Event(), bytes(10**7)

    def churn():
        while not done.is_set():
            hashlib.sha256(data)

    thread = threading.Thread(target=churn, daemon=True)
    thread.start()
    yield
    done.set()
    thread.join()


def test_an_endless_attempt_is_stopped():
    turns = itertools.count()
    assert attempt(0.05, lambda: forever(lambda: next(turns))) is None
    before = next(turns)
    assert attempt(5, lambda: sum(range(10**6))) == 499999500000
    assert next(turns) == before + 1


def test_time_spent_waiting_for_the_processor_does_not_count():
    assert attempt(0.2, lambda: time.sleep(0.5) or "done") == "done"


def test_an_inner_limit_ends_only_its_own_work():
    assert within(60, lambda: attempt(0.01, lambda: forever(int)) or "went on") == "went on"


def test_an_outer_limit_ends_work_that_keeps_setting_limits(busy_machine):
    def step():
        sum(range(30_000))
        attempt(60, int)

    for _ in range(20):
        assert attempt(1e-6, lambda: forever(step)) is None


def test_a_derivation_that_was_stopped_leaves_its_closed_form_to_be_found():
    def hedge(height):
        noise = f"density({height} - abs(x), -1, 1)"
        return derive_formulas("theorem-3", noise)[0].results["gamma"]

    hedge(5)  # so that the stop falls in the derivation, and not in one of sympy's imports
    assert attempt(1e-6, lambda: forever(lambda: hedge(7))) is None
    assert not hedge(7).has(Finv)
