"""Any pool in the Gaussian copula as a market for the loss model, with the copula's expected losses."""

import math
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
from scipy.special import ndtr

from supersenior.arrays import Floats
from supersenior.caveats import Caveat
from supersenior.errors import InputError
from supersenior.limits import MAX_NAMES, MAX_QUOTES
from supersenior.market import checks
from supersenior.market.clock import DAYS_A_YEAR, Clock
from supersenior.market.copula.name_curves import NameCurves
from supersenior.market.copula.portfolio import Tenor
from supersenior.market.pool import Pool
from supersenior.market.tranche import Tranche
from supersenior.models.copula.copula import CopulaModel
from supersenior.pricing.copula.gaussian_copula import GaussianCopula
from supersenior.pricing.copula.loss_table import (
    Lumpy,
    PoolMarket,
    Wanted,
    capital_structure,
    mean_recovery,
    nearest_market,
    pool_targets,
    pool_warnings,
    wanted_losses,
)

# What a default may cost in the loss model. Each divides half a percent, so round strikes fall on its losses.
_STEPS = tuple(0.005 / parts for parts in (1, 2, 3, 4, 5, 8, 10, 16, 20, 40, 80))
_FEWEST_NAMES, _FEWEST_IN_RUN_OFF, _MOST_NAMES = 80, 40, 260
_STEPS_A_DEVIATION = 6
_INTERVALS = (1 / 12, 0.25, 0.5, 1.0, 2.0, 2.5, 5.0, 10.0)  # years between the table's dates
_MOST_DATES, _MOST_DATES_IF_LUMPY = 10, 5  # a lumpy pool needs more of the table's entries for its strikes
_LEAST_DISPERSION, _MANY_DEFAULTS = 0.7, 3
_RUN_OFF = 0.25  # the rate of loss in the last tenth of the time, over the average rate
_USUAL_TRANCHES, _MOST_TRANCHES = 16, 24
_HIGHEST_SCORE, _LOWEST_SCORE = 4.0, -1.8  # the strikes' range, as normal quantiles of the loss at maturity
_ROUND_STRIKES = ((0.08, 0.01), (0.02, 0.005))  # above each loss, they are multiples of this
_AT_MATURITY, _BEFORE_MATURITY = (1e-4, 150.0), (1e-3, 50.0)  # the give and the threshold
_NOTICEABLE_GAP = 0.02
_NOTICEABLE_LOSS, _NOTICEABLE_EARLIER_LOSS = 1e-4, 1e-3  # a gap in a smaller loss is measured against this one
_ROUNDING = 1e-9


@dataclass(frozen=True)
class GapToCopula(Caveat):
    """Some expected losses within this tranche are as much as `gap` from the copula's, as a share of those."""

    tranche: Tranche
    gap: float

    def __str__(self) -> str:
        return f"expected losses within {self.tranche} are up to {self.gap:.0%} from the copula's"


