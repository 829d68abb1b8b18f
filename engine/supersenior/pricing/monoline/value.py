"""The protection leg bought from an insurer with collateral α = 1/leverage (Gregory, equations 3 and 4).

The insurer enters its restricted state at the trigger time τ. With probability p it then de-leverages to collateral α′
and runs off; otherwise the trade is unwound. With L the tranche's loss, V its fully collateralised protection leg, and
c = (α − L(τ))⁺ the collateral left,

    i    E ∫ 1{t ≤ τ} B d min(L, α)             losses before the trigger
    ii   p E ∫ 1{t > τ} B d min(L, α′)          losses after de-leveraging
    iii  (1 − p) E[B(τ) V(τ); V(τ) ≤ c]         unwound in full
    iv   (1 − p) E[B(τ) c; V(τ) > c]            unwound short

With p = 0 this is a leveraged super senior that pays no premium, and it is priced as one.
"""

from dataclasses import dataclass, replace

import numpy as np

from supersenior.caveats import Caveat
from supersenior.market.dynamics import Dynamics
from supersenior.models.chain.market import Market
from supersenior.pricing.lss.continuous import ContinuousValue
from supersenior.pricing.lss.terms import Reading
from supersenior.pricing.lss.value import Valuation
from supersenior.pricing.tranche_legs import TrancheLegs
from supersenior.products.lss import LSS
from supersenior.products.monoline import Monoline


@dataclass(frozen=True)
class MonolinePrice:
    """To the protection buyer, per unit of original tranche notional. The first four fields are outcomes i to iv."""

    losses_before: float
    losses_after_deleveraging: float
    unwound_in_full: float
    unwound_short: float
    sure_claim: float
    """Protection on the first 1/leverage of the tranche: the least that the protection is worth."""
    plain: TrancheLegs
    """The fully collateralised tranche, whose protection leg is the most."""
    running: float
    """The spread that the buyer owes on the plain tranche's annuity."""
    trigger_probability: float
    expected_gap: float | None
    """Given an unwind, today's value of all that the capital fails to cover."""
    gap_probability: float | None
    """Given an unwind, the probability that the capital falls short."""
    volatility_fades: bool
    """Whether the tranche prices leave no room for today's spread volatility to last."""
    readings: tuple[Reading, ...]
    """What the trigger watches today, and its level."""
    is_triggered: bool
    warnings: tuple[Caveat, ...]

    @property
    def protection(self) -> float:
        return self.losses_before + self.losses_after_deleveraging + self.unwound_in_full + self.unwound_short

    @property
    def value(self) -> float:
        """The protection less the premium, clean of what has accrued."""
        return self.protection - self.running * self.plain.annuity

    @property
    def shortfall(self) -> float:
        """What the buyer stands to lose against fully collateralised protection."""
        return max(self.plain.protection - self.protection, 0.0)


def price_monoline(trade: Monoline, market: Market, dynamics: Dynamics) -> MonolinePrice:
    return price_from_unwinding(trade, Valuation(always_unwinding(trade), market, dynamics))


def always_unwinding(trade: Monoline) -> LSS:
    """The same protection from an insurer that never de-leverages."""
    return LSS(trade.tranche, trade.maturity, trade.leverage, trade.trigger, 0.0)


def price_from_unwinding(trade: Monoline, unwinding: Valuation) -> MonolinePrice:
    """Given the valuation of `always_unwinding(trade)`."""
    lss, parts, market = unwinding.price, unwinding.parts, unwinding.market
    assert isinstance(parts, ContinuousValue)
    stronger = replace(unwinding.terms, leverage=trade.deleveraged_leverage or 1.0).covered_loss(market.chain)
    run_off = max(float(parts.later_defaults @ np.diff(stronger)), 0.0)
    run_off += unwinding.quoting.carry * (parts.plain.annuity - parts.annuity)
    short, unwinds = min(parts.unwound_short, lss.trigger_option), 1 - trade.deleverage_prob
    untriggered = Valuation(replace(unwinding.trade, trigger=None), market).price if trade.trigger else lss
    return MonolinePrice(
        losses_before=lss.protection,
        losses_after_deleveraging=trade.deleverage_prob * run_off,
        unwound_in_full=unwinds * (lss.trigger_option - short),
        unwound_short=unwinds * short,
        sure_claim=min(untriggered.protection, lss.plain.protection),
        plain=lss.plain,
        running=lss.plain.par_spread if trade.spread is None else trade.spread,
        trigger_probability=lss.trigger_probability,
        expected_gap=lss.expected_gap,
        gap_probability=lss.gap_probability,
        volatility_fades=lss.volatility_fades,
        readings=lss.readings,
        is_triggered=lss.is_triggered,
        warnings=lss.warnings,
    )


def monoline_fair_spread(trade: Monoline, market: Market, dynamics: Dynamics) -> float:
    """The premium does not depend on the insurer's fate, nor the protection on the premium, so this is a ratio."""
    priced = price_monoline(trade, market, dynamics)
    return replace(priced.plain, protection=priced.protection).par_spread
