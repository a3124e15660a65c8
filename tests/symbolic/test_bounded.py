import time

from symbolic import derive_formulas
from symbolic.bounded import attempt
from symbolic.theory.symbols import Finv


def test_an_endless_attempt_is_stopped():
    turns = []

    def endless():
        while True:
            turns[:] = [turns[0] + 1 if turns else 0]

    assert attempt(0.05, endless) is None
    before = turns[0]
    assert attempt(5, lambda: sum(range(10**6))) == 499999500000
    assert turns[0] == before


def test_time_spent_waiting_for_the_processor_does_not_count():
    assert attempt(0.2, lambda: time.sleep(0.5) or "done") == "done"


def test_a_derivation_that_was_stopped_leaves_its_closed_form_to_be_found():
    def hedge():
        return derive_formulas("theorem-3", "density(7 - abs(x), -1, 1)")[0].results["gamma"]

    assert attempt(1e-6, lambda: [hedge(), time.sleep(0.1), hedge()]) is None
    assert not hedge().has(Finv)
