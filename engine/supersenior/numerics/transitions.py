"""Exact transition probabilities of a pure-birth chain with constant intensities, however stiff.

Q(t) = exp(Λt) is summed by uniformisation over one short step and then squared, so no term is ever negative and tail
probabilities keep their digits. scipy's `expm` loses them where two neighbouring intensities are nearly equal.
"""

import math

import numpy as np

from supersenior.arrays import Floats
from supersenior.cache import cached
from supersenior.numerics.uniformisation import NEGLIGIBLE, Ticker, poisson, squared

_TERMS = 13  # of the series, which is only summed where intensity × time is at most 1/4


class Transitions:
    """Holds Q over steps of 2^level years; any other time is reached by its binary digits."""

    def __init__(self, intensities: Floats) -> None:
        self.rates = np.append(intensities, 0.0)
        self.fastest = max(float(self.rates.max()), 1.0)
        self.finest_level = min(math.floor(-math.log2(4 * self.fastest)), -6)
        self._matrices = {self.finest_level: self._shortest_step()}

    def matrix(self, level: int) -> Floats:
        """Q(2^level), indexed [from, to]."""
        if level not in self._matrices:
            whole = squared(self.matrix(level - 1))
            np.fill_diagonal(whole, np.exp(-self.rates * 2.0**level))
            self._matrices[level] = whole
        return self._matrices[level]

    def advance(self, start: Floats, times: Floats) -> Floats:
        """The distribution after each time, indexed [time, state]."""
        distributions, leftover = self._whole_steps(start, times)
        return self._ticker(self.rates).advance(distributions, leftover, _TERMS) if leftover.any() else distributions

    def summed(self, start: Floats, times: Floats, weights: Floats) -> Floats:
        """Σ weight × distribution over the times, as [sum, state], for `weights` indexed [sum, time].

        The times are first added up for each number of ticks, so that Horner's rule has only the sums to move.
        """
        distributions, leftover = self._whole_steps(start, times)
        by_ticks = (poisson(self.fastest * leftover, _TERMS).T[:, None] * weights) @ distributions
        move, total, moved = self._ticker(self.rates).move, by_ticks[-1], np.empty_like(by_ticks[-1])
        for term in by_ticks[-2::-1]:
            move(total, moved)
            total = term + moved
        return np.asarray(total)

    def _whole_steps(self, start: Floats, times: Floats) -> tuple[Floats, Floats]:
        """The distribution after as many of the finest steps as fit in each time, and the years that are left over."""
        steps, leftover = np.divmod(times, 2.0**self.finest_level)
        steps = steps.astype(np.int64)
        # Times that share their leading digits share the work on them.
        reached, distributions = np.zeros(1, np.int64), start[None, :]
        for digit in reversed(range(int(steps.max()).bit_length())):
            prefixes = np.unique(steps >> digit)
            distributions = distributions[np.searchsorted(reached, prefixes >> 1)]
            odd = (prefixes & 1).astype(bool)
            distributions[odd] = distributions[odd] @ self.matrix(self.finest_level + digit)
            reached = prefixes
        distributions = distributions[np.searchsorted(reached, steps)]
        distributions[distributions < NEGLIGIBLE] = 0.0
        return distributions, leftover

    def _shortest_step(self) -> Floats:
        """Few ticks matter in so short a step, so only that band of the matrix is summed, as [from, states gained]."""
        size = len(self.rates)
        reached = np.arange(size)[:, None] + np.arange(_TERMS)
        inside = reached < size
        rates = np.where(inside, self.rates[np.minimum(reached, size - 1)], 0.0)
        unmoved = np.tile(np.eye(1, _TERMS), (size, 1))
        band = self._ticker(rates).advance(unmoved, 2.0**self.finest_level, _TERMS)
        band[band < NEGLIGIBLE] = 0.0
        matrix = np.zeros((size, size))
        matrix[np.nonzero(inside)[0], reached[inside]] = band[inside]
        return matrix

    def _ticker(self, rates: Floats) -> Ticker:
        """At a tick, a share of each entry moves one place along its row."""
        shares = rates / self.fastest

        def move(before: Floats, after: Floats) -> None:
            moved = before * shares
            np.subtract(before, moved, out=after)
            after[:, 1:] += moved[:, :-1]

        return Ticker(self.fastest, move)


def transitions(intensities: Floats) -> Transitions:
    return (_many if len(intensities) <= 160 else _few)(intensities.tobytes())


def _from_bytes(intensities: bytes) -> Transitions:
    return Transitions(np.frombuffer(intensities))


# Each holds some twenty square matrices: 2 MB at 125 names, and 40 MB at 500.
_many, _few = cached(20)(_from_bytes), cached(4)(_from_bytes)
