"""A bespoke pool as a market for the loss model, with its tranches priced on the index's mapped skew.

A pool whose spreads are only at the index's maturities says no more than the index does about when its losses fall. It
is fitted to its tranches' prices, and the loss model chooses the timing as it does for the index. So a copy of the
index is the index. The further its spread is from the index's, the more it follows the copula's timing instead.

Any other pool has its own expected loss in every year, and its tranches follow the copula's timing.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from supersenior.arrays import Floats
from supersenior.errors import InputError
from supersenior.limits import MAX_QUOTED_MATURITIES, MAX_QUOTES
from supersenior.market.copula.mid_period import pool_legs, pool_spread
from supersenior.market.copula.name_curves import NameCurves
from supersenior.market.copula.portfolio import Portfolio, Tenor
from supersenior.market.copula.recovery import Recovery
from supersenior.market.pool import Pool
from supersenior.market.quotes import TrancheQuote
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX, Tranche
from supersenior.models.chain.calibration.targets import Targets
from supersenior.models.chain.market import Market
from supersenior.models.copula.basis import basis_adjusted
from supersenior.models.copula.copula import CopulaModel
from supersenior.models.copula.curves import name_curves
from supersenior.numerics.quadrature import SAME_TIME
from supersenior.pricing.copula.bespoke import Bespoke
from supersenior.pricing.copula.index import correlations_of
from supersenior.pricing.copula.legs import CopulaPricer
from supersenior.pricing.copula.loss_table import (
    PoolMarket,
    Wanted,
    capital_structure,
    loss_variance,
    mean_recovery,
    nearest_market,
    pool_targets,
    pool_warnings,
    wanted_losses,
)
from supersenior.pricing.copula.mapping import Mapping
from supersenior.pricing.tranche_legs import WRITTEN_OFF, TrancheLegs, chain_legs

_NEAR = 0.4  # years; two dates closer than this would pull against each other
_MOST_NAMES = 200  # with more, the prior's defaults are too predictable to be tilted onto a wide pool's path
_FOR_PRICES, _FOR_TIMING = (2e-3, 30.0), (8e-3, 0.01)  # the give and the threshold
_FAR = 1.5  # times the index's spread
_LEAST_FALL = 0.12  # in expected loss, from a senior tranche to the next


def bespoke_market(
    index: Market,
    pool: Portfolio,
    method: str = Mapping.TLP,
    *,
    constituents: Portfolio | None = None,
    index_curve: str | None = None,
    random_recovery: bool | None = None,
    recovery_floor: float | None = None,
) -> PoolMarket:
    """The market for a `pool` that has no quotes of its own, on which an LSS, a monoline or an option can be priced.

    Its tranches have the prices of `GaussianCopula.mapped`, which takes the same arguments, except where those are an
    arbitrage. It keeps the `index`'s rates, dates, tail recovery and, in proportion, its basis. It ends at the index's
    last tranche quotes or at the pool's last tenor, whichever is first.

    >>> import supersenior as ss
    >>> equity = ss.Quote(ss.Tranche(0, 0.03), 5, running=0.05, upfront=0.31)
    >>> mezzanine = ss.Quote(ss.Tranche(0.03, 0.06), 5, running=0.032)
    >>> index = ss.Market.from_quotes([equity, mezzanine, ss.Quote(ss.INDEX, 5, running=0.0077)], rate=0.04)
    >>> copy = bespoke_market(index, ss.Portfolio.index(0.0077))
    >>> round(ss.fair_spread(ss.TrancheSwap(ss.Tranche(0.03, 0.06), 5), copy), 3)
    0.032
    """
    bespoke = Bespoke.of(index, pool, method, constituents, index_curve, Recovery(random_recovery, recovery_floor))
    pricers, common = _pricers(bespoke), _common_points(bespoke)
    points = [{*common, *_own_points(index, pricer)} for pricer in pricers]
    tranches, structures = capital_structure(set().union(*points)), list(map(capital_structure, points))
    last, priced = pricers[-1], [pricer.schedule for pricer in pricers]
    quoted = name_curves(pool.on_one_curve(), last.schedule, index.curve, index.clock, True)
    blank = _blank_market(index, pool, last, tranches)
    shared = _shared_maturities(index, pool, quoted, priced)
    schedules = shared or priced
    dates = _dates(index, schedules, len(tranches))
    between = [years for years in dates if all(years != schedule.maturity for schedule in priced)]
    has_basis = bool(shared) or any(pricer.basis for pricer in pricers) or _has_basis(index)
    by_maturity = list(zip(pricers, structures, strict=True))
    tops = [_top_correction(bespoke, pricer, own[-1]) if has_basis else 0.0 for pricer, own in by_maturity]
    names = _less_basis(quoted, pricers, tops) if has_basis else quoted
    level = pool_targets(blank, list(dates), pool.realised_loss + np.array(list(map(names.expected_loss, dates))))

    unlikeness, (give, threshold) = _unlikeness(bespoke), _FOR_TIMING
    fall = unlikeness * _LEAST_FALL
    legs = [_legs(*each, top, blank.pool, fall) for each, top in zip(by_maturity, tops, strict=True)]
    if shared:
        wanted = [_as_quoted(each, schedule, blank, index) for each, schedule in zip(legs, priced, strict=True)]
        spreads = [_pool_quote(each, pool_spread(quoted, each, index.curve)) for each in shared if each not in priced]
        wanted += [Wanted.exactly(Targets((spread,), blank.pool, index.curve)) for spread in spreads]
        give /= unlikeness**2
    else:  # the top tranche takes the rest of the pool's loss
        wanted = [
            _wanted(each[:-1], [0.0] * len(each), schedule, blank) for each, schedule in zip(legs, priced, strict=True)
        ]
        wanted.append(Wanted.exactly(level))
    timed = replace(blank, tranches=capital_structure(common))
    wanted += wanted_losses(timed, between, _timing(bespoke, names, between, timed), give, threshold)

    market = nearest_market(blank, dates, level, wanted)
    bases = tuple((schedule.maturity, _basis(market, quoted, schedule)) for schedule in schedules)
    is_repaid = quoted.matured(last.schedule.maturity).any()  # the two spreads are then not alike
    if is_repaid or not has_basis or all(abs(basis) <= index.tolerance for _, basis in bases):
        return market
    return replace(market, kept_bases=bases)


def _blank_market(index: Market, pool: Portfolio, last: CopulaPricer, tranches: tuple[Tranche, ...]) -> PoolMarket:
    """With as many equal names as the pool has borrowers, up to a limit, and no expected losses yet."""
    names, horizon = last.model.names, last.schedule.maturity
    borrowers = len(names.by_borrower(names.notionals))
    count = names.count + pool.defaults if pool.defaults else min(borrowers, _MOST_NAMES)  # past defaults are whole
    equal = Pool(count, mean_recovery(names, horizon), pool.defaults, pool.realised_loss, index.pool.lowest_recovery)
    return PoolMarket(
        pool=equal,
        curve=index.curve,
        clock=index.clock,
        amortize=index.amortize,
        extrapolate=index.extrapolate,
        kept_warnings=pool_warnings(names, horizon, equal),
        tranches=tranches,
        copula_losses=tuple(last.model.losses(tranches, last.weights.times.tolist())[-1].tolist()),
    )


def _shared_maturities(
    index: Market, pool: Portfolio, names: NameCurves, priced: list[Schedule]
) -> list[Schedule] | None:
    """Those at which the pool has prices, if it has spreads and only at the index's maturities. Otherwise None."""
    if names.quotes is None or names.maturities is not None or any(each.spread is None for each in pool.obligors):
        return None
    schedules, horizon = set(priced), priced[-1].maturity
    candidates = sorted({*priced, *(quote.schedule for quote in index.quotes)}, key=lambda each: each.maturity)
    for tenor in (each.maturity for each in names.quotes.schedules if each.maturity < horizon):
        nearest = min(
            (each for each in candidates if each.maturity <= horizon), key=lambda each: abs(each.maturity - tenor)
        )
        if abs(nearest.maturity - tenor) > _NEAR:
            return None
        schedules.add(nearest)
    return sorted(schedules, key=lambda each: each.maturity)


