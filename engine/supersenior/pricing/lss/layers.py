"""A trade on a lattice, as one layer for each amount of collateral that it can have.

At a margin call, where only the market-value trigger is hit, an investor with a top-up left makes it if that leaves the
buyer at least as short as unwinding would. The path then *joins* the next layer where it was stopped. If it is past
that layer's trigger too, it *passes through* to the next margin call at once. The choices are found backwards, from the
last layer, and paths are then followed forwards.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Floats
from supersenior.cache import cached
from supersenior.pricing.lss.barrier import Barrier
from supersenior.pricing.lss.node_legs import NodeLegs, on_every_level, share_not_negative
from supersenior.pricing.lss.passage import AtStops, Passage
from supersenior.pricing.lss.terms import CappedProtection, Reading
from supersenior.pricing.lss.unwinding import Settlement, Unwinding
from supersenior.products.trigger import ROUNDING, Trigger

_SINGLE_ROUNDING = 1e-6  # relative: a value that passes the collateral by less has only reached it


class Watch:
    """What follows from some triggers alone, for a trade that pays `running`. `today` has a reading of each."""

    def __init__(
        self, legs: NodeLegs, triggers: tuple[Trigger, ...], today: tuple[Reading, ...], running: float, basis: float
    ) -> None:
        self._lattice = legs.lattice
        barriers = [Barrier.of(*pair, legs, running, basis) for pair in zip(triggers, today, strict=True)]
        self._firm = [barrier for barrier, each in zip(barriers, triggers, strict=True) if not each.needs_tranche]
        self.passage = Passage(Barrier.first_of(barriers), legs.lattice.levels)

    @cached_property
    def from_today(self) -> tuple[AtStops, Floats]:
        """The forward pass from today, at the market's rates of default."""
        return self.passage.forward(self._lattice.steps, self._lattice.today())

    @property
    def firm_barrier(self) -> Barrier | None:
        """That of the loss and spread triggers, at which no top-up is offered."""
        return Barrier.first_of(self._firm) if self._firm else None


_watch = cached(2)(Watch)  # a search for a leverage, or often for a spread, leaves the paths as they were


@dataclass(frozen=True, eq=False)
class Layer:
    """The trade with the collateral and the triggers of these `terms`. `after_top_up` is None in the last layer."""

    terms: CappedProtection
    unwinding: Unwinding
    after_top_up: "Layer | None"

    @classmethod
    def first(cls, terms: CappedProtection, unwinding: Unwinding) -> "Layer":
        """Today's layer, which leads to the others."""
        _, *later = terms.layers
        return cls(terms, unwinding, cls.first(later[0], unwinding) if later else None)

    @cached_property
    def covered(self) -> Floats:
        """By state, the tranche's loss up to this layer's collateral."""
        return self.terms.covered_loss(self.unwinding.legs.chain)

    @cached_property
    def uncovered(self) -> Floats:
        """By state, the tranche's loss beyond the collateral."""
        return self.unwinding.legs.notional.loss - self.covered

    @cached_property
    def collateral_left(self) -> Floats:
        return self.terms.collateral - self.covered

    @cached_property
    def watch(self) -> Watch:
        terms, legs, running = self.terms, self.unwinding.legs, self.unwinding.running
        seen_by_triggers = running if any(trigger.needs_tranche for trigger in terms.triggers) else 0.0
        today = terms.readings(legs.chain, legs.curve, running)
        return _watch(legs, terms.triggers, today, seen_by_triggers, terms.basis)

    @property
    def passage(self) -> Passage:
        return self.watch.passage

    @property
    def gap(self) -> AtStops:
        """What an unwind leaves the buyer short of, in today's money: (V − c)⁺, and uncovered losses in the wait."""
        return self._gap_figures[0]

    @property
    def gap_chance(self) -> AtStops:
        """The probability that the collateral falls short of an unwind, or of the losses before it."""
        return self._gap_figures[1]

    @cached_property
    def top_ups(self) -> "TopUps | None":
        """The investor's choice at each stop, if there is a top-up left."""
        if (later := self.after_top_up) is None:
            return None
        # A top-up spares the buyer the gap, and first pays any losses that had passed the collateral.
        crossings = self.passage.crossings
        arrears = np.multiply.outer(self.unwinding.legs.discounts, self.uncovered - later.uncovered)
        spared = self.gap.plus(AtStops(on_every_level(arrears), crossings.pick(arrears)))
        if_joining = crossings.from_halves(later.shortfalls_on_joining).less(spared)
        if_passing = later.shortfalls_at_stops.nodes - spared.nodes

        # Where there is no gap, going on can only add one, whatever rounding says.
        has_gap, (may_join, may_pass) = self.gap.nodes > 0, self._margin_calls(later)
        joins, passes = (share_not_negative(np.where(has_gap, x, abs(x))) for x in (if_joining.nodes, if_passing))
        joins_at_crossings = (self.gap.crossings <= 0) | (if_joining.crossings >= 0)
        joining = may_join.times(AtStops(joins, joins_at_crossings.astype(float)))
        passing = may_pass * passes
        cost = joining.times(if_joining).plus(AtStops(passing * if_passing, np.zeros(())))
        return TopUps(later, joining, passing, cost)

    @cached_property
    def shortfalls_at_stops(self) -> AtStops:
        """The buyer's whole shortfall from each stop on, in today's money, with the investor's best choices."""
        return self.gap.plus(self.top_ups.cost) if self.top_ups else self.gap

    @cached_property
    def shortfalls_on_joining(self) -> Floats:
        """The same for a path that joins this layer, as [step, half, level, state]."""
        legs = self.unwinding.legs
        uncovered = np.multiply.outer(legs.curve.discount(legs.lattice.middles), self.uncovered)
        return self.passage.backward(legs.lattice.steps, self.shortfalls_at_stops, uncovered)

    def _margin_calls(self, later: "Layer") -> tuple[AtStops, Floats]:
        """The shares of the paths at each stop that a top-up would let join the `later` layer, and pass through it.

        The part of a step for which a node is dead to the firm triggers lies within that for the later layer, and that
        within this layer's.
        """
        firm, crossings = self.watch.firm_barrier, self.passage.crossings
        live_now, live_later = self.passage.barrier.live_share[:, None], later.passage.barrier.live_share[:, None]
        live_firm = firm.live_share[:, None] if firm else 1.0
        firm_places = firm.places[crossings.steps, crossings.sides, crossings.states] if firm else np.inf
        dead_now = np.maximum(1 - live_now, _SINGLE_ROUNDING)
        may_join = AtStops((live_later - live_now) / dead_now, np.asarray(crossings.places < firm_places, float))
        return may_join, (live_firm - live_later) / dead_now

    @cached_property
    def _gap_figures(self) -> list[AtStops]:
        def figures(settled: Settlement) -> tuple[Floats, Floats]:
            collateral = settled.discount * settled.of_state(self.collateral_left)
            excess, uncovered = settled.value - (settled.accrued + collateral), settled.of_state(self.uncovered)
            is_short = excess > np.where(uncovered > 0, -np.inf, _SINGLE_ROUNDING * collateral + ROUNDING)
            return excess.clip(0.0, np.inf, out=excess), is_short.astype(excess.dtype)

        return self.unwinding.figures(figures, self.passage.crossings, accumulated=self.uncovered)


