"""The defaults in one step of the lattice, while the spread factor stands still at each of its levels.

Single defaults run for half of the step, shocks for the whole of it, and single defaults for the other half. Any number
of single defaults can fall in a step, and a trigger sees each of them. docs/maintainers/numerics.md derives this.

Arrays are indexed […, level, state]. `forward` carries probabilities to the step's end, and `backward`, its transpose,
carries values to its start. Where a trigger watches, only a share `live` of the paths that arrive at a node go on:
`forward_stopping` also gives the probabilities of those that stop, and `backward_stopping` gives them `payoffs`.
"""

from functools import cached_property

import numpy as np

from supersenior.arrays import Floats
from supersenior.models.lss.rates import DefaultRates, Shocks
from supersenior.numerics.galerkin import Complexes, scheme
from supersenior.numerics.recurrence import Recurrence

_LINEAR = scheme(2)
POLE = complex(_LINEAR.roots[0])
AT_END = complex(_LINEAR.to_end[0])
ON_AVERAGE = complex(_LINEAR.to_weighted_nodes.sum())
"""The Galerkin step with straight lines has one complex mode. For u′ = −A u over a unit of time, the mode is
(POLE + A)⁻¹ u(0). Times AT_END its real part is u(1), and times ON_AVERAGE it is the mean of u over the step."""


class Defaults:
    """Single defaults and shocks over so many `years`, at `rates` that each level multiplies by its `factors`.

    `half` is the single defaults of either half, and `shocks` comes between them.
    """

    def __init__(self, rates: DefaultRates, factors: Floats, years: float) -> None:
        clock = years * factors[:, None]
        self.half = Singles(clock / 2 * rates.single)
        self.shocks = TwoShocks(rates.shocks, clock * rates.shock) if rates.shocks else NoShocks()

    def forward(self, probabilities: Floats) -> Floats:
        """The probabilities at the step's end."""
        return self.half.forward(self.shocks.forward(self.half.forward(probabilities)))

    def backward(self, values: Floats) -> tuple[Floats, Floats]:
        """The mean of `values` at the step's end, from each node at its start and at its middle."""
        after_shocks = self.half.backward(values)
        before_shocks = self.shocks.backward(after_shocks)
        return self.half.backward(before_shocks), (before_shocks + after_shocks) / 2


def mean_probabilities(rates: DefaultRates, factors: Floats, years: float, probabilities: Floats) -> Floats:
    """The probability of each node, averaged over a step, to first order in its length."""
    clock = years * factors[:, None]
    if rates.shocks:
        struck = probabilities * -np.expm1(-clock / 2 * rates.shock)
        probabilities = probabilities - struck + rates.shocks.landing(struck)
    return Singles(clock * rates.single).mean(probabilities)


class Singles:
    """Single defaults, at an `integrated` intensity a = rate × time out of each node.

    With p the probabilities at the start, the mode x of all that enters each node and goes on from there solves

        x[k] = p[k] + live[k] × a[k − 1] / (POLE + a[k − 1]) × x[k − 1]

    and the mode of what is in the node is x[k] / (POLE + a[k]). Nothing leaves the last state, which is the pool's last
    or a dead one. So the levels, laid end to end, make one recurrence.
    """

    def __init__(self, integrated: Floats) -> None:
        self._staying = _reciprocal(POLE.real + integrated, POLE.imag)
        self._leaving: Complexes = (integrated * self._staying).ravel()[:-1]
        self._to_end: Complexes = AT_END * self._staying

    def forward(self, probabilities: Floats) -> Floats:
        return _real(self._to_end * self._unstopped.upwards(probabilities))

    def backward(self, values: Floats) -> Floats:
        return _real(self._unstopped.downwards(self._to_end * values))

    def mean(self, probabilities: Floats) -> Floats:
        return _real(ON_AVERAGE * self._staying * self._unstopped.upwards(probabilities))

    def forward_stopping(self, probabilities: Floats, live: Floats, joining: Floats | None) -> tuple[Floats, Floats]:
        """Paths may also be `joining` at each node, evenly over the time. The mode of such a flow is flow / POLE."""
        own = probabilities if joining is None else np.asarray(probabilities + joining / POLE)
        entering, arriving = Recurrence(self._leaving * live.ravel()[1:]).upwards(own), np.zeros(live.shape)
        arriving.ravel()[1:] = (ON_AVERAGE * self._leaving * entering.ravel()[:-1]).real
        return _real(self._to_end * entering), (1 - live) * arriving

    def backward_stopping(self, values: Floats, live: Floats, payoffs: Floats) -> tuple[Floats, Floats]:
        """The values at the start; and those of a path that joins at each node, at any time with equal chance."""
        own = self._to_end * values
        own.ravel()[:-1] += ON_AVERAGE * self._leaving * ((1 - live) * payoffs).ravel()[1:]
        modes = Recurrence(self._leaving * live.ravel()[1:]).downwards(own)
        return _real(modes), (modes * (1 / POLE)).real

    @cached_property
    def _unstopped(self) -> Recurrence:
        return Recurrence(self._leaving)


