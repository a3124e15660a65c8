"""How far Erlang-A lies from its fluid limit, at every load and every real number of servers."""

import sympy as sp

from proofs_check import facts
from proofs_check.facts import BLOCKED, SQUARE, WAITING
from proofs_check.paper.proofs.notation import K, load
from proofs_check.prover.argument import Argument
from proofs_check.prover.language import Statement
from proofs_check.symbols import A, N, R, define, plus, v
from proofs_check.theorems import theorem

lost = A(R, N)
idle = define("I", lost - R + N)


@theorem(
    "lost-times-idle",
    Statement(
        "In Erlang-A with any real N ≥ 0, the load A that hangs up and the idle servers I are not "
        "negative, and A·I ≤ K²R.",
        [lost >= 0, idle >= 0, lost * idle <= K**2 * R],
    ),
)
def lost_times_idle(p: Argument) -> None:
    balance, variance = facts.queue_balance(R, N), facts.queue_variance(R, N)
    queue, free = define("Q", lost / v**2), define("I₁", N - R + R * BLOCKED)
    idle_square = define("I₂", R + (R - N) * (queue - idle) - v**2 * SQUARE)
    share = p.show(
        "Let I₁ be the mean of the idle servers while nobody waits. By the first balance equation,",
        sp.Eq(idle, (1 - WAITING) * free),
        balance,
    )
    erlang_b = p.show(
        "As I₁ = Rτ − 1, the two bounds on τ give",
        [free >= 0, BLOCKED * (free + 1) <= 1],
        facts.erlang_b(R, N),
    )
    square = p.show(
        "For a whole N, I₂ is the mean square of the idle servers. For any N, the second balance "
        "equation gives",
        sp.Eq(idle_square, (1 - WAITING) * (free**2 + R * (1 - BLOCKED * (free + 1)))),
        balance,
    )
    idle_side = p.show(
        "So the Cauchy–Schwarz inequality holds on the idle side too:",
        idle**2 <= (1 - WAITING) * idle_square,
        share,
        square,
        erlang_b,
        variance,
    )
    busy_side = p.show(
        "On the busy side it reads", [queue > 0, queue**2 <= WAITING * SQUARE], variance
    )
    both = p.show(
        "Add the two sides: for 0 < W < 1, (x + y)² is at most x²/(1 − W) + y²/W.",
        (idle + v * queue) ** 2 <= idle_square + v**2 * SQUARE,
        idle_side,
        busy_side,
        variance,
    )
    p.conclude(
        "As R − N = v²Q − I, the squares cancel and leave (1 + v)²Q·I ≤ R. Multiply by v².",
        both,
        share,
        erlang_b,
        variance,
    )


@theorem(
    "queue-above-fluid",
    Statement(
        "At a load X, the load that hangs up exceeds (X − N)⁺ by at most K√X, and by at most "
        "K²X over the distance of N from X. It is never less.",
        [
            plus(load - N) <= A(load, N),
            A(load, N) <= plus(load - N) + K * sp.sqrt(load),
            (A(load, N) - plus(load - N)) * abs(load - N) <= K**2 * load,
        ],
    ),
)
def queue_above_fluid(p: Argument) -> None:
    excess = define("Y", A(load, N) - plus(load - N))
    product = p.show(
        "The load that hangs up and the idle servers differ by X − N, so the smaller of them is "
        "the excess Y.",
        [excess >= 0, excess * (excess + abs(load - N)) <= K**2 * load],
        p.use(lost_times_idle, {R: load}),
        facts.no_load(load, N),
    )
    p.conclude("Drop either term of the bracket.", product)
