"""Transition probabilities of a Markov chain in continuous time, by sums in which no term is negative.

Let ρ be the fastest rate out of any state, and G the generator. Uniformisation lets a Poisson clock tick at the rate ρ,
and at each tick moves the chain by the stochastic matrix I + G/ρ, which may leave it where it is:

    exp(Gt) = Σ_m Poisson(m; ρt) (I + G/ρ)^m

Nothing cancels, so remote states keep their digits. Long times are reached by squaring a short step.
"""

import math
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy.special import gammaln

from supersenior.arrays import Floats, frozen

NEGLIGIBLE = 1e-140  # smaller numbers multiply into denormals, which are very slow


class Ticker(NamedTuple):
    """The Poisson clock's `rate` ρ, and `move(before, after)`, which writes the result of one tick into `after`."""

    rate: float
    move: Callable[[Floats, Floats], object]

    @classmethod
    def of(cls, rates: Floats, exit_rates: Floats) -> "Ticker":
        """For the generator with `rates`, indexed [from, to], off its diagonal, and −`exit_rates` on it."""
        fastest = max(float(exit_rates.max()), 1e-9)
        matrix = rates * (1 / fastest)
        np.fill_diagonal(matrix, 1 - exit_rates / fastest)
        return cls(fastest, lambda before, after: np.dot(before, matrix, after))

    def after_ticks(self, start: Floats, count: int) -> Floats:
        """`start` after 0, 1, … `count` − 1 ticks, indexed [ticks, …]."""
        visits = np.empty((count, *start.shape))
        visits[0] = start
        for before, after in pairwise(visits):
            self.move(before, after)
        return visits

    def advance(self, start: Floats, years: float | Floats, count: int | None = None) -> Floats:
        """`start` times exp(Gt), by `count` terms or as many as matter. With several `years`, each row has its own."""
        chances = poisson(self.rate * years, count)
        visits = self.after_ticks(start, chances.shape[-1])
        if chances.ndim == 1:
            return (chances @ visits.reshape(len(visits), -1)).reshape(start.shape)
        return np.asarray(np.einsum("rm,mrk->rk", chances, visits))


def poisson(means: ArrayLike, count: int | None = None) -> Floats:
    """The probability of 0, 1, … ticks, indexed […, ticks], for `count` of them or as many as matter."""
    means = np.maximum(means, 1e-300)[..., None]
    ticks, log_factorials = _ticks(count or most_ticks(float(means.max())))
    return np.asarray(np.exp(np.maximum(ticks * np.log(means) - means - log_factorials, -200.0)))


@lru_cache(128)
def _ticks(count: int) -> tuple[Floats, Floats]:
    """0, 1, … and the logarithms of their factorials."""
    return frozen(np.arange(count)), frozen(gammaln(np.arange(count) + 1))


def most_ticks(mean: float) -> int:
    """More ticks than this have a probability below about 1e-10."""
    return int(mean + 6.5 * math.sqrt(mean)) + 7


def squared(step: Floats) -> Floats:
    """The transition matrix over twice the time, for a chain that only rises, so that BLAS can skip the zeros."""
    twice: Floats = scipy.linalg.blas.dtrmm(1.0, step.T, step.T, lower=True).T
    twice[twice < NEGLIGIBLE] = 0.0
    return twice


def doubling_steps(rates: Floats, years: float, count: int) -> list[Floats]:
    """exp(Gt) for t = `years`, and for `count` more times that are each twice the last."""
    ticker = Ticker.of(rates, rates.sum(axis=1))
    halvings = max(math.ceil(math.log2(8 * ticker.rate * years)), 0)
    step = ticker.advance(np.eye(len(rates)), years / 2**halvings)
    for _ in range(halvings):
        step = squared(step)
    steps = [step]
    for _ in range(count):
        steps.append(squared(steps[-1]))
    return steps
