"""Where triggers are hit on a lattice: at which nodes, for how much of each step, and where between two levels.

A node's *margin* is what the trigger watches there, less its level. The node is *dead* where that is not negative, and
*live* elsewhere. The margin rises with the spread factor, so in each state the live levels lie under the dead ones, and
the barrier lies between two of them. Interpolating it there, and in time, makes prices smooth in the trigger's level.

Margins are found on the two *sides* of each step, which are its first and last moments.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from supersenior.arrays import Flags, Floats
from supersenior.numerics.cubic import points_around, rising_roots
from supersenior.pricing.lss.node_legs import END, START, NodeLegs, on_every_level
from supersenior.pricing.lss.terms import Reading
from supersenior.products.trigger import ROUNDING, Outlook, Trigger

_HIGHEST_WATCHED = 1e9  # in place of the infinite spread of an index with no names left


class Barrier(NamedTuple):
    """The region in which some triggers are hit. An axis of levels has length 1 where they make no difference."""

    is_dead: Flags
    """Indexed [step, side, level, state]."""
    live_share: Floats
    """The share of each step for which a node is live, indexed [step, level, state]."""
    places: Floats
    """The barrier's height, counted in levels from the lowest, indexed [step, side, state]. It is infinite where every
    level is live, and minus infinity where the lowest is dead."""

    @classmethod
    def of(cls, trigger: Trigger, today: Reading, legs: NodeLegs, running: float, basis: float) -> "Barrier":
        """One trigger's. At today's node it goes by the exact reading, so rounding cannot decide whether it is hit."""
        margins = _margins(trigger, legs, running, basis)
        if trigger.needs_index or trigger.needs_tranche:
            margins[0, 0, legs.lattice.levels.below, 0] = today.watched - today.level + ROUNDING
        is_dead = margins >= 0
        return cls(is_dead, _live_share(margins, is_dead), _places(margins, is_dead))

    @classmethod
    def first_of(cls, barriers: Sequence["Barrier"]) -> "Barrier":
        """The region in which any of these is hit."""
        is_dead, live_shares, places = zip(*barriers, strict=True)
        return cls(reduce(np.logical_or, is_dead), reduce(np.minimum, live_shares), reduce(np.minimum, places))

    def states_in_use(self, can_skip_states: bool) -> list[int]:
        """By step, how many of the lowest states the forward pass must follow. Most triggers leave only a few.

        A state is dead if the trigger is hit there at every level of the factor. If names default one at a time, no
        path gets past a dead state, so the count ends with one. Shocks and top-ups `can_skip_states`, and then it ends
        with the dead state after the last live one. The count never falls, and is at most the pool's number of states.
        """
        counts, count = [], 1
        for is_live in np.asarray(self.live_share.any(axis=1) | ~self.is_dead.all(axis=(1, 2))).tolist():
            if can_skip_states and any(is_live):
                count = max(count, len(is_live) - is_live[::-1].index(True))  # up to the last that is live
            while count < len(is_live) and is_live[count - 1]:
                count += 1
            counts.append(count)
        return counts


def _margins(trigger: Trigger, legs: NodeLegs, running: float, basis: float) -> Floats:
    """Indexed [step, side, level, state]."""
    pool_losses, times = legs.chain.pool.losses, legs.times[:, [START, END]]
    level = trigger.level(times[..., None], pool_losses) - ROUNDING
    if trigger.needs_tranche:
        protection, annuity = map(_by_side, legs.of_tranche[:, ::2])
        tranche = protection, annuity + on_every_level(legs.accrued(times))
        discount = on_every_level(legs.curve.discount(times[..., None]))
        watched = trigger.watched(Outlook(pool_losses, tranche=tranche, running=running, discount=discount))
    elif trigger.needs_index:
        legs_before_maturity = np.concatenate((legs.of_index[:, :-1:2], legs.of_index[:, -2:-1]), axis=1)
        spreads = trigger.watched(Outlook(pool_losses, index=legs_before_maturity, basis=basis))
        spreads = np.minimum(spreads, _HIGHEST_WATCHED, dtype=np.float32)
        spreads[-1] += spreads[-1] - spreads[-2]  # both legs are 0 at maturity, so go on from the last step's middle
        watched = _by_side(spreads)
    else:
        return np.asarray(trigger.watched(Outlook(pool_losses)) - level)[..., None, :]
    return watched - on_every_level(level)


def _by_side(by_edge: Floats) -> Floats:
    """A view of an array indexed [edge, …] as [step, side, …]."""
    return np.moveaxis(sliding_window_view(by_edge, 2, axis=0), -1, 1)


def _live_share(margins: Floats, is_dead: Flags) -> Floats:
    """The margin is taken to run straight from one side of a step to the other."""
    shares = np.asarray(~is_dead[:, 0], np.float32)
    step, level, state = np.unravel_index(np.flatnonzero(is_dead[:, 0] != is_dead[:, 1]), shares.shape)
    sides = margins[step, :, level, state]
    dead_side, live_side = sides.max(axis=1), sides.min(axis=1)
    shares[step, level, state] = 1 - dead_side / (dead_side - live_side)
    return np.asarray(shares)


def _places(margins: Floats, is_dead: Flags) -> Floats:
    """The root of the margin under the lowest dead level."""
    places = np.where(is_dead[:, :, 0], -np.inf, np.inf)
    step, side, state = np.nonzero(is_dead.any(axis=2) & ~is_dead[:, :, 0])
    if len(step):
        highest_live = is_dead[step, side, :, state].argmax(axis=1) - 1
        points = points_around(highest_live, margins.shape[2])
        places[step, side, state] = rising_roots(highest_live, points, margins[step, side, points, state].astype(float))
    return places
