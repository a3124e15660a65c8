"""A term at one example, computed with no help from the prover.

Means are sums, derivatives are differences, and the queue is the solvers' own Erlang-A. Each value
comes with what is known of its error.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from scipy import optimize

from numeric._numerics.arrays import Array
from numeric.distributions.noise import Law
from numeric.model import Supply
from numeric.queueing.erlang import erlang_a
from proofs_check.oracle import Oracle
from proofs_check.prover import terms
from proofs_check.prover.language import COMPARISONS, domain
from proofs_check.queue_measures import queue_measures
from symbolic.distributions.noise import as_noise
from symbolic.precision import Real, context_for
from symbolic.theory.symbols import F, Finv, L, delta, epsilon, f, sigma_derivative

Scope = Mapping[sp.Symbol, Any]

LENGTHS = "T_i"  # the name, among the values of an example, of the lengths of its periods
# Errors, as shares of the largest number in a computation.
_IN_FLOATS, _IN_MPMATH, _OF_A_QUOTIENT = 1e-9, 1e-20, 1e-6
_CELLS = {1: 256, 2: 32}  # of a noise, for a mean over one noise and over two; finely, twice that
_STEPS = {1: 1e-5, 2: 1e-4}  # of a difference quotient, by its order
_LONG_STEP = 1e-2  # for a higher order
_NOISES = {epsilon: "noise", delta: "demand_noise"}
_SPREADS = {sigma_derivative(order): order for order in range(3)}


class UndefinedError(Exception):
    """A term has no value at this example."""


class TooCloseError(Exception):
    """Whether a term has a value here is lost in the error of its computation."""


def _size(value: Real) -> float:
    return float(np.abs(value).max() if isinstance(value, np.ndarray) else abs(value))


class Computed(NamedTuple):
    """A `value`, and the `largest` and the `smallest` number but 0 that went into it.

    The `error` is that of the methods behind it; it is 0 where only rounding is lost.
    """

    value: Real
    largest: float
    smallest: float
    error: float

    @classmethod
    def of(cls, value: Real, sources: Sequence["Computed"] = (), error: float = 0) -> "Computed":
        """A value from these `sources`. It has their errors, and a further `error`."""
        largest = _size(value)
        # A number of mpmath's can be too small for a float, and yet not 0.
        is_zero = not largest and (isinstance(value, np.ndarray) or value == 0)
        smallest = math.inf if is_zero else largest
        for source in sources:
            largest, smallest = max(largest, source.largest), min(smallest, source.smallest)
            error += source.error
        return cls(value, largest, smallest, error)

    def sign(self, oracle: Oracle, further_error: float = 0) -> int | None:
        """−1, 0 or 1; None if the value is too close to 0 to call."""
        rounding = (_IN_MPMATH if oracle.digits else _IN_FLOATS) * self.largest
        if abs(self.value) > rounding + self.error + further_error:
            return 1 if self.value > 0 else -1
        loses_nothing = not self.error and self.smallest > rounding
        return 0 if self.value == 0 and loses_nothing else None


def _magnified(term: sp.Expr, arguments: list[Computed], value: Real) -> float:
    """What a product, a quotient or a power makes of the errors of its arguments."""
    if not (isinstance(term, sp.Mul | sp.Pow | terms.Ratio) and any(a.error for a in arguments)):
        return 0
    sizes = [_size(argument.value) for argument in arguments]
    if isinstance(term, sp.Mul):
        return math.prod(s + a.error for s, a in zip(sizes, arguments, strict=True)) - math.prod(
            sizes
        )
    shares = [a.error / size for a, size in zip(arguments, sizes, strict=True) if size]
    return _size(value) * sum(shares) * (max(sizes[1], 1) if isinstance(term, sp.Pow) else 1)


class _Cells(NamedTuple):
    """A noise as the `means` and `masses` of some cells.

    A mean over them is exact but for the cell with a kink, where it is off by at most `error` times
    the largest value of the noise.
    """

    means: Array
    masses: Array
    error: float


@lru_cache(maxsize=128)
def _cells(law: Law, count: int) -> _Cells:
    """They hold less mass in the tails, where they are wider."""
    cuts = law.quantile((1 - np.cos(np.pi * np.arange(1, count) / count)) / 2)
    cuts = np.union1d(cuts, law.edges if law.discrete or law.edges.size <= 16 else [])
    below = law.cdf(cuts)
    masses = np.diff(np.r_[0, below, 1])
    moments = np.diff(np.r_[0, cuts * below - law.loss(cuts), 0])
    kept = masses > 1e-12
    means = moments[kept] / masses[kept]
    # On average, a value strays from its cell's mean by at most twice the way to the nearer end.
    starts, ends = np.r_[-np.inf, cuts][kept], np.r_[cuts, np.inf][kept]
    straying = 2 * masses[kept] * np.minimum(means - starts, ends - means)
    return _Cells(means, masses[kept], float(straying.max() / _size(means)) + _IN_FLOATS)


@lru_cache(maxsize=64)
def _spread(formula: str) -> Any:
    return Supply(formula).scale


class Computation:
    """Terms at one example. Means and derivatives are taken coarsely, unless it `is_fine`."""

    def __init__(self, oracle: Oracle, example: Mapping[str, Any], is_fine: bool) -> None:
        self._oracle, self._example, self._is_fine = oracle, example, is_fine
        self._names: dict[tuple[Any, ...], Computed] = {}

    def _in_floats(self, term: sp.Expr, scope: Scope) -> Computed:
        """For arrays, which mpmath does not have, and for a search, where it would be slow."""
        floats = {s: x if isinstance(x, np.ndarray) else float(x) for s, x in scope.items()}
        return Computation(Oracle(), self._example, self._is_fine).term(term, floats)

    def _mean(self, term: sp.Expr, scope: Scope) -> Computed:
        noises = [noise for noise in _NOISES if noise in terms.free_symbols(term)]
        count = _CELLS[len(noises) or 1] * (2 if self._is_fine else 1)
        inner, weights, error = dict(scope), np.ones(()), _IN_FLOATS
        for noise in noises:
            cells = _cells(Oracle().law(self._example[_NOISES[noise]]), count)
            inner[noise] = cells.means.reshape(-1, *[1] * weights.ndim)
            weights, error = np.multiply.outer(cells.masses, weights), error + cells.error
        summand = self._in_floats(term, inner)
        mean = float((weights * summand.value).sum())
        return Computed.of(mean, [summand], error * summand.largest)

    def _total(self, term: sp.Expr, scope: Scope) -> Computed:
        values, periods = self._example["values"], []
        symbols = [each for each in terms.free_symbols(term) if terms.Total.binds(each)]
        for i, length in enumerate(values[LENGTHS]):
            own = {symbol: self._oracle.number(values[symbol.name][i]) for symbol in symbols}
            period = self.term(term, {**scope, **own})
            periods.append(Computed.of(length * period.value, [period], length * period.error))
        return Computed.of(sum(period.value for period in periods), periods)

    def _root(self, root: terms.Root, scope: Scope) -> Computed:
        def at(place: float) -> Computed:
            return self._in_floats(root.args[0], {**scope, root.args[1]: place})

        low, high = (float(self.term(end, scope).value) for end in root.args[2:])
        signs = [at(end).sign(Oracle()) for end in (low, high)]
        if None in signs:
            raise TooCloseError
        if low > high or signs in ([1, 1], [-1, -1]):
            raise UndefinedError
        zero = optimize.brentq(lambda place: at(place).value, low, high, xtol=1e-14)
        return Computed.of(zero, [Computed.of(high - low)], _IN_FLOATS * (high - low))

    def _derivative(self, term: sp.Derivative, scope: Scope) -> Computed:
        """The coarse quotient lies to one side, so that it differs from the fine one at a kink."""
        share = _STEPS.get(len(term.variables), _LONG_STEP)

        def quotient(variables: tuple[sp.Symbol, ...], at: Scope) -> Real:
            if not variables:
                return self.term(term.expr, at).value
            variable, others = variables[0], variables[1:]
            step = share * (abs(scope[variable]) or 1)
            sides = (-0.5, 0.5) if self._is_fine else (0, 1)
            low, high = (
                quotient(others, {**at, variable: at[variable] + side * step}) for side in sides
            )
            return (high - low) / step

        centre = self.term(term.expr, scope)
        try:
            return Computed.of(
                quotient(term.variables, scope), [centre], _OF_A_QUOTIENT * (centre.largest + 1)
            )
        except UndefinedError:  # at the edge of its domain
            raise TooCloseError from None

    def _named(self, name: terms.Defined, scope: Scope) -> Computed:
        """A name may stand many times for one root or quantile, which is slow to find."""
        arguments = [self.term(argument, scope) for argument in name.shown]
        inner = {symbol: scope[symbol] for symbol in name.hidden}
        inner |= {
            each: argument.value for each, argument in zip(name.parameters, arguments, strict=True)
        }
        if any(isinstance(value, np.ndarray) for value in inner.values()):
            body = self.term(name.value, inner)
        else:
            if (key := (name.func, *inner.values())) not in self._names:
                self._names[key] = self.term(name.value, inner)
            body = self._names[key]
        return Computed.of(body.value, [body, *arguments])

    def _function(self, term: sp.Expr) -> tuple[Callable[..., Real], float]:
        """What a term does with its arguments, and the error of that as a share of them."""
        mp = self._oracle.digits and context_for(self._oracle.digits)
        if isinstance(term, F | f | L | Finv):
            law = self._oracle.law(self._example["noise"])
            # Far out in a tail, F rounds to 1 and L(z) to z.
            has_tail = any(map(math.isinf, as_noise(self._example["noise"]).support))
            functions = {F: law.cdf, f: law.pdf, L: law.loss, Finv: law.quantile}
            return functions[term.func], _IN_MPMATH if has_tail else 0
        if term.func in _SPREADS:
            return lambda pool: _spread(self._example["spread"])(pool, _SPREADS[term.func]), 0
        if isinstance(term, terms.A):
            return _lost_load, 0 if term.args[0] == 0 else _IN_FLOATS
        if isinstance(term, terms.QueueMeasure):
            return lambda *queue: queue_measures(*map(float, queue))[term.func], _IN_FLOATS
        arithmetic: dict[Any, Callable[..., Real]] = {
            sp.Add: lambda *parts: sum(parts),
            sp.Mul: lambda *parts: math.prod(parts),
            sp.Pow: pow,
            sp.Abs: abs,
            sp.Max: lambda *parts: reduce(max if mp else np.maximum, parts),
            sp.Min: lambda *parts: reduce(min if mp else np.minimum, parts),
            sp.exp: (mp or np).exp,
            sp.log: (mp or np).log,
            terms.Ratio: _ratio,
        }
        return arithmetic[term.func], 0

    def _check_domain(self, term: sp.Expr, arguments: list[Computed], scope: Scope) -> None:
        for part, required in domain(term):
            is_argument = part in term.args
            computed = arguments[term.args.index(part)] if is_argument else self.term(part, scope)
            if isinstance(computed.value, np.ndarray):
                if not COMPARISONS[required](computed.value, 0).all():
                    raise UndefinedError
            elif (sign := computed.sign(self._oracle)) is None:
                if not (required == ">=" and computed.value >= 0):
                    raise TooCloseError
            elif not COMPARISONS[required](sign, 0):
                raise UndefinedError

    def _computed(self, term: sp.Expr, scope: Scope) -> Computed:
        if term.is_Rational:
            return Computed.of(self._oracle.number(float(term.p)) / term.q)
        if isinstance(term, terms.Defined):
            return self._named(term, scope)
        if term.is_Symbol:
            return Computed.of(scope[term])
        if isinstance(term, terms.E):
            return self._mean(term.args[0], scope)
        if isinstance(term, terms.Total):
            return self._total(term.args[0], scope)
        if isinstance(term, terms.Root):
            return self._root(term, scope)
        if isinstance(term, sp.Derivative):
            return self._derivative(term, scope)
        arguments = [self.term(argument, scope) for argument in term.args]
        values = [argument.value for argument in arguments]
        self._check_domain(term, arguments, scope)
        function, share = self._function(term)
        value = function(*values)
        error = share and share * max(map(_size, [1, value, *values]))
        return Computed.of(value, arguments, error + _magnified(term, arguments, value))

    def term(self, term: sp.Expr, scope: Scope) -> Computed:
        """Its value: an array if the `scope` holds one, or else a number of the oracle's."""
        computed = self._computed(term, scope)
        if isinstance(computed.value, np.ndarray | np.generic) and not computed.value.ndim:
            return computed._replace(value=self._oracle.number(float(computed.value)))
        return computed


def _lost_load(*queue: Real) -> Any:
    load, servers, root = (np.asarray(each, float) for each in queue)
    return root**2 * erlang_a(load, 1, root**2, servers).mean_queue


def _ratio(top: Real, bottom: Real) -> Real:
    return top / bottom if bottom else 0 * top
