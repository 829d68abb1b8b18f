"""Capped protection on the continuous-time chain, in which names default one at a time.

`trigger_grid` says where the triggers are hit, `top_ups` where the investor then adds collateral, and `paths` how
likely each of those events is. Every figure is then a mean over the events, as in `unwind_means`.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from supersenior.arrays import Floats
from supersenior.pricing.lss.continuous import ContinuousPricer, InvestorFigures, Triggered
from supersenior.pricing.lss.paths import UNWOUND_TODAY, Events, Paths, paths_of
from supersenior.pricing.lss.top_ups import Choices, with_choices
from supersenior.pricing.lss.trigger_grid import ChainOutlook, TriggerGrid
from supersenior.pricing.lss.unwind_means import unwind_means
from supersenior.products.trigger import ROUNDING, TriggerType


class ExactPricer(ContinuousPricer):
    """One contract on one market."""

    grid_error = 2e-3

    @classmethod
    def share_a_pass(cls, pricers: Sequence["ExactPricer"]) -> None:
        """Solves contracts on one market together, at their own spreads. Each gets what it would alone.

        Those with top-ups are left to solve alone, as their grids are too large to gain from it.
        """
        simple = [each for each in pricers if each._can_trigger and not each._terms.top_ups]
        if waiting := [each for each in simple if not each.unwinds_today(each.running())]:
            runnings = [each.running() for each in waiting]
            for pricer, running, found in zip(waiting, runnings, cls._solve(waiting, runnings), strict=True):
                pricer._solved[running] = found

    def unwind_events(self, running: float) -> Events:
        """When, and in which state, the trade is unwound."""
        return self._paths(running).unwinds

    def investor_figures(self, running: float, risk_premium: float) -> InvestorFigures:
        nodes, _, passages, top_ups, unwinds = self._paths(running, risk_premium)
        schedule, outstanding, covered = self._terms.schedule, self._notional.outstanding, self._outlook.covered
        dates, defaults = np.array(schedule.payments), [passage.defaults for passage in passages]
        # By layer and state: whether the investor has lost nothing since today.
        is_whole = covered <= covered[0, 0] + ROUNDING

        def on_defaults(by_state: Floats) -> Floats:
            """By time, the expected rise at defaults in an amount that is indexed [layer, state]."""
            found = np.zeros(nodes.shape)
            for passage, chances, amounts in zip(passages, defaults, by_state, strict=False):
                rises = np.diff(amounts, append=amounts[-1])[passage.states]
                found += np.transpose([np.bincount(passage.steps, each * rises, len(nodes)) for each in chances])
            return found.ravel()

        def so_far(*amounts: Floats, since: bool = False) -> Floats:
            """By date, the sum of the amounts at defaults, top-ups and unwinds; each times the years `since` it."""
            waits = dates[:, None] - np.concatenate((nodes.ravel(), top_ups.times, unwinds.times))
            return np.asarray((np.maximum(waits, 0.0) if since else waits > 0) @ np.concatenate(amounts))

        settled = self._clean_settlements(running, unwinds)
        before, after, ended = ((e.layers + n, e.states) for e, n in ((top_ups, 0), (top_ups, 1), (unwinds, 0)))
        no_default, no_top_up = np.zeros(nodes.size), np.zeros(len(top_ups.times))
        written_off = np.broadcast_to(outstanding[0] - outstanding, covered.shape)
        added = np.diff(self._terms.raises)[top_ups.layers]
        ended_notional = unwinds.probabilities * outstanding[unwinds.states]
        notional_years = dates * outstanding[0] - so_far(
            on_defaults(written_off), no_top_up, ended_notional, since=True
        )
        return InvestorFigures(
            unwind_probability=so_far(no_default, no_top_up, unwinds.probabilities),
            loss_probability=so_far(
                on_defaults(1.0 - is_whole),
                top_ups.probabilities * (is_whole[before] & ~is_whole[after]),
                unwinds.probabilities * (is_whole[ended] & (settled > ROUNDING)),
            ),
            expected_loss=so_far(
                on_defaults(covered),
                top_ups.probabilities * (covered[after] - covered[before]),
                unwinds.probabilities * np.maximum(settled, 0.0),
            ),
            life=dates - so_far(no_default, no_top_up, unwinds.probabilities, since=True),
            annuity=schedule.accrual_rate * notional_years,
            unwind_gain=so_far(no_default, no_top_up, unwinds.probabilities * np.maximum(-settled, 0.0)),
            added_collateral=so_far(no_default, top_ups.probabilities * added, np.zeros(len(settled))),
        )

    def _triggered(self, running: float) -> Triggered:
        if running in self._solved:
            return self._solved[running]
        return self._unwound_today(running) if self.unwinds_today(running) else self._solve([self], [running])[0]

    @staticmethod
    def _solve(pricers: Sequence["ExactPricer"], runnings: Sequence[float]) -> list[Triggered]:
        plans = [pricer._plan(running) for pricer, running in zip(pricers, runnings, strict=True)]
        return unwind_means(paths_of(pricers[0]._chain, plans), [pricer._outlook for pricer in pricers], runnings)

    def _paths(self, running: float, risk_premium: float = 1.0) -> Paths:
        """With every rate of default divided by `risk_premium`. Triggers and choices stay the market's."""
        if self.unwinds_today(running):
            return UNWOUND_TODAY
        return paths_of(self._chain, [self._plan(running)], risk_premium)

    def _plan(self, running: float) -> tuple[TriggerGrid, Choices]:
        return with_choices(self._outlook, self._grid(running), running)

    def _grid(self, running: float) -> TriggerGrid:
        """A margin call that is due today is made at once, however soon the value would fall back."""
        if not self._can_trigger:
            return self._outlook.grid_without_triggers()
        grid = self._outlook.grid(running)
        for reading in self.readings(running):
            if reading.kind is TriggerType.MTM and reading.is_hit:
                grid.called[:, 0, 0] |= reading.watched >= reading.level + np.array(self._terms.raises) - ROUNDING
        return grid

    def _clean_settlements(self, running: float, unwinds: Events) -> Floats:
        """What each unwind pays the buyer, clean of accrued premium and in the money of its own time."""
        times, states, _, layers, _ = unwinds
        if unwinds is UNWOUND_TODAY.unwinds:  # today's legs are already known
            protection, annuity = np.array([[self.plain.protection], [self.plain.annuity + self.plain.accrued]])
        else:
            protection, annuity = self._outlook.tranche_legs(times, states)
        accrued = running * self._terms.schedule.accrued(times) * self._notional.outstanding[states]
        clean = (protection - running * annuity) / self._curve.discount(times) + accrued
        return np.asarray(np.minimum(clean, self._outlook.collateral_left[layers, states]))

    @cached_property
    def _outlook(self) -> ChainOutlook:
        return ChainOutlook(self._chain, self._terms, self._curve)

    @cached_property
    def _solved(self) -> dict[float, Triggered]:
        """By spread, what a shared pass has found."""
        return {}
