"""The marks of any product on one market, each found once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import NamedTuple, cast

from supersenior.arrays import Floats
from supersenior.book import products
from supersenior.book.products import Product
from supersenior.cache import cached
from supersenior.caveats import Caveat
from supersenior.market.coverage import IndexBasis
from supersenior.market.discount import ZeroCurve
from supersenior.market.dynamics import PAPERS_CHAIN, Dynamics
from supersenior.market.pool import Pool
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX, Tranche
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.chain.market import Market
from supersenior.models.chain.survivors import survivors_share
from supersenior.pricing.cds.exercise import Exercise
from supersenior.pricing.lss.terms import Reading
from supersenior.pricing.lss.value import Valuation, valuations
from supersenior.pricing.monoline.value import always_unwinding, price_from_unwinding
from supersenior.pricing.price import price
from supersenior.pricing.tranche_legs import TrancheLegs, plain_legs
from supersenior.products.cds import CDS
from supersenior.products.index_option import IndexOption
from supersenior.products.lss import LSS
from supersenior.products.monoline import Monoline
from supersenior.products.tranche_swap import TrancheSwap

_MARKS_KEPT = 2_000  # on each market


class Deal(NamedTuple):
    """All that a mark depends on but the market: a product whose spread is fixed, and the dynamics that price it."""

    product: Product
    dynamics: Dynamics = PAPERS_CHAIN


class Mark(NamedTuple):
    """Per unit of original notional, to the buyer. `value` is clean, and less than the `plain` one by `shortfall`.

    `readings` say where each trigger stands, and `warnings` are those of a product that has one.
    """

    value: float
    shortfall: float
    plain: TrancheLegs
    trigger_probability: float = 0.0
    is_triggered: bool = False
    readings: tuple[Reading, ...] = ()
    warnings: tuple[Caveat, ...] = ()


class Valuer:
    """Marks deals on one market, and keeps the marks that took work."""

    def __init__(self, market: Market) -> None:
        self.market = self._plain_market = market
        self._marks: dict[Deal, Mark] = {}
        self._legs: dict[tuple[Tranche, Schedule, bool], TrancheLegs] = {}

    @classmethod
    def fitted(cls, market: Market) -> "Valuer":
        """It raises at once if the market cannot be fitted."""
        market.chain  # noqa: B018
        return cls(market)

    def marks(self, deals: Sequence[Deal]) -> list[Mark]:
        """In the order given, though they are priced in the order that lets the pricers share their work."""
        found = {deal: self._marks.get(deal) for deal in deals}
        for deal, mark in self._new_marks([deal for deal, mark in found.items() if mark is None]):
            found[deal] = mark
            if not isinstance(deal.product, TrancheSwap):
                self._keep(deal, mark)
        return [cast(Mark, found[deal]) for deal in deals]

    def legs(self, tranche: Tranche, schedule: Schedule, always_amortize: bool = False) -> TrancheLegs:
        key = tranche, schedule, always_amortize
        if key not in self._legs:
            self._legs[key] = plain_legs(self._plain_market, *key)
        return self._legs[key]

    def index(self, schedule: Schedule) -> TrancheLegs:
        """The index as it is quoted, with its basis."""
        return self.legs(INDEX, schedule, always_amortize=True)

    def plain(self, product: Product) -> TrancheLegs:
        """The legs without leverage. An option's are the index's, on which its holder has accrued nothing."""
        if isinstance(product, CDS):
            name = price(product, self.market)
            return TrancheLegs(INDEX, name.protection, name.annuity, accrued=name.accrued)
        schedule = self.market.schedule(product.maturity)
        if isinstance(product, IndexOption):
            return replace(self.index(schedule), accrued=0.0)
        return self.legs(product.tranche, schedule, isinstance(product, TrancheSwap) and product.always_amortize)

    def warnings(self, product: Product, schedule: Schedule) -> list[Caveat]:
        """The market's. A single name owes nothing to the fit, and an option is on the quote whatever the basis."""
        if isinstance(product, CDS):
            return []
        if isinstance(product, IndexOption):
            return [each for each in self.market.warnings(INDEX, schedule.maturity) if not isinstance(each, IndexBasis)]
        return list(self.market.warnings(product.tranche, schedule.maturity))

    def _new_marks(self, deals: Sequence[Deal]) -> Iterator[tuple[Deal, Mark]]:
        ordered = sorted(deals, key=_pricing_order)
        yield from ((deal, self._mark(*deal)) for deal in ordered if not products.triggers(deal.product))
        with_triggers = (deal for deal in ordered if products.triggers(deal.product))
        for dynamics, alike in groupby(with_triggers, lambda deal: deal.dynamics):
            trades = [cast(LSS | Monoline, deal.product) for deal in alike]
            for trade, valuation in zip(trades, valuations(map(_as_lss, trades), self.market, dynamics), strict=True):
                yield Deal(trade, dynamics), _leveraged_mark(trade, valuation)

    def _mark(self, product: Product, dynamics: Dynamics) -> Mark:
        """Of a product that has no trigger."""
        match product:
            case TrancheSwap() | CDS():
                plain = self.plain(product)
                return Mark(plain.value(products.running(product)), 0.0, plain)
            case IndexOption():
                return Mark(price(product, self.market, dynamics).value, 0.0, self.plain(product))
            case LSS() | Monoline():
                return _leveraged_mark(product, Valuation(_as_lss(product), self.market, dynamics))

    def _keep(self, deal: Deal, mark: Mark) -> None:
        if len(self._marks) >= _MARKS_KEPT:
            del self._marks[next(iter(self._marks))]
        self._marks[deal] = mark


