"""One step of the lattice: the spread factor moves for half of it, names default, and the factor moves again.

Splitting the step symmetrically makes it of second order in its length (Strang). Arrays are indexed […, level, state].
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from supersenior.arrays import Floats
from supersenior.models.lss.defaults import Defaults
from supersenior.models.lss.levels import Levels
from supersenior.models.lss.rates import DefaultRates

# The factor's moves do not depend on the rates of default, so steps that differ only in those share a matrix.
_transitions = lru_cache(8)(Levels.transitions)


@dataclass(frozen=True, eq=False)
class Step:
    """`rates` are those at y = 1. The factor's own clock runs at `clock_speed`: 1, unless its volatility fades."""

    years: float
    levels: Levels
    rates: DefaultRates
    clock_speed: float

    def with_length(self, years: float) -> "Step":
        return Step(years, self.levels, self.rates, self.clock_speed)

    def with_rates_divided_by(self, divisors: Floats | float) -> "Step":
        return Step(self.years, self.levels, self.rates.divided_by(divisors), self.clock_speed)

    @property
    def factor_years(self) -> float:
        """How long the factor runs for, on its own clock. It is rounded so that equal steps share their matrices."""
        return round(self.years * self.clock_speed, 12)

    @cached_property
    def half_move(self) -> Floats:
        """The factor's transition probabilities over half of the step, as [from, to]."""
        return _transitions(self.levels, self.factor_years / 2)

    def defaults(self, states: int | None = None) -> Defaults:
        """The middle part of the step, from its first `states` states. It is large, so a lattice does not keep it."""
        rates = DefaultRates(self.rates.single[:states], self.rates.shock[:states], self.rates.shocks)
        return Defaults(rates, self.levels.factors, self.years)

    def chance_of_no_default(self) -> Floats:
        """At each node, if the factor stood still."""
        return np.exp(-self.years * self.levels.factors[:, None] * (self.rates.single + self.rates.shock))

    def forward(self, probabilities: Floats) -> Floats:
        """From the probabilities at the step's start to those at its end."""
        move = self.half_move.T
        return move @ self.defaults().forward(move @ probabilities)

    def backward(self, values: Floats) -> tuple[Floats, Floats]:
        """The mean of `values` at the step's end, from each node at its start and at its middle."""
        move = self.half_move
        at_start, in_middle = self.defaults().backward(move @ values)
        return move @ at_start, in_middle
