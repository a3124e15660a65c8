"""The cheapest schedule that a search finds when queues carry over between intervals.

The search has three stages:

1. Give each interval its effective arrival rate: that at which its steady state matches the
   carried queue. Solve the steady program at those rates, and again at the rates of its answer.
2. Repair the answer, by adding workers until the targets hold in the carried queue.
3. Prune it: remove each worker who can be spared, and on a small site move workers to free one.
"""

import numpy as np

from numeric._numerics.arrays import Array, Integers
from numeric.evaluation.carried import Figure, with_arrival_rates
from numeric.scheduling.deadline import Deadline
from numeric.scheduling.duties import Duties
from numeric.scheduling.effort import Effort, is_small
from numeric.scheduling.exchange import Exchange
from numeric.scheduling.goals import Goals
from numeric.scheduling.local_search import LocalSearch, Move, after
from numeric.scheduling.steady import SteadySearch
from numeric.scheduling.trials import Samplers, Trial, Trials

_THOROUGH_TURNS = 3  # of the program at effective rates; further ones seldom gain
_MOST_REPAIRS = 60
_MOST_CONFIRMATIONS = 5
# A missed interval's rate is raised by this share at first, and by more at each further repair.
_FIRST_PUSH, _PUSH_GROWTH = 2e-4, 1.5
_HOPELESS = 10  # times the busiest interval's rate: a repair that needs more is stuck at a cap
_MISJUDGED_SHARE = 0.05  # of a duty's cost: how wrong effective rates may be about a move's gain

Rates = dict[Figure, Array]


