"""The price and the fair spread of a leveraged super senior on a market."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NamedTuple

from supersenior.caveats import Caveat
from supersenior.market import checks
from supersenior.market.dynamics import PAPERS_CHAIN, Dynamics, Tree
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX, Tranche
from supersenior.models.chain.market import Market
from supersenior.pricing.lss.continuous import ContinuousPricer, ContinuousValue
from supersenior.pricing.lss.exact import ExactPricer
from supersenior.pricing.lss.fair_spread import fair_spread
from supersenior.pricing.lss.methods import Pricer, continuous_pricer
from supersenior.pricing.lss.terms import CappedProtection, CappedValue, Reading
from supersenior.pricing.lss.tree import TreeNode, TreePricer
from supersenior.pricing.tranche_legs import TrancheLegs, chain_legs, index_legs, plain_legs
from supersenior.products.lss import LSS
from supersenior.products.trigger import TriggerType

_FAR_ABOVE = 1.5  # times the collateral
_STATES_AT_ONCE = 4_000  # in all the trades of a shared pass; more would spill out of the processor's cache


@dataclass(frozen=True)
class LevelAboveCollateral(Caveat):
    """A market-value level so high that it cannot protect the buyer. Term sheets give it as a share of the note."""

    level: float
    collateral: float

    def __str__(self) -> str:
        multiple = self.level / self.collateral
        return f"the mtm level is {multiple:.3g} times the collateral: is {100 * self.level:g}% of collateral meant?"


@dataclass(frozen=True)
class TriggerStartsTooLate(Caveat):
    """A trigger whose table has levels only from the maturity on, as when an old term sheet's dates were kept."""

    kind: TriggerType

    def __str__(self) -> str:
        return f"the {self.kind} trigger never applies, as its levels start after the maturity"


@dataclass(frozen=True)
class LSSPrice:
    """To the protection buyer, per unit of original tranche notional (Cousin, equation 21).

    value = protection + trigger_option − premium_leg = plain_value − cost_of_leverage
    """

    value: float
    """Clean of accrued premium."""
    protection: float
    """The losses that are paid up to the unwind."""
    trigger_option: float
    """What the unwind pays."""
    annuity: float
    """The clean premium leg up to the unwind, for a unit of spread."""
    running: float
    """The spread that the buyer pays."""
    plain: TrancheLegs
    """The tranche without leverage, by the same method."""
    cost_of_leverage: float
    """What the buyer stands to lose against the plain tranche."""
    trigger_probability: float
    """The market-implied probability of an unwind before maturity."""
    expected_gap: float | None
    """Given an unwind, today's value of all that the collateral fails to cover. The tree does not give it."""
    gap_probability: float | None
    """Given an unwind, the probability that the collateral falls short. The tree does not give it."""
    volatility_fades: bool
    """Whether the tranche prices leave no room for today's spread volatility to last."""
    readings: tuple[Reading, ...]
    """For each trigger, what it watches today and its level."""
    warnings: tuple[Caveat, ...]

    @property
    def premium_leg(self) -> float:
        return self.running * self.annuity

    @property
    def plain_value(self) -> float:
        return self.plain.value(self.running)

    @property
    def accrued(self) -> float:
        """The premium that has accrued since the last payment."""
        return self.running * self.plain.accrued

    @property
    def dirty_value(self) -> float:
        return self.value - self.accrued

    @property
    def is_triggered(self) -> bool:
        """Whether a trigger is hit today, and the investor does not top up."""
        return self.trigger_probability > 1 - 1e-9 and any(reading.is_hit for reading in self.readings)


class Quoting(NamedTuple):
    """How the market's legs differ from the model's. They do only for 0-100%, which is marked as the index is.

    Its `plain` annuity is `scale` times the model's, and its protection is worth `carry` a year more. So the pricers
    are given the spread at which the model's tranche is worth what the market's is.
    """

    plain: TrancheLegs | None = None
    scale: float = 1.0
    carry: float = 0.0

    @classmethod
    def of(cls, market: Market, tranche: Tranche, schedule: Schedule) -> "Quoting":
        if tranche != INDEX or not market.bases:
            return cls()
        plain, model = plain_legs(market, INDEX, schedule), chain_legs(market.chain, INDEX, schedule, market.curve)
        return cls(plain, plain.annuity / model.annuity, (plain.protection - model.protection) / model.annuity)

    def in_the_model(self, spread: float) -> float:
        return self.scale * spread - self.carry

    def in_the_market(self, spread: float) -> float:
        return (spread + self.carry) / self.scale