class TwoShocks:
    """Up to two shocks, at an `integrated` intensity a = rate × time out of each node.

    The first comes with probability 1 − exp(−a). It leaves half of the time on average, in which a second comes with
    probability a / (2 + a), at the intensity of the node where the first landed.
    """

    def __init__(self, shocks: Shocks, integrated: Floats) -> None:
        self._landing, self._mean_on_landing = shocks.landing, shocks.mean_on_landing
        self._first, self._second = -np.expm1(-integrated), integrated / (2 + integrated)

    def forward(self, probabilities: Floats) -> Floats:
        struck = probabilities * self._first
        landed = self._landing(struck)
        struck_again = landed * self._second
        return probabilities - struck + landed - struck_again + self._landing(struck_again)

    def backward(self, values: Floats) -> Floats:
        after_the_first = values + self._second * (self._mean_on_landing(values) - values)
        return values + self._first * (self._mean_on_landing(after_the_first) - values)

    def forward_stopping(self, probabilities: Floats, live: Floats) -> tuple[Floats, Floats]:
        """The probabilities may be of the first states alone. The others are then dead, and only hold stops."""
        struck, count = probabilities * self._first, live.shape[1]
        landed = self._landing(struck)
        struck_again = landed[:, :count] * live * self._second
        landed += self._landing(struck_again)
        going_on = live * landed[:, :count]
        landed[:, :count] -= going_on
        return probabilities - struck - struck_again + going_on, landed

    def backward_stopping(self, values: Floats, live: Floats, payoffs: Floats) -> Floats:
        def after_a_shock(going_on: Floats) -> Floats:
            return self._mean_on_landing(payoffs + live * (going_on - payoffs))

        after_the_first = values + self._second * (after_a_shock(values) - values)
        return values + self._first * (after_a_shock(after_the_first) - values)


class NoShocks:
    """The same part of a step, for dynamics with no jumps."""

    def forward(self, probabilities: Floats) -> Floats:
        return probabilities

    def backward(self, values: Floats) -> Floats:
        return values

    def forward_stopping(self, probabilities: Floats, live: Floats) -> tuple[Floats, float]:
        return probabilities, 0.0

    def backward_stopping(self, values: Floats, live: Floats, payoffs: Floats) -> Floats:
        return values


def _real(modes: Complexes) -> Floats:
    return np.ascontiguousarray(modes.real)


def _reciprocal(real: Floats, imaginary: float) -> Complexes:
    """1 / (real + i × imaginary). numpy's complex division takes twice as long."""
    inverse_squares, found = 1 / (real * real + imaginary**2), np.empty(real.shape, complex)
    np.multiply(real, inverse_squares, out=found.real)
    np.multiply(-imaginary, inverse_squares, out=found.imag)
    return found
