"""Where a trade's triggers are hit on the one-default-at-a-time chain, on a grid of times that follows them.

The plain legs at each time and state come from the backward equation. The times at which a state enters or leaves a
trigger, and at which the tranche's value V passes the collateral left, are found as roots and made edges of the grid.
So within a step no state changes sides, and what an unwind pays is smooth.
"""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Flags, Floats, Integers
from supersenior.market.discount import ZeroCurve
from supersenior.market.tranche import Tranche
from supersenior.models.chain.loss_chain import LossChain
from supersenior.numerics.quadrature import edges_between
from supersenior.pricing.lss.future_legs import FutureLegs
from supersenior.pricing.lss.probes import Probes, future_legs, probes_of
from supersenior.pricing.lss.terms import CappedProtection
from supersenior.products.trigger import ROUNDING, Outlook, Trigger, TriggerType

_HIGHEST_WATCHED, _NO_LEVEL = 1e9, 2e9


class TriggerGrid(NamedTuple):
    """`forced[k, step]` marks where a loss or spread trigger is hit, and `called[layer, k, step]` where the
    market-value trigger is, after so many top-ups.

    What no live trade can reach counts as `forced`, and the last state is one that none gets past.
    """

    edges: Floats
    forced: Flags
    called: Flags


class ChainOutlook:
    """One trade's market at future times and states of the chain."""

    def __init__(self, chain: LossChain, terms: CappedProtection, curve: ZeroCurve) -> None:
        self.chain, self._terms, self.curve = chain, terms, curve
        self._triggers, self.notional = terms.live_triggers(chain), terms.notional(chain)
        collaterals = np.array([[layer.collateral] for layer in terms.layers])
        self.covered = np.minimum(self.notional.loss, collaterals)
        """The tranche's loss that the collateral pays, as [layer, state]."""
        self.collateral_left = collaterals - self.covered

    def tranche_legs(self, times: Floats, states: Integers) -> tuple[Floats, Floats]:
        """The plain tranche's protection leg, and its annuity with the premium accrued, in today's money.

        The times and the states pair up.
        """
        protection, annuity = self.legs.at(times, states)
        return protection, annuity + self._accrued(times) * self.notional.outstanding[states]

    def tranche_values(self, times: Floats, count: int, running: float) -> Floats:
        """V in today's money for the first `count` states, as [state, step, point], at `times[step, point]`."""
        protection, annuity = self.legs.within_steps(times, count)
        annuity += np.outer(self.notional.outstanding[:count], self._accrued(times.ravel()))
        return np.asarray(protection - running * annuity).reshape(count, *times.shape)

    def grid(self, running: float) -> TriggerGrid:
        maturity = self._terms.schedule.maturity
        for tried in self._state_counts():
            probes = self._probes(self._terms.tranche, tried)
            margins = [self._margins(trigger, running, probes, tried) for trigger in self._triggers]
            forced, called = self._regions([each >= 0 for each in margins])
            is_reached = _reached(forced | called[-1])
            if not is_reached[-1, -1]:
                break
        count = int(np.count_nonzero(is_reached[:-1, -1]))

        crossings = [probes.crossings(each[:, :count], is_reached[:count]) for each in margins]
        kinks = self._collateral_kinks(running, probes, (forced | called)[:, :count], is_reached[:count])
        settling = self.chain.settling_times(maturity, max(count - 1, 1))
        further = np.concatenate((probes.edges, *(each.times for each in crossings), kinks, settling))
        edges = edges_between(0.0, maturity, further)
        middles = (edges[:-1] + edges[1:]) / 2
        forced, called = self._regions([probes.are_past(each, middles) for each in crossings])
        return TriggerGrid(edges, forced | ~_reached(forced | called[-1])[:-1], called)

    def grid_without_triggers(self) -> TriggerGrid:
        maturity, count = self._terms.schedule.maturity, len(self.notional.outstanding)
        edges = edges_between(0.0, maturity, (*self.legs.edges, *self.chain.settling_times(maturity, count)))
        never = np.zeros((len(self._terms.layers), count, len(edges) - 1), bool)
        return TriggerGrid(edges, never[0], never)

    def _state_counts(self) -> list[int]:
        """Numbers of states, rising to all of them, among which to look for one that always triggers."""
        losses = self.chain.pool.losses
        enough, quarter = len(losses), self._quarter
        for trigger in self._triggers:
            if trigger.kind is TriggerType.LOSS:
                enough = min(int(np.searchsorted(losses, trigger.highest)) + 1, enough)
        has_spread_trigger = any(trigger.needs_index for trigger in self._triggers)
        return [quarter, enough] if has_spread_trigger and quarter < enough else [enough]

    def _margins(self, trigger: Trigger, running: float, probes: Probes, count: int) -> Floats:
        """How far past its level the trigger is, as [layer, state, probe]. Only a market-value level has layers."""
        losses, terms = self.chain.pool.losses[:count, None], self._terms
        index = None
        if trigger.needs_index:
            of_index = self._probes(None, count)
            index = of_index.protection[:count], of_index.annuity[:count]
        tranche = probes.protection[:count], probes.annuity[:count]
        watched = trigger.watched(Outlook(losses, tranche, index, running, terms.basis, probes.discounts))
        levels = trigger.level(probes.times, losses if len(trigger.losses) > 1 else 0.0)
        if trigger.needs_index:
            watched = np.minimum(watched, _HIGHEST_WATCHED)
        if math.isinf(trigger.highest):
            levels = np.minimum(levels, _NO_LEVEL)
        raises = np.array(terms.raises if trigger.kind is TriggerType.MTM else (0.0,))
        return np.asarray(watched - (levels + (raises[:, None, None] - ROUNDING)))

    def _regions(self, are_past: list[Flags]) -> tuple[Flags, Flags]:
        """Where an unwind is forced, as [state, time], and where collateral is called, as [layer, state, time]."""
        forced = np.zeros(are_past[0].shape[1:], bool)
        called = np.zeros((len(self._terms.layers), *forced.shape), bool)
        for trigger, is_past in zip(self._triggers, are_past, strict=True):
            if trigger.kind is TriggerType.MTM:
                called = is_past
            else:
                forced |= is_past[0]
        return forced, called

    def _collateral_kinks(self, running: float, probes: Probes, inside: Flags, is_reached: Flags) -> Floats:
        """The times at which V passes the collateral left. `inside` is indexed [layer, state, probe].

        They matter only in a state that a default can pull the trigger into, at about that time.
        """
        is_entered = inside[:, 1:] & ~inside[:, :-1] & is_reached[:-1]
        layers, before = np.nonzero(is_entered.any(axis=2))
        states = before + 1
        values = probes.protection[states] - running * probes.annuity[states]
        values -= np.outer(self.collateral_left[layers, states], probes.discounts)
        return probes.crossings(values, is_entered[layers, before]).times

    def _accrued(self, times: Floats) -> Floats:
        return self._terms.schedule.accrued(times) * self.curve.discount(times)

    @cached_property
    def legs(self) -> FutureLegs:
        return future_legs(self.chain, self._terms.tranche, self._terms.schedule, self.curve)

    def _probes(self, tranche: Tranche | None, count: int) -> Probes:
        """For at least `count` states: a quarter of them or all, so that few sets are kept."""
        states = self._quarter if count <= self._quarter else len(self.chain.pool.losses)
        return probes_of(self.chain, tranche, self._terms.schedule, self.curve, self._terms.breaks, states)

    @property
    def _quarter(self) -> int:
        return len(self.chain.pool.losses) // 4 + 1


def _reached(inside: Flags) -> Flags:
    """Where a path can get to before it is stopped by the region `inside`. Both are indexed [state, time].

    Names default one at a time, so a state is out of reach until each lower one has been outside the region. The result
    has one more state than `inside`.
    """
    states, times = inside.shape
    firsts = np.zeros((states + 1, 1), np.int32)
    firsts[1:, 0] = np.maximum.accumulate(np.where(inside.all(axis=1), times, inside.argmin(axis=1)))
    return np.arange(times, dtype=np.int32) >= firsts
