"""A formula at one example, computed with no help from its proof.

Means are sums, derivatives are differences, and the queue is the solvers' own Erlang-A. Each side
of a relation is computed twice, coarsely and finely, and sides that differ by less than the error
of that are too close to call.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from scipy import integrate, optimize

from numeric._numerics.arrays import Array
from numeric.distributions.noise import Law
from numeric.model import Supply
from numeric.queueing.erlang import erlang_a
from proofs_check.oracle import Oracle
from proofs_check.prover import terms
from proofs_check.prover.language import COMPARISONS, OPPOSITES, Statement, domain
from symbolic.precision import Real, context_for
from symbolic.theory.symbols import F, Finv, L, delta, epsilon, f, sigma_derivative

Scope = Mapping[sp.Symbol, Any]

LENGTHS = "T_i"  # the name, among the values of an example, of the lengths of its periods
# Errors, as shares of the largest term in a relation.
_IN_FLOATS, _IN_MPMATH = 1e-9, 1e-20
_SAFETY = 10  # times the difference between the coarse value and the fine one
_CELLS = {1: 256, 2: 32}  # of a noise, for a mean over one noise and over two; finely, twice that
_STEPS = {1: 1e-5, 2: 1e-4}  # of a difference quotient, by its order; others take 1e-2
_SPREADS = {sigma_derivative(order): order for order in range(3)}


class _UndefinedError(Exception):
    pass


@lru_cache(maxsize=128)
def _atoms(law: Law, cells: int) -> tuple[Array, Array]:
    """A discrete law with the same mass and mean in each cell. The cells shrink in the tails."""
    cuts = law.quantile((1 - np.cos(np.pi * np.arange(1, cells) / cells)) / 2)
    cuts = np.union1d(cuts, law.edges if law.discrete or law.edges.size <= 16 else [])
    below = law.cdf(cuts)
    masses = np.diff(np.r_[0, below, 1])
    moments = np.diff(np.r_[0, cuts * below - law.loss(cuts), 0])
    kept = masses > 1e-12
    return moments[kept] / masses[kept], masses[kept]


def _queue_measures(load: float, servers: float, root: float) -> dict[Any, float]:
    """From the chain above N and the integral below it, and not from the facts about them."""
    peak = max(servers / load - 1, 0)
    top, width = servers * math.log1p(peak) - load * peak, (math.sqrt(servers) + 1) / load

    def moment(power: int) -> float:
        def shape(t: float) -> float:
            return t**power * math.exp(servers * math.log1p(t) - load * t - top)

        ends = max(peak - 40 * width, 0), peak + 40 * width
        return float(integrate.quad(shape, *ends, points=[peak], epsabs=0, epsrel=1e-12)[0])

    log_blocked = -math.log(load * moment(0)) - top
    lengths = np.arange(1, 200 + 3 * load / root**2)
    logs = np.r_[-log_blocked, np.cumsum(np.log(load / (servers + root**2 * lengths)))]
    chances = np.exp(logs - np.logaddexp.reduce(logs))[1:]
    return {
        terms.W: float(chances.sum()),
        terms.Q2: float(chances @ lengths**2),
        terms.B: math.exp(log_blocked),
        terms.Tau: moment(1) / moment(0),
    }


class _Computation:
    """Terms at one example. It keeps the `largest` value that it meets, and its own `error`."""

    def __init__(self, oracle: Oracle, example: Mapping[str, Any], is_fine: bool) -> None:
        self._oracle, self._example, self._is_fine = oracle, example, is_fine
        self.largest, self.error, self.is_exact = (
            0.0,
            _IN_MPMATH if oracle.digits else _IN_FLOATS,
            True,
        )

        self._names: dict[tuple[Any, ...], Real] = {}

    def _in_floats(self, error: float = _IN_FLOATS) -> None:
        self.error, self.is_exact = max(self.error, error), False

    def _summed(self, term: sp.Expr, scope: Scope) -> Real:
        """A term of arrays, which mpmath does not have."""
        floats = _Computation(Oracle(), self._example, self._is_fine)
        as_floats = {s: x if isinstance(x, np.ndarray) else float(x) for s, x in scope.items()}
        values = floats.value(term, as_floats)
        self.largest = max(self.largest, floats.largest)
        self._in_floats(floats.error)
        return values

    def _mean(self, term: sp.Expr, scope: Scope) -> Real:
        names = {epsilon: "noise", delta: "demand_noise"}
        noises = [noise for noise in names if noise in terms.free_symbols(term)]
        cells = _CELLS[len(noises) or 1] * (1 + self._is_fine)
        weights = np.ones(())
        inner: dict[sp.Symbol, Any] = dict(scope)
        for noise in noises:
            values, masses = _atoms(Oracle().law(self._example[names[noise]]), cells)
            inner[noise] = values.reshape(-1, *[1] * weights.ndim)
            weights = np.multiply.outer(masses, weights)
        self._in_floats(1 / cells**2)
        return float((weights * self._summed(term, inner)).sum())

    def _total(self, term: sp.Expr, scope: Scope) -> Real:
        values, number = self._example["values"], self._oracle.number
        symbols = [each for each in terms.free_symbols(term) if terms.Total.binds(each)]
        return sum(
            length * self.value(term, {**scope, **{s: number(values[s.name][i]) for s in symbols}})
            for i, length in enumerate(values[LENGTHS])
        )

    def _root(self, root: terms.Root, scope: Scope) -> Real:
        def function(place: float) -> float:
            return float(self._summed(root.args[0], {**scope, root.args[1]: place}))

        low, high = (float(self.value(end, scope)) for end in root.args[2:])
        if low > high or function(low) * function(high) > 0:
            raise _UndefinedError
        return optimize.brentq(function, low, high, xtol=1e-14)

    def _derivative(self, term: sp.Expr, variables: tuple[sp.Symbol, ...], scope: Scope) -> Real:
        """The coarse quotient lies to one side, so that the two differ at a kink."""
        share = _STEPS.get(len(variables), 1e-2)
        self._in_floats(1e-6)

        def quotient(rest: tuple[sp.Symbol, ...], at: Scope) -> Real:
            if not rest:
                return self.value(term, at)
            place, step = at[rest[0]], share * (abs(scope[rest[0]]) or 1)
            sides = (-0.5, 0.5) if self._is_fine else (0, 1)
            low, high = (quotient(rest[1:], {**at, rest[0]: place + side * step}) for side in sides)
            return (high - low) / step

        return quotient(variables, scope)

    def _queue(self, measure: Any, load: Real, servers: Real, root: Real) -> Real:
        self._in_floats()
        if measure is not terms.A:
            return _queue_measures(float(load), float(servers), float(root))[measure]
        loads, staff, impatience = (np.asarray(each, float) for each in (load, servers, root**2))
        return impatience * erlang_a(loads, 1, impatience, staff).mean_queue

    def _function(self, term: sp.Expr) -> Callable[..., Real]:
        mp = self._oracle.digits and context_for(self._oracle.digits)
        if isinstance(term, F | f | L | Finv):
            law = self._oracle.law(self._example["noise"])
            return {F: law.cdf, f: law.pdf, L: law.loss, Finv: law.quantile}[term.func]
        if term.func in _SPREADS:
            return lambda pool: _spread(self._example["spread"])(pool, _SPREADS[term.func])
        if isinstance(term, terms.QueueMeasure):
            return lambda *arguments: self._queue(term.func, *arguments)
        return {
            sp.Add: lambda *parts: sum(parts),
            sp.Mul: lambda *parts: math.prod(parts),
            sp.Pow: pow,
            sp.Abs: abs,
            sp.Max: lambda *parts: reduce(max if mp else np.maximum, parts),
            sp.Min: lambda *parts: reduce(min if mp else np.minimum, parts),
            sp.exp: (mp or np).exp,
            sp.log: (mp or np).log,
            terms.Ratio: lambda top, bottom: top / bottom if bottom else 0 * top,
        }[term.func]

    def _named(self, name: terms.Name, scope: Scope) -> Real:
        """A name may stand many times for one root or quantile, which is slow to find."""
        values = [scope[symbol] for symbol in terms.free_symbols(name)]
        if any(isinstance(value, np.ndarray) for value in values):
            return self.value(name.value, scope)
        if (key := (name, *values)) not in self._names:
            self._names[key] = self.value(name.value, scope)
        return self._names[key]

    def _value(self, term: sp.Expr, scope: Scope) -> Real:
        if term.is_Rational:
            return self._oracle.number(float(term.p)) / term.q
        if isinstance(term, terms.Name):
            return self._named(term, scope)
        if term.is_Symbol:
            return scope[term]
        if isinstance(term, terms.E):
            return self._mean(term.args[0], scope)
        if isinstance(term, terms.Total):
            return self._total(term.args[0], scope)
        if isinstance(term, terms.Root):
            return self._root(term, scope)
        if isinstance(term, sp.Derivative):
            return self._derivative(term.expr, term.variables, scope)
        arguments = [self.value(argument, scope) for argument in term.args]
        if isinstance(term, terms.Defined):
            inner = {**scope, **dict(zip(term.parameters, arguments, strict=True))}
            return self.value(term.value, inner)
        for part, sign in domain(term):
            value = (
                arguments[term.args.index(part)] if part in term.args else self.value(part, scope)
            )
            if not np.all(COMPARISONS[sign](value, 0)):
                raise _UndefinedError
        return self._function(term)(*arguments)

    def value(self, term: sp.Expr, scope: Scope) -> Real:
        value = self._value(term, scope)
        is_array = isinstance(value, np.ndarray) and value.ndim
        self.largest = max(self.largest, float(np.abs(value).max() if is_array else abs(value)))
        return value if is_array else self._oracle.number(getattr(value, "item", lambda: value)())


@lru_cache(maxsize=64)
def _spread(formula: str) -> Any:
    return Supply(formula).scale


class _Judge:
    def __init__(self, oracle: Oracle, statement: Statement, example: Mapping[str, Any]) -> None:
        self._oracle, self._example = oracle, example
        self._differences: dict[sp.Basic, float | None] = {}
        self._scope = {}
        for symbol in statement.symbols:
            value = example["values"][symbol.name]
            self._scope[symbol] = oracle.number(value[0] if isinstance(value, list) else value)

    def _difference(self, relation: sp.Basic) -> float | None:
        """The left side less the right; NaN if that is too close to call, and None if undefined."""

        def computed(is_fine: bool) -> tuple[Real, _Computation]:
            computation = _Computation(self._oracle, self._example, is_fine)
            left, right = (computation.value(side, self._scope) for side in relation.args)
            return left - right, computation

        try:
            with np.errstate(all="ignore"):
                difference, fine = computed(is_fine=True)
                coarse = difference if fine.error <= _IN_FLOATS else computed(is_fine=False)[0]
        except _UndefinedError:
            return None
        except OverflowError:
            return math.nan
        if fine.is_exact and difference == 0:
            return 0.0
        error = fine.error * fine.largest + _SAFETY * abs(difference - coarse)
        return float(difference) if abs(difference) > error else math.nan

    def has_value(self, formula: sp.Basic, truth: bool, if_close: bool) -> bool:
        """Whether it is defined and has this `truth`. A close call counts as `if_close`."""
        conjunction, disjunction = (all, any) if truth else (any, all)

        def each(formulas: Any, value: bool) -> Any:
            return (self.has_value(part, value, if_close) for part in formulas)

        if isinstance(formula, sp.Not):
            return self.has_value(formula.args[0], not truth, if_close)
        if isinstance(formula, sp.And | sp.Or):
            return (conjunction if isinstance(formula, sp.And) else disjunction)(
                each(formula.args, truth)
            )
        if isinstance(formula, sp.Implies):
            return disjunction([*each(formula.args[:1], not truth), *each(formula.args[1:], truth)])
        if isinstance(formula, sp.Equivalent):
            return disjunction(conjunction(each(formula.args, value)) for value in (True, False))
        if formula not in self._differences:
            self._differences[formula] = self._difference(formula)
        if (difference := self._differences[formula]) is None:
            return False
        sign = formula.rel_op if truth else OPPOSITES[formula.rel_op]
        return if_close if math.isnan(difference) else bool(COMPARISONS[sign](difference, 0))


def holds_at(oracle: Oracle, statement: Statement, example: Mapping[str, Any]) -> bool | None:
    """False if the `example` clearly breaks the conclusion; None if it misses an assumption."""
    judge = _Judge(oracle, statement, example)
    # No computed equation is more than close.
    if not all(judge.has_value(each, True, isinstance(each, sp.Eq)) for each in statement.given):
        return None
    return all(judge.has_value(each, True, if_close=True) for each in statement.conclusion)


def value_at(term: sp.Expr, example: Mapping[str, Any], scope: Scope) -> float | None:
    """A term in floats; None where it is undefined."""
    try:
        with np.errstate(all="ignore"):
            return float(_Computation(Oracle(), example, is_fine=True).value(term, scope))
    except (_UndefinedError, OverflowError):
        return None
