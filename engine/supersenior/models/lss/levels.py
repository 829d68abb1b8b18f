"""The spread factor y, which multiplies every rate of default, on an even grid of its logarithm z.

    dz = −κ z dt + σ dW,    z = 0 today

A volatile spread spreads out the losses, and tranche prices say how far they are spread. So a high volatility cannot
always last. Where the standard deviation of z would pass 2.5 by maturity, z runs at the speed 1 / (1 + γ t), with γ
chosen so that it ends at 2.5. Today's volatility is then unchanged, and the later volatility fades.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import exprel

from supersenior.arrays import Floats, frozen
from supersenior.numerics.roots import root_between

_WIDEST_DEVIATION = 2.5
_DEVIATIONS_BELOW, _DEVIATIONS_ABOVE = 2.2, 4.2  # the paths that default lie high


@dataclass(frozen=True)
class Levels:
    """The grid of z: `below` levels under today's and `above` over it, `spacing` apart.

    `volatility` is σ, `reversion` κ and `fading` γ. The defaults give the single level of a market with no volatility.
    """

    volatility: float = 0.0
    reversion: float = 0.0
    spacing: float = 1.0
    below: int = 0
    above: int = 0
    fading: float = 0.0
    width: float = 0.0
    """The standard deviation of z at maturity, as a share of the widest that it may be."""

    @classmethod
    def spanning(
        cls, volatility: float, reversion: float, years: float, per_deviation: float, widest: float
    ) -> "Levels":
        """Levels that cover z for so many `years`: `per_deviation` to a standard deviation, at most `widest` apart."""
        spread, fading = float(deviation(volatility, reversion, years)), 0.0
        if spread > _WIDEST_DEVIATION * (1 + 1e-6):
            spread = _WIDEST_DEVIATION
            lasting = root_between(lambda time: float(deviation(volatility, reversion, time)) - spread, 0.0, years)
            fading = root_between(lambda rate: math.log1p(rate * years) / rate - lasting, 1e-12, 1e12)
        density = max(per_deviation, spread / widest)
        below, above = round(_DEVIATIONS_BELOW * density), round(_DEVIATIONS_ABOVE * density)
        return cls(volatility, reversion, spread / density, below, above, fading, spread / _WIDEST_DEVIATION)

    @property
    def count(self) -> int:
        return self.below + 1 + self.above

    @cached_property
    def logs(self) -> Floats:
        """z at each level."""
        return self.spacing * np.arange(-self.below, self.above + 1.0)

    @cached_property
    def factors(self) -> Floats:
        """y at each level."""
        return np.exp(self.logs)

    def clock(self, times: Floats) -> Floats:
        """The years that z has run for by these times, which are the times themselves unless the volatility fades."""
        return np.log1p(self.fading * times) / self.fading if self.fading else times

    @cached_property
    def generator(self) -> Floats:
        """The rates a year between neighbouring levels, by central differences, as [from, to]. The ends reflect."""
        diffusion = (self.volatility / self.spacing) ** 2 / 2
        drift = -self.reversion * self.logs / (2 * self.spacing)
        drift = np.clip(drift, -diffusion, diffusion)  # only a very coarse grid's ends need this
        rates = np.diag((diffusion + drift)[:-1], 1) + np.diag((diffusion - drift)[1:], -1)
        return np.asarray(rates - np.diag(rates.sum(axis=1)))

    def trinomial_moves(self, years: float) -> float:
        """How many moves z makes in so many years of its clock, if each changes its level with probability 1/3."""
        return 3 * years * (self.volatility / self.spacing) ** 2

    def transitions(self, years: float) -> Floats:
        """Where z goes in so many years of its own clock, as probabilities indexed [from, to].

        It makes whole trinomial moves, and a part of one. Those have a normal variable's fourth moment as well as its
        second, whereas moves at random times would fatten the tails, in which triggers lie.
        """
        identity, moves = self._identity, self.trinomial_moves(years)
        if not moves:
            return identity
        whole, part = divmod(moves, 1.0)
        change = years / moves * self.generator
        last_move = identity + part * change
        return np.linalg.matrix_power(identity + change, int(whole)) @ last_move if whole else last_move

    @cached_property
    def _identity(self) -> Floats:
        return frozen(np.eye(self.count))

    def after(self, places: Floats, years: Floats, scores: Floats) -> Floats:
        """Where z is after so many years of its clock, off the grid, for these standard normal `scores`.

        `places` count levels from the lowest, and need not be whole. The result stays within the grid.
        """
        mean = self.below + (places - self.below) * np.exp(-self.reversion * years)
        width = deviation(self.volatility, self.reversion, years) / self.spacing
        return np.asarray(np.clip(mean + width * scores, 0, self.count - 1))


ONE_LEVEL = Levels()


def deviation(volatility: float, reversion: float, years: Floats | float) -> Floats:
    """The standard deviation of z after so many `years` of its own clock."""
    return np.asarray(volatility * np.sqrt(years * exprel(-2 * reversion * years)))
