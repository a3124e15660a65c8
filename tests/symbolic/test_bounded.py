import itertools
import time

from symbolic import as_noise
from symbolic.bounded import attempt
from symbolic.distributions import closed_forms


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


def test_a_time_out_is_not_remembered_as_the_lack_of_a_closed_form(monkeypatch):
    noise = as_noise("density(7 - x^2, -1, 1)")
    with monkeypatch.context() as patch:
        patch.setattr(closed_forms, "SECONDS", 0.01)
        patch.setattr(
            closed_forms, "_integrated", lambda _: [step for step in itertools.count() if step < 0]
        )
        assert closed_forms.closed_forms(noise) == ()
    assert closed_forms.closed_forms(noise)
