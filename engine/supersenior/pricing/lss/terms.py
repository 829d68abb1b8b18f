"""The contract, and its value by parts."""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Floats
from supersenior.market.discount import ZeroCurve
from supersenior.market.dynamics import PAPERS_CHAIN, Dynamics
from supersenior.market.pool import Notional
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX, Tranche
from supersenior.models.chain.loss_chain import LossChain
from supersenior.numerics.quadrature import edges_between
from supersenior.pricing.tranche_legs import TrancheLegs, chain_legs
from supersenior.products.lss import LSS
from supersenior.products.trigger import ROUNDING, Outlook, Trigger, TriggerType


class Reading(NamedTuple):
    """One trigger today: what it watches, and its level, which is infinite if it does not apply yet."""

    kind: TriggerType
    watched: float
    level: float

    @property
    def is_hit(self) -> bool:
        return self.watched >= self.level - ROUNDING


@dataclass(frozen=True)
class CappedProtection:
    """What the pricers take: a product's terms on one market's dates, with the dynamics to price them under.

    The seller posts 1/leverage of the tranche's original notional. The buyer pays `running` on the whole tranche
    outstanding until the unwind; None means the plain tranche's par spread. There is at most one trigger of each kind,
    and no level is a share of the collateral. `basis` is the quoted index spread
    less the model's. Each of the `top_ups` adds `top_up`, in units of tranche notional.
    """

    tranche: Tranche
    schedule: Schedule
    leverage: float
    triggers: tuple[Trigger, ...] = ()
    running: float | None = None
    dynamics: Dynamics = PAPERS_CHAIN
    basis: float = 0.0
    top_ups: int = 0
    top_up: float = 0.0

    @classmethod
    def of(cls, trade: LSS, schedule: Schedule, dynamics: Dynamics, basis: float) -> "CappedProtection":
        triggers = tuple(trigger.with_collateral(trade.collateral) for trigger in trade.triggers)
        top_ups = trade.top_ups, trade.top_up * trade.collateral
        return cls(trade.tranche, schedule, trade.leverage, triggers, trade.spread, dynamics, basis, *top_ups)

    @property
    def collateral(self) -> float:
        return 1 / self.leverage

    @cached_property
    def layers(self) -> tuple["CappedProtection", ...]:
        """These terms, and those after each top-up in turn. The collateral never passes the tranche's notional."""
        added = min(self.top_up, 1 - self.collateral)
        if not self.top_ups or added <= ROUNDING:
            return (self,)
        raised = tuple(each.raised_by(added) if each.kind is TriggerType.MTM else each for each in self.triggers)
        leverage = max(1 / (self.collateral + added), 1.0)
        return self, *replace(self, leverage=leverage, triggers=raised, top_ups=self.top_ups - 1).layers

    @cached_property
    def raises(self) -> tuple[float, ...]:
        """By layer, how far top-ups have raised the collateral and the market-value level."""
        return tuple(layer.collateral - self.collateral for layer in self.layers)

    @cached_property
    def breaks(self) -> tuple[float, ...]:
        """The times at which any trigger's level jumps or bends."""
        return tuple(sorted({time for trigger in self.triggers for time in trigger.times if time > 0}))

    def readings(self, chain: LossChain, curve: ZeroCurve, running: float) -> tuple[Reading, ...]:
        """Each trigger today, for a trade that pays `running`."""
        lost = chain.pool.loss_so_far
        today = Outlook(lost, running=running, basis=self.basis)
        if any(trigger.needs_tranche for trigger in self.triggers):
            plain = chain_legs(chain, self.tranche, self.schedule, curve)
            today = today._replace(tranche=(plain.protection, plain.annuity + plain.accrued))
        if any(trigger.needs_index for trigger in self.triggers):
            index = chain_legs(chain, INDEX, self.schedule, curve, amortize=True)
            today = today._replace(index=(index.protection, index.annuity))
        return tuple(
            Reading(trigger.kind, float(trigger.watched(today)), float(trigger.level(0.0, lost)))
            for trigger in self.triggers
        )

    def notional(self, chain: LossChain) -> Notional:
        return chain.pool.notional(self.tranche, chain.amortize)

    def covered_loss(self, chain: LossChain) -> Floats:
        """The part of the tranche's loss in each state that the collateral pays."""
        return np.minimum(self.notional(chain).loss, self.collateral)

    def live_triggers(self, chain: LossChain) -> tuple[Trigger, ...]:
        """Those with a finite level before maturity. A loss trigger's must be within what the pool can lose."""
        most = chain.pool.losses[-1] + ROUNDING
        return tuple(
            trigger
            for trigger in self.triggers
            if (trigger.lowest <= most if trigger.kind is TriggerType.LOSS else math.isfinite(trigger.lowest))
            and not trigger.starts_after(self.schedule.maturity)
        )

    def can_trigger(self, chain: LossChain) -> bool:
        return bool(self.live_triggers(chain))

    def sure_claim(self, chain: LossChain, curve: ZeroCurve) -> float:
        """The least that the protection can be worth: that on the first 1/leverage of the tranche.

        At negative rates, collateral paid at an unwind is worth less than the later losses that it stands for.
        """
        covered = self.covered_loss(chain)
        claim = float(chain.state_weights(self.schedule, curve)[0] @ (covered - covered[0]))
        return claim * _worst_growth(curve, self.schedule.maturity) if self.can_trigger(chain) else claim


@lru_cache(64)
def _worst_growth(curve: ZeroCurve, maturity: float) -> float:
    """The least that 1 can grow to between any two times up to maturity, which is 1 unless rates are negative."""
    discounts = curve.discount(edges_between(0.0, maturity, curve.breaks))
    return float(np.min(np.minimum.accumulate(discounts) / discounts))


@dataclass(frozen=True)
class CappedValue:
    """Values to the buyer, per unit of original tranche notional (Cousin, equation 21).

    `protection` is the losses paid up to the trigger, `trigger_option` the unwind, and `annuity` the clean premium
    leg up to the trigger for a unit of spread. `plain` is the unleveraged tranche by the same method.
    """

    protection: float
    trigger_option: float
    annuity: float
    trigger_probability: float
    running: float
    plain: TrancheLegs

    @property
    def premium_leg(self) -> float:
        return self.running * self.annuity

    @property
    def value(self) -> float:
        """Clean of accrued premium."""
        return self.protection + self.trigger_option - self.premium_leg

    @property
    def cost_of_leverage(self) -> float:
        """What the buyer stands to lose against the plain tranche."""
        return self.plain.value(self.running) - self.value
