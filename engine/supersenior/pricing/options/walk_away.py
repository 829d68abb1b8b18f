"""The seller's option to abandon its collateral once pool loss reaches a level (sections 2.2 and 2.3).

A margin period of days, or none, is too short for quarterly observation, so these bounds use the loss chain in
continuous time. With τ the time of the default that reaches the level, δ the margin period, C the collateral, ℓ the
tranche's loss and V its value net of accrued premium, the option is

    E[ d(0, τ + δ) max(ℓ + V − C, 0) at τ + δ ]

The lower bound takes V from the count of defaults. The upper takes the cash flows after τ as a line in the final loss.
Both are found as additions to the chain's own cost of leverage, which is the lower bound with no margin period.
"""

import numpy as np

from supersenior.arrays import Floats
from supersenior.errors import InputError
from supersenior.market.discount import ZeroCurve
from supersenior.market.pool import Notional
from supersenior.market.tranche import SAME_LOSS
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.chain.market import Market
from supersenior.pricing.lss.bounds import Bounds as ValueBounds
from supersenior.pricing.lss.exact import ExactPricer
from supersenior.pricing.lss.future_legs import FutureLegs
from supersenior.pricing.lss.paths import Events
from supersenior.pricing.lss.terms import CappedProtection
from supersenior.pricing.lss.value import Valuation
from supersenior.pricing.options.terms import Bounds
from supersenior.products.embedded_option import WalkAway
from supersenior.products.lss import LSS
from supersenior.products.trigger import Trigger

_SLICES = 60  # of the trigger's time, and as many of its probability
_NO_COLLATERAL = 1e-15


def walk_away_bounds(option: WalkAway, market: Market) -> tuple[Bounds, float]:
    """The bounds on the market's chain, and the floor under any dynamics."""
    swap, leverage = option.swap, 1 / max(option.collateral, _NO_COLLATERAL)
    trade = LSS(swap.tranche, swap.maturity, leverage, Trigger.loss(option.trigger_level), swap.spread)
    terms = Valuation(trade, market).terms
    return _on_chain(option, market.chain, terms, market.curve), _floor(market.chain, terms, market.curve)


def _on_chain(option: WalkAway, chain: LossChain, terms: CappedProtection, curve: ZeroCurve) -> Bounds:
    pricer, notional = ExactPricer(chain, terms, curve), terms.notional(chain)
    priced = pricer.price()
    if priced.cost_of_leverage == priced.trigger_probability == 0:
        return Bounds(0.0, 0.0)
    triggers = pricer.unwind_events(priced.running)
    lost, state = notional.loss, int(triggers.states.max(initial=0))
    if priced.trigger_probability == 0 or lost[state] > terms.collateral + SAME_LOSS:
        remedy = "is not reached until losses have used up the collateral; lower it"
        raise InputError("trigger_level", option.trigger_level, remedy)

    maturity = terms.schedule.maturity
    times, chances = _sliced(triggers, maturity)
    unwinds = np.minimum(times + option.margin_period, maturity)
    start = np.eye(1, len(lost), state)[0]
    laws = [chain.distribution([unwind, maturity], start, time) for time, unwind in zip(times, unwinds, strict=True)]
    at_unwind, at_maturity = np.transpose(laws, (1, 0, 2))
    riskless = Notional(np.zeros_like(lost), np.ones_like(lost))
    future = FutureLegs(chain, [notional, riskless], terms.schedule, curve)

    def claims(at: Floats) -> tuple[Floats, Floats]:
        """Today's value of the buyer's claim beyond the collateral, by state; and of all the premiums to come."""
        protection, annuity, _, riskless_annuity = future.on_grid(at, len(lost))
        accrued = curve.discount(at) * terms.schedule.accrued(at)
        premiums = priced.running * (annuity + np.outer(accrued, notional.outstanding))
        beyond = np.outer(curve.discount(at), lost - terms.collateral) + protection - premiums
        return beyond, priced.running * (riskless_annuity[:, 0] + accrued)

    at_once = np.maximum(claims(times)[0][:, state], 0.0)
    beyond, all_premiums = claims(unwinds)
    shortfalls = np.sum(at_unwind * np.maximum(beyond, 0.0), axis=1)

    further, discounts = lost - lost[state], curve.discount(unwinds)
    mean_claim, mean_further = np.sum(at_unwind * beyond, axis=1), at_maturity @ further
    if_no_loss = discounts * (lost[state] - terms.collateral) - all_premiums * notional.outstanding[state]
    steepest = np.maximum(discounts, curve.discount(maturity)) + all_premiums  # paid at once, saving every premium
    slopes = np.clip((mean_claim - if_no_loss) / np.maximum(mean_further, 1e-100), 0.0, steepest)
    cash = mean_claim[:, None] + slopes[:, None] * (further - mean_further[:, None])
    foresight = np.sum(at_maturity * np.maximum(cash, 0.0), axis=1)

    lower = max(priced.unwind_shortfall + float(chances @ (shortfalls - at_once)), 0.0)
    return Bounds(lower, lower + float(chances @ np.maximum(foresight - shortfalls, 0.0)))


def _floor(chain: LossChain, terms: CappedProtection, curve: ZeroCurve) -> float:
    """The least that the option is worth under any dynamics: the plain tranche less the most that the trade can be.

    A margin period only adds to it, since the claim is convex in a value that does not drift down meanwhile.
    """
    plain = ExactPricer(chain, terms, curve).plain
    running = plain.par_spread if terms.running is None else terms.running
    return max(plain.value(running) - ValueBounds(chain, terms, curve).ceiling(running).value, 0.0)


def _sliced(unwinds: Events, maturity: float) -> tuple[Floats, Floats]:
    """The trigger's times and probabilities, with neighbouring points merged at their mean."""
    order = np.argsort(unwinds.times)
    times, chances = unwinds.times[order], np.maximum(unwinds.probabilities[order], 1e-300)
    progress = times / maturity + np.cumsum(chances) / chances.sum()
    slices = np.unique(np.floor(_SLICES * progress), return_inverse=True)[1]
    totals = np.bincount(slices, chances).astype(float)
    return np.bincount(slices, chances * times) / totals, totals
