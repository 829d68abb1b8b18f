"""From the copula's prices to a table of expected losses that the loss model can fit.

The loss model has equal names, and base correlations are not even one model, so no process may have those prices. The
loss model's prior is therefore tilted, as in its own fit, until it prices the whole pool exactly and is as
near to the tranches' prices as it can be without strain. The table is that process's, and so is free of arbitrage.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from supersenior.arrays import Floats
from supersenior.caveats import Caveat
from supersenior.errors import InputError
from supersenior.market.copula.name_curves import NameCurves
from supersenior.market.copula.portfolio import Tenor
from supersenior.market.pool import Pool
from supersenior.market.quotes import ExpectedLoss, term_label
from supersenior.market.tranche import INDEX, SAME_LOSS, Tranche
from supersenior.models.chain.calibration.level import prior_for
from supersenior.models.chain.calibration.periods import periods
from supersenior.models.chain.calibration.targets import Targets
from supersenior.models.chain.calibration.tilting import Tilting
from supersenior.models.chain.market import Market

_POOL_SCALE = 20.0  # makes the pool's multipliers the size of the tranches'
_PRECISION = 1e-7  # relative
_RECOVERY_DIGITS = 4
_LOOSENINGS = (1.0, 5.0, 25.0, 125.0, 625.0)
_LEAST_VARIANCE = 1e-4
_SOFTNESS = 0.1  # of the threshold
_WITHIN = 0.003  # of the rate; a trace of give everywhere keeps the fit's Hessian regular
_NOTICEABLE_PAYDOWN = 0.01  # of the pool
_LUMP, _LEAST_LUMP = 2.5, 0.01  # in the loss model's defaults, and as a share of the pool


@dataclass(frozen=True)
class Paydown(Caveat):
    """This `share` of the pool matures before the market does. The loss model never repays it."""

    share: float

    def __str__(self) -> str:
        legs = f"premium legs above {1 - self.share:.0%}" if self.share < 0.995 else "all premium legs"
        return f"{self.share:.0%} of the pool matures early and is not paid down here, so {legs} are too large"


@dataclass(frozen=True)
class Lumpy(Caveat):
    """One borrower's default can cost `largest` of the pool, where each of the loss model's costs `usual`."""

    largest: float
    usual: float

    def __str__(self) -> str:
        return (
            f"lumpy pool: one default can lose {self.largest:.1%} but is modelled in steps of {self.usual:.2%}, so gap "
            "risk is understated"
        )


@dataclass(frozen=True, kw_only=True)
class PoolMarket(Market):
    """A market that was made from the copula. Its expected losses are for these `tranches`, to each of the `terms`."""

    tranches: tuple[Tranche, ...] = ()
    terms: tuple[Tenor, ...] = ()
    copula_losses: tuple[float, ...] = ()
    """Each tranche's expected loss in the copula, at the last date."""

    @property
    def losses(self) -> Floats:
        """Indexed [date, tranche]."""
        return np.reshape([entry.loss for entry in self.expected_losses], (len(self.terms), len(self.tranches)))

    @property
    def gaps(self) -> list[float | None]:
        """How far each last expected loss is from the copula's, as a share of that; None where that is below 0."""
        pairs = zip(self.losses[-1].tolist(), self.copula_losses, strict=True)
        return [loss / own - 1 if own > 0 else None if own < 0 else 0.0 for loss, own in pairs]


class Wanted(NamedTuple):
    """Prices for a table to meet. Each has its `give`, and all a `threshold`, as `_Give` explains."""

    targets: Targets
    give: Floats
    threshold: float
    scale: float = 1.0

    @classmethod
    def exactly(cls, whole_pool: Targets) -> "Wanted":
        return cls(whole_pool, np.zeros(len(whole_pool.quotes)), 1.0, _POOL_SCALE)


@dataclass(frozen=True)
class _Give:
    """The fit's penalty. A price is met while its multiplier is within the `threshold`. Beyond that, it is missed by
    `rate` for each further unit of the multiplier, so one that no process can meet gives way."""

    rate: Floats
    threshold: Floats

    def value(self, multipliers: Floats) -> float:
        return float(self.rate @ ((self._beyond(multipliers) ** 2).sum(axis=0) + _WITHIN * multipliers**2)) / 2

    def derivatives(self, multipliers: Floats) -> tuple[Floats, Floats]:
        beyond, slopes = self._beyond(multipliers), expit(self._scores(multipliers))
        up, down = beyond * slopes
        curvatures = slopes**2 + beyond * slopes * (1 - slopes) / (_SOFTNESS * self.threshold)
        return self.rate * (up - down + _WITHIN * multipliers), self.rate * (curvatures.sum(axis=0) + _WITHIN)

    def _scores(self, multipliers: Floats) -> Floats:
        """Indexed [side, price]."""
        return (np.array((multipliers, -multipliers)) / self.threshold - 1) / _SOFTNESS

    def _beyond(self, multipliers: Floats) -> Floats:
        return np.asarray(_SOFTNESS * self.threshold * np.logaddexp(0.0, self._scores(multipliers)))


