"""The figures of trades on the one-default-at-a-time chain, as means over their defaults, top-ups and unwinds."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from supersenior.arrays import Floats, Integers
from supersenior.pricing.lss.continuous import Triggered
from supersenior.pricing.lss.paths import Events, Paths
from supersenior.pricing.lss.trigger_grid import ChainOutlook
from supersenior.products.trigger import ROUNDING


def unwind_means(paths: Paths, outlooks: Sequence[ChainOutlook], runnings: Sequence[float]) -> list[Triggered]:
    """For each of the trades whose `paths` these are, given its outlook and the spread that it pays."""
    curve = outlooks[0].curve
    # These are indexed [trade, layer, state].
    covered = np.array([outlook.covered for outlook in outlooks])
    collateral_left = np.array([outlook.collateral_left for outlook in outlooks])
    losses = np.array([outlook.notional.loss for outlook in outlooks])[:, None]
    defaults = _discounted_defaults(paths, curve.discount(paths.nodes), len(outlooks), covered.shape[2])

    def means(events: Events, amounts: Floats) -> Floats:
        return np.asarray(np.bincount(events.trades, events.probabilities * amounts, len(outlooks)), float)

    top_ups, unwinds = paths.top_ups, paths.unwinds
    before, after = ((top_ups.trades, top_ups.layers + more, top_ups.states) for more in (0, 1))
    arrears = means(top_ups, curve.discount(top_ups.times) * (covered[after] - covered[before]))
    paid = (defaults * np.diff(covered)).sum(axis=2).sum(axis=1) + arrears

    ended, discounts = (unwinds.trades, unwinds.layers, unwinds.states), curve.discount(unwinds.times)
    protection, annuity = _tranche_legs(outlooks, unwinds)
    left, unpaid = discounts * collateral_left[ended], (losses - covered)[ended]
    excess = protection - np.array(runnings)[unwinds.trades] * annuity - left
    is_short = (excess > ROUNDING) | (unpaid > 0)
    figures = {
        "probability": means(unwinds, np.ones(1)),
        "protection": means(unwinds, protection),
        "annuity": means(unwinds, annuity),
        "shortfall": means(unwinds, np.maximum(excess, 0.0)),
        "short_probability": means(unwinds, is_short),
        "paid_short": means(unwinds, is_short * left),
        "uncovered": means(unwinds, discounts * unpaid),
        "paid": paid,
        "lost": (defaults * np.diff(losses)).sum(axis=2).sum(axis=1) - paid,
    }
    by_trade = zip(defaults.sum(axis=1), np.transpose(list(figures.values())).tolist(), strict=True)
    return [Triggered(counts, **dict(zip(figures, row, strict=True))) for counts, row in by_trade]


def _discounted_defaults(paths: Paths, discounts: Floats, trades: int, states: int) -> Floats:
    """Today's value of 1 paid on each default in turn, up to the unwind, as [trade, layer, default]."""
    by_layer = [
        np.bincount(paths.trades[each.steps] * states + each.states, each.worth_of_defaults(discounts), trades * states)
        for each in paths.passages
    ]
    return np.array(by_layer, float).reshape(-1, trades, states).swapaxes(0, 1)[..., :-1]


def _tranche_legs(outlooks: Sequence[ChainOutlook], unwinds: Events) -> Floats:
    """The plain tranche's at each unwind, as [leg, event]. Neighbours on one tranche and maturity are read at once."""
    legs, first = np.empty((2, len(unwinds.times))), 0
    for _, run in groupby(outlooks, lambda outlook: outlook.legs):
        end = first + len(list(run))
        own: Integers = np.flatnonzero((first <= unwinds.trades) & (unwinds.trades < end))
        legs[:, own] = outlooks[first].tranche_legs(unwinds.times[own], unwinds.states[own])
        first = end
    return legs