class TopUps(NamedTuple):
    """The shares of the paths at each stop that top up, `joining` the `later` layer or `passing` through it.

    Only a default can pass through, so that share is by node. `cost` is what the choices add to the buyer's shortfall.
    """

    later: Layer
    joining: AtStops
    passing: Floats
    cost: AtStops


@dataclass(frozen=True, eq=False)
class Paths:
    """The paths in one layer. `going` is the probability of being in it, indexed [edge, state].

    The others are those of coming into it, of leaving it by a top-up, and of being `unwound` from it. The first two are
    indexed [step, moment, state].
    """

    layer: Layer
    going: Floats
    joined: Floats
    topped_up: Floats
    unwound: AtStops

    def at_unwind(self, amounts: AtStops | None = None) -> Floats:
        """The probability of an unwind, times any `amounts` there, as [step, moment, state]."""
        return self._unwinds if amounts is None else self.layer.passage.crossings.by_state(self.unwound, amounts)

    @cached_property
    def _unwinds(self) -> Floats:
        return self.layer.passage.crossings.by_state(self.unwound)


def paths_by_layer(first: Layer, risk_premium: float = 1.0) -> Iterator[Paths]:
    """With every rate of default divided by `risk_premium`. The triggers and the choices stay the market's."""
    lattice, layer = first.unwinding.legs.lattice, first
    steps = lattice.slowed_steps(risk_premium)
    stops, going = first.watch.from_today if risk_premium == 1 else first.passage.forward(steps, lattice.today())
    joined = none = np.zeros((len(lattice.steps), 3, going.shape[1]))
    while top_ups := layer.top_ups:
        crossings = layer.passage.crossings
        joining, passing = stops.times(top_ups.joining), stops.nodes * top_ups.passing
        leaving = AtStops(joining.nodes + passing, joining.crossings)
        topped_up = crossings.by_state(leaving)
        yield Paths(layer, going, joined, topped_up, stops.less(leaving))

        layer, joined = top_ups.later, topped_up
        stops, going = layer.passage.forward(steps, np.zeros_like(lattice.today()), crossings.by_half(joining))
        stops.nodes[...] += passing
    yield Paths(layer, going, joined, none, stops)