class CarriedSearch:
    """One search for the cheapest schedule that meets the goals in the carried queue.

    Attributes:
        best: The cheapest valid trial so far, if there is one.
    """

    def __init__(
        self, duties: Duties, goals: Goals, samplers: Samplers, effort: Effort, deadline: Deadline
    ) -> None:
        self._duties = duties
        self._goals = goals
        self._effort = effort
        self._deadline = deadline
        self._trials = Trials(duties, goals, samplers, deadline.heartbeat)
        self._best_exact: Trial | None = None  # the best that was followed through every interval
        self.best: Trial | None = None

    def run(self, start: Integers, thorough: bool) -> None:
        """Search from the schedule `start`. If `thorough`, spend more time on small gains."""
        trial = self._trials.exact(start)
        self._keep(trial)
        is_certain = trial.replay.sampler.is_certain
        trial = self._match_rates(trial, _THOROUGH_TURNS if thorough or is_certain else 1)
        self._repair(trial)
        # By cost alone, what one worker more or less changes is lost in the sampling error.
        if self._goals.limits or (thorough and is_certain):
            self._prune()
        if self._goals.limits:
            # With sampled days, one worker's worth of service is within their margin.
            if is_certain and not self._duties.has_pool and is_small(self._duties, self._goals):
                self._exchange()
            self._confirm()

    def _keep(self, trial: Trial | None) -> bool:
        """Make a trial the best, if it is valid and cheaper, and say whether it was."""
        is_cheaper = trial is not None and (self.best is None or trial.cost < self.best.cost - 1e-9)
        if trial is None or not is_cheaper or not trial.is_valid:
            return False
        self.best = trial
        if trial.is_exact:
            self._best_exact = trial
        return True

    # Stage 1: effective arrival rates.

    def _effective_rates(self, trial: Trial) -> Rates:
        figures: list[Figure] = [limit.target.measure for limit in self._goals.limits]
        if self._goals.cost:
            figures.append("cost")
        return {figure: trial.replay.effective_arrival_rates(figure) for figure in figures}

    def _goals_at(self, rates: Rates) -> Goals:
        goals = self._goals
        adjusted = {name: with_arrival_rates(goals.problem, each) for name, each in rates.items()}
        return Goals.of(goals.problem, goals.days, goals.caps, goals.by_day, adjusted)

    def _solved(self, goals: Goals) -> Integers | None:
        """The steady program's schedule for these goals, if it finds one."""
        if goals.out_of_reach():
            return None
        search = SteadySearch(self._duties, goals, self._effort, self._deadline)
        search.run()
        return search.best

    def _match_rates(self, trial: Trial, turns: int) -> Trial:
        for _ in range(turns):
            if not self._deadline.has_time():
                break
            counts = self._solved(self._goals_at(self._effective_rates(trial)))
            if counts is None or np.array_equal(counts, trial.counts):
                break
            trial = self._trials.near(trial, counts)
            self._keep(trial)
        return trial

    # Stage 2: repair.

    def _meeting(self, goals: Goals, counts: Integers) -> Integers | None:
        """A schedule that meets these steady goals, and is near the given one if it can be."""
        counts = LocalSearch(self._duties, goals).improved(counts, lambda: True)
        # A confidence can make a target a step, which one worker at a time does not climb.
        is_stuck = goals.missed(goals.measures(self._duties.staff(counts))).any()
        return self._solved(goals) if is_stuck else counts

    def _repair(self, trial: Trial) -> None:
        """Add workers until the targets hold. The rates only ever rise, so it cannot circle."""
        rates: Rates = {}
        for turn in range(_MOST_REPAIRS):
            if not trial.missed.any():
                break
            push = 1 + _FIRST_PUSH * _PUSH_GROWTH**turn * trial.missed
            for figure, own in self._effective_rates(trial).items():
                highest = np.maximum(rates.get(figure, own), own)
                rates[figure] = highest if figure == "cost" else highest * push
            if (
                max(each.max() for each in rates.values())
                > _HOPELESS * self._goals.problem.rates.max()
            ):
                break
            counts = self._meeting(self._goals_at(rates), trial.counts)
            if counts is None:
                break
            trial = self._trials.near(trial, counts)
        self._keep(trial)

    def _confirm(self) -> None:
        """Follow the best through every interval, as small changes were not followed on."""
        for _ in range(_MOST_CONFIRMATIONS):
            if self.best is None or self.best.is_exact:
                return
            trial = self._trials.exact(self.best.counts)
            self.best = self._best_exact
            self._repair(trial)
        self.best = self._best_exact

    # Stage 3: pruning.

    def _promising_moves(self, trial: Trial) -> list[Move]:
        """Every removal that could save, and under customers' costs the additions that may."""
        duties, used = self._duties, np.flatnonzero(trial.counts)
        if not self._goals.cost:
            return [Move(removed=place) for place in used[np.argsort(-duties.costs[used])].tolist()]
        goals, staff = self._goals_at(self._effective_rates(trial)), trial.staff
        now = goals.customer_costs(staff)

        def loss(sign: int) -> Array:
            """What one worker more or less on each duty costs, as a share of the duty's wages."""
            if_fixed = duties.sums(goals.customer_costs(staff.plus(sign, 0)) - now)
            if_flexible = duties.sums(goals.customer_costs(staff.plus(0, sign)) - now)
            return sign + np.where(duties.is_flexible, if_flexible, if_fixed) / duties.costs

        removing, adding = loss(-1), loss(1)
        moves = [Move(removed=i, cost_change=removing[i]) for i in used.tolist()]
        moves += [Move(added=i, cost_change=adding[i]) for i in range(len(duties))]
        doubt = _MISJUDGED_SHARE if trial.replay.sampler.is_certain else 0
        promising = [move for move in moves if move.cost_change < doubt]
        return sorted(promising, key=lambda move: move.cost_change)[: 2 * used.size]

    def _make(self, move: Move) -> bool:
        """Make a move on the best schedule if that leaves it valid and cheaper."""
        assert self.best is not None
        counts = after(self.best.counts, [move])
        if counts.min() < 0:
            return False
        return self._keep(self._trials.near_if_it_holds(self.best, counts))

    def _prune(self) -> None:
        """Repeat each promising move for as long as it gains, until none does."""
        before = None
        while self.best is not None and self.best is not before and self._deadline.has_time():
            before = self.best
            for move in self._promising_moves(before):
                while self._deadline.has_time() and self._make(move):
                    pass

    def _exchange(self) -> None:
        exchange = Exchange(self._duties, self._goals, self._trials, self._deadline)
        while self.best is not None and self._deadline.has_time():
            if not self._keep(exchange.cheaper_than(self.best)):
                return
            self._prune()