def _own_points(index: Market, pricer: CopulaPricer) -> list[float]:
    """The detachments that are quoted at the pricer's maturity, and not at every one."""
    quoted: dict[Schedule, set[float]] = {}
    for quote in index.quotes:
        if quote.tranche.detach < 1:
            quoted.setdefault(quote.schedule, set()).add(quote.tranche.detach)
    own = quoted.get(pricer.schedule, set()) - set.intersection(*quoted.values())
    return [point for point in own if pricer.quoted.may_lose_past(point)]


def _common_points(bespoke: Bespoke) -> list[float]:
    """The first skew's detachments that every maturity's covers; failing any, all of them.

    A quoted detachment above anything that the copula's names can lose is kept too, since the loss model's can.
    """
    pricers = bespoke.pricers()
    first, names = pricers[0].skew.detachments, pricers[0].quoted
    ranges = [(pricer.skew.detachments[0], pricer.skew.detachments[-1]) for pricer in pricers]
    shared = [point for point in first if all(lowest <= point <= highest for lowest, highest in ranges)]
    points = [point for point in shared or first if names.may_lose_past(point)]
    quoted = {quote.tranche.detach for quote in bespoke.index.market.quotes}
    return [
        *points,
        *(point for point in quoted if math.isclose(point, names.realised_loss + names.most_loss) and point < 1),
    ]


