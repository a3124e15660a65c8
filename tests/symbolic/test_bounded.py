from symbolic.bounded import attempt


def test_an_endless_attempt_is_stopped():
    turns = []

    def endless():
        while True:
            turns[:] = [turns[0] + 1 if turns else 0]

    assert attempt(0.05, endless) is None
    before = turns[0]
    assert attempt(5, lambda: sum(range(10**6))) == 499999500000
    assert turns[0] == before