def nearest_market(
    blank: PoolMarket, dates: Mapping[float, Tenor], level: Targets, wanted: Sequence[Wanted]
) -> PoolMarket:
    """Fills in the expected losses of the `blank` market's tranches at the `dates`, which are keyed by years.

    The prior is the one for this `level` of the pool's losses. Prices give way more and more until the loss model can
    fit the table.
    """
    years, pool = tuple(dates), blank.pool
    grid = periods(prior_for(level), years)
    tilting = Tilting(grid, np.hstack([each.scale * each.targets.payoffs(grid.dates) for each in wanted]))
    prices = np.hstack([each.scale * each.targets.upfronts for each in wanted])
    rates = np.hstack([each.give for each in wanted])
    thresholds = np.hstack([np.full(len(each.give), each.threshold) for each in wanted])
    precision = _PRECISION * np.where((rates == 0) & (prices > 0), prices, 0.01) + 1e-11
    at_dates = np.abs(grid.dates[:, None] - years).argmin(axis=0)
    by_state = np.array([tranche.loss(pool.losses) for tranche in blank.tranches])
    for loosening in _LOOSENINGS:
        penalty = _Give(loosening * rates, thresholds / loosening)
        tilt, is_solved = tilting.solve(tilting.at(np.zeros(len(prices))), prices, penalty, precision)
        losses = np.clip(tilting.distributions(tilt.weights)[at_dates] @ by_state.T, 0.0, 1.0)
        entries = tuple(
            ExpectedLoss(tranche, time, loss, f"{term_label(when)} {tranche}")
            for (time, when), row in zip(dates.items(), losses.tolist(), strict=True)
            for tranche, loss in zip(blank.tranches, row, strict=True)
        )
        market = replace(blank, expected_losses=entries, terms=tuple(dates.values()))
        if is_solved and market.has_chain:
            return market
    remedy = (
        "follows a path that the loss model cannot: one too steep, or too predictable. Check the pool's curves, or "
        "raise the correlation"
    )
    raise InputError("pool", f"an expected loss of {level.upfronts[-1]:.2%}", remedy)


def capital_structure(strikes: Iterable[float]) -> tuple[Tranche, ...]:
    """The tranches between these strikes, from 0 to 100%."""
    return tuple(Tranche(*ends) for ends in pairwise((0.0, *sorted(strikes), 1.0)))


def pool_targets(market: PoolMarket, years: Sequence[float], losses: Floats) -> Targets:
    """The whole pool's expected `losses` by each of these times."""
    entries = [ExpectedLoss(INDEX, time, loss, "the pool") for time, loss in zip(years, losses.tolist(), strict=True)]
    return Targets.from_expected_losses(entries, market.pool, market.amortize, market.tolerance)


def wanted_losses(
    market: PoolMarket, years: Sequence[float], losses: Floats, give: float, threshold: float
) -> list[Wanted]:
    """Expected `losses` for the market's tranches, indexed [date, tranche]. Each gives way by its variance."""
    entries = [
        ExpectedLoss(tranche, time, loss, str(tranche))
        for time, row in zip(years, np.clip(losses, 0.0, 1.0).tolist(), strict=True)
        for tranche, loss in zip(market.tranches, row, strict=True)
        if tranche.detach > market.pool.loss_so_far + SAME_LOSS
    ]
    if not entries:
        return []
    targets = Targets.from_expected_losses(entries, market.pool, market.amortize, market.tolerance)
    return [Wanted(targets, give * loss_variance(targets.upfronts), threshold)]


def loss_variance(expected_loss: Floats) -> Floats:
    """Roughly that of a tranche's loss, as if it were all or nothing."""
    return expected_loss * np.abs(1 - expected_loss) + _LEAST_VARIANCE


def mean_recovery(names: NameCurves, maturity: float) -> float:
    """That which the pool's defaults are expected to have."""
    if names.expected_loss(maturity) <= 0:
        raise InputError("pool", 0.0, "is its expected loss, which leaves nothing to model; check it")
    if np.ptp(names.recoveries) == 0:
        return float(names.recoveries[0])
    defaulted = names.default_probabilities(maturity)[0] * names.notionals
    return round(float(np.average(names.recoveries, weights=defaulted)), _RECOVERY_DIGITS)


def pool_warnings(names: NameCurves, maturity: float, model: Pool) -> tuple[tuple[Tranche, Caveat], ...]:
    """What the loss model's equal names cannot carry, each with the tranche that it touches."""
    found: list[tuple[Tranche, Caveat]] = []
    if (repaid := min(float(names.notionals[names.matured(maturity)].sum()), 1.0)) >= _NOTICEABLE_PAYDOWN:
        found.append((Tranche(1 - repaid, 1.0), Paydown(repaid)))
    largest = float(names.by_borrower(names.losses_given_default).max())
    if largest > max(_LUMP * model.loss_per_default, _LEAST_LUMP):
        found.append((INDEX, Lumpy(largest, model.loss_per_default)))
    return tuple(found)
