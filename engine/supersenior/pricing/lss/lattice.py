"""Capped protection with jumps, spread volatility or a slow unwind.

As in the exact method, the value is the plain tranche's less the two shortfalls, so the lattice's error touches only
those. Most of that error is in how often each default happens at all, which is known exactly. So the lattice is trusted
only for the *share* of each default that comes before the unwind, and what follows the unwind is scaled to match.
"""

from functools import cached_property

import numpy as np

from supersenior.arrays import Floats
from supersenior.market.discount import ZeroCurve
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.lss.lattice import Lattice, default_counts
from supersenior.models.lss.volatility import STANDARD, Resolution, lattice_for
from supersenior.pricing.lss.continuous import ContinuousPricer, InvestorFigures, Triggered
from supersenior.pricing.lss.lattice_note import investor_figures
from supersenior.pricing.lss.layers import Layer, Paths, paths_by_layer
from supersenior.pricing.lss.node_legs import NodeLegs, by_moment
from supersenior.pricing.lss.passage import AtStops
from supersenior.pricing.lss.terms import CappedProtection
from supersenior.pricing.lss.unwinding import Unwinding

_CASCADING = 0.5  # below this share of jumps, the investor's choice can turn within one of the usual steps
_MORE_STEPS = 1.5  # so a trade with top-ups then takes this many times the usual number


class LatticePricer(ContinuousPricer):
    """One contract on one market. Contracts of one maturity share the lattice, and those on one tranche its legs."""

    def __init__(
        self, chain: LossChain, terms: CappedProtection, curve: ZeroCurve, resolution: Resolution = STANDARD
    ) -> None:
        super().__init__(chain, terms, curve)
        needs_more_steps = terms.top_ups and terms.dynamics.jumps < _CASCADING
        self._resolution = resolution._replace(steps=_MORE_STEPS * resolution.steps) if needs_more_steps else resolution

    def investor_figures(self, running: float, risk_premium: float) -> InvestorFigures:
        return investor_figures(self._first_layer(running), risk_premium)

    @cached_property
    def _lattice(self) -> Lattice:
        terms = self._terms
        return lattice_for(self._chain, terms.schedule, self._curve, terms.dynamics, terms.breaks, self._resolution)

    @cached_property
    def _legs(self) -> NodeLegs:
        return NodeLegs(self._lattice, self._chain, self._terms.tranche, self._terms.schedule, self._curve)

    def _first_layer(self, running: float) -> Layer:
        unwinding = Unwinding(self._legs, running, self._terms.dynamics.unwind_years, self._terms.breaks)
        return Layer.first(self._terms, unwinding)

    def _triggered(self, running: float) -> Triggered:
        if self.unwinds_today(running) and not (self._terms.dynamics.unwind_days or self._terms.top_ups):
            return self._unwound_today(running)
        layers = list(paths_by_layer(self._first_layer(running)))
        shares = np.array([self._share_of_defaults(paths) for paths in layers])
        later = np.maximum(1 - shares.sum(axis=0), 0.0)
        waiting = min(self._terms.dynamics.unwind_years / self._terms.schedule.maturity, 1.0)
        leg_correction = self._correction(later, self._notional.loss, 0.0)
        gap_correction = self._correction(later, self._uncovered, waiting)
        figures = (
            self._in_layer(paths, share * self._all_defaults, leg_correction, gap_correction)
            for paths, share in zip(layers, shares, strict=True)
        )
        totals = Triggered._make(map(sum, zip(*figures, strict=True)))
        return totals._replace(volatility_fades=self._lattice.levels.fading > 0)

    def _in_layer(self, paths: Paths, defaults: Floats, leg_correction: Floats, gap_correction: Floats) -> Triggered:
        """The part of each figure that comes from one layer. The corrections are factors, by state."""
        layer, legs, discounts = paths.layer, self._legs, self._legs.discounts[..., None]
        protection, annuity = (
            paths.at_unwind(AtStops(leg, layer.passage.crossings.interpolate(leg)))
            for leg in map(by_moment, legs.of_tranche)
        )
        unwound, short = paths.at_unwind(), paths.at_unwind(layer.gap_chance)
        later = layer.after_top_up or layer
        arrears = float(np.sum(discounts * paths.topped_up * (later.covered - layer.covered)))
        return Triggered(
            defaults=defaults,
            probability=float(unwound.sum()),
            protection=float(np.sum(protection * leg_correction)),
            annuity=float(np.sum(annuity + unwound * legs.accrued(legs.times))),
            shortfall=float(np.sum(paths.at_unwind(layer.gap) * gap_correction)),
            short_probability=float(short.sum()),
            paid_short=float(np.sum(discounts * short * layer.collateral_left)),
            uncovered=float(np.sum(discounts * unwound * layer.uncovered)),
            paid=float(defaults @ np.diff(layer.covered)) + arrears,
            lost=float(defaults @ np.diff(layer.uncovered)) - arrears,
        )

    def _share_of_defaults(self, paths: Paths) -> Floats:
        """For each default in turn, the share of its discounted count that falls in this layer."""
        left = (paths.at_unwind() + paths.topped_up - paths.joined).sum(axis=1)
        counts = self._discounted_counts(np.diff(paths.going, axis=0) + left)
        shares = np.divide(counts, self._own_counts, out=np.zeros_like(counts), where=self._own_counts != 0)
        return np.asarray(np.clip(shares, 0.0, 1.0))

    def _correction(self, later: Floats, losses: Floats, waiting: float) -> Floats:
        """By state, the exact worth of the `losses` after the unwind over the lattice's, for a share `later` of them.

        Today's state has its legs matched to the exact ones already. It needs correcting only for the share of the
        trade's life that is spent `waiting` to unwind, in which paths leave that state.
        """
        exact, own = (later * counts @ np.diff(losses) for counts in (self._all_defaults, self._own_counts))
        ratio = exact / own if own > 0 else 1.0
        return np.append(1 + waiting * (ratio - 1), np.full(len(later), ratio))

    @cached_property
    def _own_counts(self) -> Floats:
        """The lattice's discounted count of each default, with no trigger."""
        return self._discounted_counts(np.diff(self._lattice.distributions, axis=0))

    def _discounted_counts(self, changes_by_step: Floats) -> Floats:
        return default_counts(self._curve.discount(self._lattice.middles) @ changes_by_step)