@cached(16)
def valuer_on(market: Market) -> Valuer:
    """Every book on a market shares its valuer, so that editing one position reprices only that one."""
    return Valuer.fitted(market)


def _as_lss(trade: LSS | Monoline) -> LSS:
    return always_unwinding(trade) if isinstance(trade, Monoline) else trade


def _leveraged_mark(trade: LSS | Monoline, valuation: Valuation) -> Mark:
    lss = valuation.price
    standing = lss.trigger_probability, lss.is_triggered, lss.readings, lss.warnings
    if isinstance(trade, LSS):
        return Mark(lss.value, lss.cost_of_leverage, lss.plain, *standing)
    insured = price_from_unwinding(trade, valuation)
    return Mark(insured.value, insured.shortfall, lss.plain, *standing)


def _pricing_order(deal: Deal) -> tuple[object, ...]:
    product = deal.product
    tranche = product.tranche if isinstance(product, LSS | Monoline) else INDEX
    kinds = [trigger.kind for trigger in products.triggers(product)]
    return tuple(vars(deal.dynamics).values()), str(product.maturity), tranche, kinds


class SurvivorsValuer(Valuer):
    """The market after defaults that leave the survivors' spreads, and their joint distribution, as they were.

    That distribution is known exactly at every time, which is all that a product with no trigger needs. One with a
    trigger is priced on the chain that approximates it.
    """

    def __init__(self, whole: Valuer, defaults: int) -> None:
        chain = whole.market.chain
        super().__init__(whole.market.with_chain(chain.without_names(defaults)))
        self._whole = whole
        self._plain_market = whole.market.with_chain(cast(LossChain, _Survivors(chain, self.market.pool)))

    def _mark(self, product: Product, dynamics: Dynamics) -> Mark:
        if isinstance(product, IndexOption) and product.volatility is not None:
            exercise = replace(Exercise.of(product, self._whole.market), pool=self.market.pool)
            return Mark(exercise.value(product.volatility), 0.0, self._whole.plain(product))
        if isinstance(product, LSS | Monoline):
            return self._sure_claim(product)
        return super()._mark(product, dynamics)

    def _sure_claim(self, product: LSS | Monoline) -> Mark:
        """With no trigger, the buyer has protection on the first 1/leverage of the tranche."""
        (attach, detach), plain = (product.tranche.attach, product.tranche.detach), self.plain(product)
        first = Tranche(attach, min(attach + (detach - attach) / product.leverage, detach))
        covered = self.legs(first, self.market.schedule(product.maturity)).protection / product.leverage
        shortfall = plain.protection - covered
        return Mark(plain.value(products.running(product)) - shortfall, shortfall, plain)


@dataclass(frozen=True, eq=False)
class _Survivors:
    """As much of a chain as plain legs need: a hypergeometric share of the `whole` pool's defaults falls on `pool`."""

    whole: LossChain
    pool: Pool

    @property
    def amortize(self) -> bool:
        return self.whole.amortize

    def state_weights(self, schedule: Schedule, curve: ZeroCurve) -> Floats:
        return self.whole.state_weights(schedule, curve) @ _shares(self.whole.pool.survivors, self.pool.survivors)


_shares = cached(16)(survivors_share)