def pool_market(copula: GaussianCopula, maturity: Tenor, *, tail_recovery: float | None = None) -> PoolMarket:
    """A market with the copula's expected losses, on which a monoline, an LSS or an option can be priced.

    The loss model has equal names and repays nothing, so prices on it come with a warning where the pool's paydown or
    its largest borrowers matter. Its recovery is constant if the copula's is, unless it is given a `tail_recovery`.

    >>> import supersenior as ss
    >>> loans = [ss.Obligor(default_probability=0.01, recovery=0.55, notional=1 + n % 3) for n in range(600)]
    >>> copula = ss.GaussianCopula(ss.Portfolio(loans), correlation=0.2)
    >>> swap = ss.TrancheSwap(ss.Tranche(0.02, 0.08), 5)
    >>> round(ss.price(swap, pool_market(copula, 5)).protection / copula.expected_loss(swap.tranche, 5), 2)
    1.0
    """
    pricer = checks.instance("copula", copula, GaussianCopula).pricer(maturity)
    clock, years = copula.clock(maturity), pricer.schedule.maturity
    model = replace(pricer.model, skew=replace(pricer.skew, extrapolate=True))
    pool = _equal_names(model, years, copula.pool.defaults, tail_recovery)
    warnings = pool_warnings(model.names, years, pool)
    is_lumpy = any(isinstance(caveat, Lumpy) for _, caveat in warnings)
    dates = _dates(clock, years, model.names, _MOST_DATES_IF_LUMPY if is_lumpy else _MOST_DATES)
    *earlier, horizon = dates
    rows = min(MAX_QUOTES // len(dates), _MOST_TRANCHES if is_lumpy else _USUAL_TRANCHES)
    tranches = capital_structure(_strikes(model, horizon, pool, rows - 1))
    losses = model.losses(tranches, list(dates))
    blank = PoolMarket(
        pool=pool,
        curve=copula.curve,
        clock=clock,
        amortize=copula.amortize,
        extrapolate=copula.extrapolate,
        kept_bases=((horizon, pricer.basis),) if pricer.basis else (),
        tranches=tranches,
        copula_losses=tuple(losses[-1].tolist()),
    )
    whole = losses @ [tranche.width for tranche in tranches]
    exact = slice(-1 if _runs_off(model.names, years) else 0, None)  # the dates at which the pool's loss is met exactly
    wanted = [
        *wanted_losses(blank, earlier, losses[:-1], *_BEFORE_MATURITY),
        *wanted_losses(blank, [horizon], losses[-1:], *_AT_MATURITY),
        Wanted.exactly(pool_targets(blank, list(dates)[exact], whole[exact])),
    ]
    market = nearest_market(blank, dates, pool_targets(blank, list(dates), whole), wanted)
    return replace(market, kept_warnings=(*warnings, *_gaps(market, model, losses)))


def _dates(clock: Clock, maturity: float, names: NameCurves, most: int) -> dict[float, Tenor]:
    """At a round interval until every loan has matured, and then at the maturity; keyed by years.

    With a valuation date they are dates, since a dated trade would take 5Y for the longer standard contract.
    """
    interval = next(interval for interval in _INTERVALS if maturity / interval < most + 0.25)
    last_loan = math.inf if names.maturities is None else float(names.maturities.max())
    earlier = (round(count * interval, 6) for count in range(1, math.ceil(maturity / interval - 0.25)))
    times = [time for time in earlier if time - interval < last_loan - _ROUNDING]
    if clock.valuation_date is None:
        return {time: time for time in (*times, maturity)}
    days = [*(round(time * DAYS_A_YEAR) for time in times), math.ceil(maturity * DAYS_A_YEAR - _ROUNDING)]
    return {count / DAYS_A_YEAR: clock.valuation_date + timedelta(count) for count in days}


def _equal_names(model: CopulaModel, maturity: float, defaults: int, tail_recovery: float | None) -> Pool:
    """The pool's own, if they are few and equal. Otherwise enough that one default is small beside the risk."""
    names = model.names
    recovery, sizes = mean_recovery(names, maturity), names.by_borrower(names.losses_given_default)
    count = len(sizes) + defaults
    if defaults and (count > MAX_NAMES or names.borrowers is not None):
        remedy = f"can be carried only by a pool of up to {MAX_NAMES} names; move the tranches down by the loss instead"
        raise InputError("defaults", defaults, remedy)
    if not defaults and (count > _MOST_NAMES or np.ptp(sizes) > 1e-9 * sizes.max() or names.has_random_recovery):
        fewest = _FEWEST_IN_RUN_OFF if _runs_off(names, maturity) else _FEWEST_NAMES
        steps = [step for step in _STEPS if fewest <= (1 - recovery) / step <= _MOST_NAMES + 0.5]
        deviation = _deviation(model, maturity)
        largest = math.inf if fewest < _FEWEST_NAMES else deviation / _STEPS_A_DEVIATION
        step = next((step for step in steps if step <= largest), steps[-1] if steps else (1 - recovery) / _MOST_NAMES)
        _refuse_predictable(model, maturity, deviation, step)
        count = round((1 - recovery) / step)
        recovery = round(1 - count * step, 10)
    if tail_recovery is None:
        tail_recovery = recovery if names.recovery_floor is None else min(names.recovery_floor, recovery)
    return Pool(count, recovery, defaults, names.realised_loss, tail_recovery)


def _runs_off(names: NameCurves, maturity: float) -> bool:
    """Whether its losses have all but stopped by then. The loss model can follow that only with few names."""
    return names.expected_loss(0.9 * maturity) > (1 - 0.1 * _RUN_OFF) * names.expected_loss(maturity)


def _refuse_predictable(model: CopulaModel, maturity: float, deviation: float, step: float) -> None:
    """The loss model's defaults arrive at random, so its loss varies at least about as independent names' would."""
    names, mean = model.names, model.names.expected_loss(maturity)
    least = math.sqrt(_LEAST_DISPERSION * step * mean * (1 - mean / float(names.losses_given_default.sum())))
    if deviation < least and mean > _MANY_DEFAULTS * step:
        remedy = (
            f"leaves the pool's loss so predictable, at {mean:.2%} give or take {deviation:.2%}, that the loss model "
            "cannot follow it; raise it, or price in the copula"
        )
        raise InputError("correlation", model.skew.correlations[0], remedy)


def _deviation(model: CopulaModel, maturity: float) -> float:
    """Roughly that of the pool's loss at maturity, from what is expected to be lost beyond its mean."""
    mean = model.names.expected_loss(maturity)
    return 2.5 * (1 - mean) * float(model.losses([Tranche(mean, 1.0)], [maturity])[0, 0])


def _strikes(model: CopulaModel, maturity: float, pool: Pool, most: int) -> list[float]:
    """A skew's own detachments. With one correlation, some of the loss model's losses, where they are likely."""
    if not model.skew.is_flat:
        points = [point for point in model.skew.detachments if model.names.may_lose_past(point)]
        return points[:: -(-len(points) // most)] if points else []
    levels = pool.losses.round(12)
    tails = model.losses([Tranche(*ends) for ends in pairwise(levels.tolist())], [maturity])[0]  # P(loss is higher)
    places = {1}  # the first losses matter at the first dates
    for count in range(
        most - 1, 3 * most
    ):  # several quantiles may share a strike, so ask for more until there are enough
        scores = np.linspace(_LOWEST_SCORE, _HIGHEST_SCORE, count)
        found = {1, *(_rounded(int(np.count_nonzero(tails > ndtr(-score))), levels) for score in scores)} - {0}
        places = found if len(found) <= most else places
    return [float(levels[place]) for place in sorted(places) if place < len(levels) - 1]


def _rounded(place: int, levels: Floats) -> int:
    """The place of the loss that is nearest to a round strike near this one's."""
    step = next((step for above, step in _ROUND_STRIKES if levels[place] > above), None)
    return place if step is None else int(np.abs(levels - step * round(levels[place] / step)).argmin())


def _gaps(market: PoolMarket, model: CopulaModel, in_copula: Floats) -> list[tuple[Tranche, Caveat]]:
    """Where the fitted model misses the copula, whose losses are indexed [date, tranche].

    Each tranche is tried at every date. With one correlation, so are its two halves at maturity.
    """
    found, maturity = list[tuple[Tranche, Caveat]](), market.horizon
    by_date = np.abs(market.losses - in_copula) / np.maximum(in_copula, _NOTICEABLE_EARLIER_LOSS)
    for tranche, earlier_gap in zip(market.tranches, by_date.max(axis=0).tolist(), strict=True):
        parts, levels = [tranche], market.pool.losses
        within = levels[(levels > tranche.attach + _ROUNDING) & (levels < tranche.detach - _ROUNDING)].tolist()
        if model.skew.is_flat and within:
            middle = within[len(within) // 2]
            parts += [Tranche(tranche.attach, middle), Tranche(middle, tranche.detach)]
        own = model.losses(parts, [maturity])[0]
        misses = np.abs(market.chain.writedowns(parts, np.array([maturity])).loss[0] - own)
        gap = max(float(np.max(misses / np.maximum(own, _NOTICEABLE_LOSS))), earlier_gap)
        if gap > _NOTICEABLE_GAP:
            found.append((tranche, GapToCopula(tranche, gap)))
    return found
