"""A tranche's legs from every node of a lattice, at three *moments* of each step: its start, its middle and its end.

A trigger's level and the accrued premium can jump at an edge, so the start and the end are just inside the step. Arrays
of nodes are indexed [step, moment, level, state], and are in single precision.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supersenior.arrays import Floats
from supersenior.cache import cached
from supersenior.market.discount import ZeroCurve
from supersenior.market.pool import Notional
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX, Tranche
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.lss.lattice import Lattice
from supersenior.numerics.quadrature import SAME_TIME
from supersenior.pricing.tranche_legs import chain_legs

START, MIDDLE, END = range(3)
_TINY = 1e-30


@dataclass(frozen=True)
class NodeLegs:
    """One tranche on one market's lattice. Legs are a protection leg and a clean annuity, in today's money."""

    lattice: Lattice
    chain: LossChain
    tranche: Tranche
    schedule: Schedule
    curve: ZeroCurve

    @cached_property
    def notional(self) -> Notional:
        return self.chain.pool.notional(self.tranche, self.chain.amortize)

    @cached_property
    def of_tranche(self) -> Floats:
        """The tranche's legs, as [leg, half step, level, state]."""
        return _legs(self.lattice, self.chain, self.tranche, self.chain.amortize, self.schedule, self.curve)

    @cached_property
    def of_index(self) -> Floats:
        """The model's index legs, as [leg, half step, level, state]."""
        return _legs(self.lattice, self.chain, INDEX, True, self.schedule, self.curve)

    @cached_property
    def times(self) -> Floats:
        """The time of each moment, as [step, moment]."""
        return np.asarray(by_moment(halved(self.lattice.edges)) + np.array([SAME_TIME, 0.0, -SAME_TIME]) / 4)

    @cached_property
    def discounts(self) -> Floats:
        """Today's value of 1 at each moment, as [step, moment]."""
        return self.curve.discount(self.times)

    def accrued(self, times: Floats) -> Floats:
        """The premium accrued at these times for a unit of spread, in today's money, as [time…, state]."""
        return np.multiply.outer(self.schedule.accrued(times) * self.curve.discount(times), self.notional.outstanding)


def by_moment(by_half_step: Floats) -> Floats:
    """A view of an array indexed [half step, …] as [step, moment, …]."""
    return np.moveaxis(sliding_window_view(by_half_step, 3, axis=0)[::2], -1, 1)


def halved(by_edge: Floats) -> Floats:
    """An array indexed [edge, …] as [half step, …], with each middle the mean of its edges."""
    both = np.repeat(by_edge, 2, axis=0)
    return (both[:-1] + both[1:]) / 2


def share_not_negative(at_nodes: Floats) -> Floats:
    """The share of the time around each moment for which an amount is not negative, if it runs straight between them.

    Unlike its sign at the moment itself, that changes steadily with the amount.
    """
    gains, sizes = np.maximum(at_nodes, 0.0), np.abs(at_nodes)
    by_half = (gains[:, 1:] + gains[:, :-1] + _TINY) / (sizes[:, 1:] + sizes[:, :-1] + _TINY)
    return from_halves(by_half)


def from_halves(by_half: Floats) -> Floats:
    """An array indexed [step, half, …] as [step, moment, …]: its first half's, their mean, and its second half's."""
    early, late = by_half.swapaxes(0, 1)
    return np.stack((early, (early + late) / 2, late), axis=1)


def on_every_level(by_state: Floats) -> Floats:
    """An array indexed […, state], ready to be broadcast against nodes without raising their precision."""
    return np.asarray(by_state[..., None, :], np.float32)


@cached(8)
def _legs(
    lattice: Lattice, chain: LossChain, tranche: Tranche, amortize: bool, schedule: Schedule, curve: ZeroCurve
) -> Floats:
    """The lattice's legs, with those of today's state scaled so that today's node has the exact ones.

    A trigger that is about to be hit then is so on the lattice too, and pays the same. The scaling fades by maturity.
    """
    legs = np.zeros((2, 2 * len(lattice.steps) + 1, *lattice.today().shape), np.float32)
    from_maturity = lattice.legs(chain.pool.notional(tranche, amortize), schedule, curve)
    for step, at_start_and_middle in zip(reversed(range(len(lattice.steps))), from_maturity, strict=True):
        legs[:, 2 * step], legs[:, 2 * step + 1] = at_start_and_middle
    exact = chain_legs(chain, tranche, schedule, curve, amortize)
    life_left = 1 - halved(lattice.edges) / schedule.maturity
    for leg, wanted in zip(legs, (exact.protection, exact.annuity), strict=True):
        if (found := float(leg[0, lattice.levels.below, 0])) > 0:
            leg[..., 0] *= 1 + (wanted / found - 1) * life_left[:, None]
    return np.asarray(legs)