def _pricers(bespoke: Bespoke) -> list[CopulaPricer]:
    """At each quoted maturity that the names' tenors reach, and then at their last tenor if that is well past it."""
    market = bespoke.index.market
    pricers = [replace(pricer, skew=replace(pricer.skew, extrapolate=True)) for pricer in bespoke.pricers()]
    quotes = pricers[-1].quoted.quotes
    longest = quotes.schedules[-1] if quotes and not market.extrapolate else pricers[-1].schedule
    reached = [pricer for pricer in pricers if pricer.schedule.maturity < longest.maturity + SAME_TIME]
    if len(reached) == len(pricers) or (reached and longest.maturity - reached[-1].schedule.maturity <= _NEAR):
        return reached
    correlations, clock = correlations_of(pricers, market), market.clock
    skew, basis = correlations.at(longest.maturity, clock, True), correlations.basis(longest.maturity, clock)
    return [*reached, replace(pricers[-1], skew=skew, schedule=longest, basis=basis)]


def _dates(market: Market, schedules: Sequence[Schedule], rows: int) -> dict[float, Tenor]:
    """These maturities, and as many whole years between them as a table of so many rows may have; keyed by years."""
    clock = market.clock
    dates = {schedule.maturity: clock.maturity(schedule) for schedule in schedules}
    whole = (clock.quoted(float(year)) for year in range(1, math.ceil(max(dates))))
    others = [(clock.years(when, market.argument), when) for when in whole]
    others = [(years, when) for years, when in others if years < max(dates)]
    others = [(years, when) for years, when in others if all(abs(years - end) > _NEAR for end in dates)]
    room = max(min(MAX_QUOTED_MATURITIES, MAX_QUOTES // rows) - len(dates), 0)
    kept = others[:: math.ceil(len(others) / room)] if room and others else []
    return dict(sorted((*dates.items(), *kept)))


def _legs(
    pricer: CopulaPricer, structure: Sequence[Tranche], top_correction: float, pool: Pool, fall: float
) -> list[TrancheLegs]:
    """The copula's, with the protection shared out between tranches whose risk does not `fall` with seniority."""
    legs = [each for each in map(pricer.unchecked_legs, structure) if each.outstanding > WRITTEN_OFF]
    tranches, protection = [each.tranche for each in legs], np.array([each.protection for each in legs])
    protection[-1] += top_correction / tranches[-1].width
    falling = _falling(protection, tranches, pool, fall).tolist()
    return [replace(each, protection=leg) for each, leg in zip(legs, falling, strict=True)]


def _as_quoted(legs: Sequence[TrancheLegs], schedule: Schedule, market: PoolMarket, index: Market) -> Wanted:
    """The two models time their losses differently, and so have different annuities. A tranche is therefore quoted as
    the index's is: with its coupon, or at par. The top one is matched by its protection leg."""
    own = [quote for quote in index.quotes if quote.schedule == schedule and quote.tranche != INDEX]
    coupons = [
        next((q.running for q in own if q.tranche.overlaps(each.tranche) and not q.is_spread), each.par_spread)
        for each in legs[:-1]
    ]
    return _wanted(legs, [*coupons, 0.0], schedule, market)


def _unlikeness(bespoke: Bespoke) -> float:
    """From almost 0 for a pool at the index's spread, to 1 for one that is far from it."""
    pricers = (bespoke.pricers()[0], bespoke.index.pricers()[0])
    own, index = (pool_spread(each.quoted, each.schedule, each.curve) for each in pricers)
    return float(np.clip(abs(math.log(own / index)) / math.log(_FAR), 1e-3, 1.0))


def _wanted(legs: Sequence[TrancheLegs], coupons: Sequence[float], schedule: Schedule, market: PoolMarket) -> Wanted:
    """Each tranche's value at its coupon."""
    pairs, (give, threshold) = zip(legs, coupons, strict=False), _FOR_PRICES
    quotes = tuple(TrancheQuote(each.tranche, schedule, each.upfront(coupon), coupon, "") for each, coupon in pairs)
    variances = loss_variance(np.array([each.protection for each in legs]))
    return Wanted(Targets(quotes, market.pool, market.curve, market.amortize), give * variances, threshold)


def _timing(bespoke: Bespoke, names: NameCurves, years: Sequence[float], market: PoolMarket) -> Floats:
    """The copula's expected losses between the quoted maturities, made to fall with seniority; [date, tranche]."""
    correlations = correlations_of(bespoke.pricers(), bespoke.index.market)
    suffered, rows = np.array([tranche.loss(market.pool.loss_so_far) for tranche in market.tranches]), []
    for time in years:
        losses = CopulaModel(names, correlations.at(time, market.clock, True)).losses(market.tranches, [time])[0]
        rows.append(suffered + _falling(losses - suffered, market.tranches, market.pool, _LEAST_FALL))
    return np.array(rows)


def _falling(losses: Floats, tranches: Sequence[Tranche], pool: Pool, fall: float) -> Floats:
    """Further losses, made to `fall` with seniority as a share of the most that each tranche can lose.

    Neighbours that do not fall pool their losses, which keeps the total.
    """
    exposed = np.array([np.ptp(tranche.loss(pool.losses)) for tranche in tranches])
    widths = np.array([tranche.width for tranche in tranches])
    weights = exposed * widths
    shares = np.divide(losses, exposed, out=np.zeros(len(losses)), where=exposed > 0)
    shape = np.cumprod(1 - fall * (1 - np.clip(shares, 0, 1)))
    blocks: list[tuple[int, float, float]] = []  # each one's first tranche, its loss, and its loss at a level of 1
    for place in np.flatnonzero(weights > 0).tolist():
        first, loss, unit = place, losses[place] * widths[place], weights[place] * shape[place]
        while blocks and loss * blocks[-1][2] > blocks[-1][1] * unit:
            first, earlier_loss, earlier_unit = blocks.pop()
            loss, unit = loss + earlier_loss, unit + earlier_unit
        blocks.append((first, loss, unit))
    for first, loss, unit in blocks:
        shares[first:] = shape[first:] * loss / unit
    return np.asarray(exposed * np.maximum(shares, 0.0))


def _top_correction(bespoke: Bespoke, pricer: CopulaPricer, own_top: Tranche) -> float:
    """What the loss model adds to the copula's protection on the top of the index, per unit of the pool.

    That tranche is what is left of the index, so it collects the basis and every difference between the two models'
    annuities. A pool whose top is safer than the index's gets less of the correction, in proportion.
    """
    market, schedule = bespoke.index.market, pricer.schedule
    index = next((each for each in bespoke.index.pricers() if each.schedule == schedule), None)
    if index is None or not _is_fitted(market):
        return 0.0
    quoted = [quote.tranche for quote in market.quotes if quote.schedule == schedule and quote.tranche != INDEX]
    highest = max(quoted, key=lambda tranche: tranche.detach)
    top = highest if highest.detach == 1 else Tranche(highest.detach, 1.0)
    in_model = top.width * chain_legs(market.chain, top, schedule, market.curve).protection
    in_copula = top.width * index.unchecked_legs(top).protection
    own = own_top.width * pricer.unchecked_legs(own_top).protection
    return (in_model - in_copula) * (max(own, 0.0) / in_copula if own < in_copula > 0 else 1.0)


def _less_basis(names: NameCurves, pricers: Sequence[CopulaPricer], top_corrections: Sequence[float]) -> NameCurves:
    """The names, scaled to the spread at which the tranches of each maturity add up."""
    quotes = []
    for pricer, correction in zip(pricers, top_corrections, strict=True):
        schedule, curve = pricer.schedule, pricer.curve
        protection, annuity = pool_legs(pricer.model.names, schedule, curve)
        quotes.append(_pool_quote(schedule, (protection + correction) / annuity))
    return basis_adjusted(names, quotes, pricers[0].curve)


def _pool_quote(schedule: Schedule, spread: float) -> TrancheQuote:
    return TrancheQuote(INDEX, schedule, 0.0, spread, "the pool")


def _is_fitted(market: Market) -> bool:
    """Base correlations can be found for some quotes that the loss model refuses."""
    try:
        return bool(market.calibration)
    except InputError:
        return False


def _has_basis(market: Market) -> bool:
    return _is_fitted(market) and any(abs(basis) > market.tolerance for basis in market.bases.values())


def _basis(market: Market, names: NameCurves, schedule: Schedule) -> float:
    """The spread of the names as quoted, less the market's for the whole pool."""
    own = chain_legs(market.chain, INDEX, schedule, market.curve, amortize=True).par_spread
    return pool_spread(names, schedule, market.curve) - own