class Valuation:
    """One trade on one market under one dynamics, with the work that its price and its other figures share."""

    def __init__(self, trade: LSS, market: Market, dynamics: Dynamics | Tree = PAPERS_CHAIN) -> None:
        self.trade, self.market = checks.instance("trade", trade, LSS), checks.instance("market", market, Market)
        self._tree = dynamics if isinstance(dynamics, Tree) else None
        dynamics = PAPERS_CHAIN if self._tree else checks.instance("dynamics", dynamics, Dynamics)
        schedule = market.schedule(trade.maturity)
        self.terms = CappedProtection.of(trade, schedule, dynamics, market.basis(schedule.maturity))
        self.quoting = Quoting.of(market, trade.tranche, schedule)
        if trade.spread is not None and self.quoting.plain:
            self.terms = replace(self.terms, running=self.quoting.in_the_model(trade.spread))

    @cached_property
    def pricer(self) -> Pricer:
        return self.tree if self._tree else self.continuous

    @cached_property
    def continuous(self) -> ContinuousPricer:
        return continuous_pricer(self.market.chain, self.terms, self.market.curve)

    @cached_property
    def tree(self) -> TreePricer:
        market = self.market
        quote = index_legs(market, self.terms.schedule).par_spread if market.bases else None
        return TreePricer(market.chain, self.terms, market.curve, (self._tree or Tree()).steps_per_year, quote)

    @cached_property
    def price(self) -> LSSPrice:
        priced, quoting = self.parts, self.quoting
        continuous = priced if isinstance(priced, ContinuousValue) else None
        return LSSPrice(
            value=priced.value,
            protection=priced.protection + quoting.carry * priced.annuity,
            trigger_option=priced.trigger_option,
            annuity=quoting.scale * priced.annuity,
            running=quoting.in_the_market(priced.running),
            plain=quoting.plain or priced.plain,
            cost_of_leverage=priced.cost_of_leverage,
            trigger_probability=priced.trigger_probability,
            expected_gap=continuous.expected_gap if continuous else None,
            gap_probability=continuous.gap_probability if continuous else None,
            volatility_fades=bool(continuous and continuous.volatility_fades),
            readings=self.pricer.readings(priced.running),
            warnings=self.warnings,
        )

    @cached_property
    def fair_spread(self) -> float:
        """Raises `NoSolution` if there is none."""
        return self.quoting.in_the_market(fair_spread(self.pricer, self.parts))

    @cached_property
    def warnings(self) -> tuple[Caveat, ...]:
        terms = self.terms
        found = list(self.market.warnings(terms.tranche, terms.schedule.maturity))
        for trigger in self.trade.triggers:
            if trigger.starts_after(terms.schedule.maturity):
                found.insert(0, TriggerStartsTooLate(trigger.kind))
            if trigger.kind is TriggerType.MTM and not trigger.of_collateral:
                highest = max((level for row in trigger.levels for level in row if math.isfinite(level)), default=0.0)
                if highest >= _FAR_ABOVE * terms.collateral:
                    found.insert(0, LevelAboveCollateral(highest, terms.collateral))
        return tuple(found)

    @cached_property
    def parts(self) -> CappedValue:
        """The pricer's own figures."""
        return self.pricer.price()


def valuations(trades: Iterable[LSS], market: Market, dynamics: Dynamics) -> Iterator[Valuation]:
    """In the order given. Under the paper's dynamics, neighbours are solved together, a few at a time."""
    waiting, at_once = iter(trades), max(_STATES_AT_ONCE // market.pool.names, 1)
    while some := [Valuation(trade, market, dynamics) for trade in islice(waiting, at_once)]:
        ExactPricer.share_a_pass([each.continuous for each in some if isinstance(each.continuous, ExactPricer)])
        while some:  # so that each can be let go once it has been used
            yield some.pop(0)


def price_lss(trade: LSS, market: Market, dynamics: Dynamics | Tree) -> LSSPrice:
    return Valuation(trade, market, dynamics).price


def lss_fair_spread(trade: LSS, market: Market, dynamics: Dynamics | Tree) -> float:
    """The search starts from the par spread, so that the trade's own does not move the last digits."""
    return Valuation(replace(trade, spread=None), market, dynamics).fair_spread


def tree_nodes(trade: LSS, market: Market, tree: Tree) -> list[TreeNode]:
    return Valuation(trade, market, tree).tree.nodes()
