"""Capped protection in continuous time, under any dynamics.

With V the plain tranche's value net of accrued premium, c the collateral left and τ the trigger time, the buyer gets
the plain tranche's cash flows up to and including τ, less losses beyond the collateral, and then min(c, V). So

    value = V(0) − E[ ∫_0^τ B d(losses beyond the collateral) ] − E[ B(τ) (V(τ) − c)⁺ ].

The two shortfalls are computed directly, so they keep their digits however small they are. Three facts then check a
solver: the losses before and after the unwind add up to the plain protection leg, neither shortfall is negative, and
together they leave the buyer the sure claim. A miss within the grid's error is taken out, and a larger one is refused.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Floats, at_or_above
from supersenior.errors import InputError
from supersenior.market.discount import ZeroCurve
from supersenior.models.chain.loss_chain import LossChain
from supersenior.pricing.lss.terms import CappedProtection, CappedValue, Reading
from supersenior.pricing.tranche_legs import chain_legs
from supersenior.products.trigger import ROUNDING, TriggerType

_NEVER_HIT = 1e-12
_NEGLIGIBLE = 2e-6  # of tranche notional; the plain leg of a trade of a few days is no nearer than this


class Triggered(NamedTuple):
    """What a solver finds: means over all paths, with 0 for those that never unwind, and amounts discounted to today.

    `defaults` counts each default up to the unwind, discounted. `protection` and `annuity` are the plain tranche's
    from then on, and `shortfall` what the buyer does not get of them. Where the collateral falls short, it all goes to
    the buyer, as `paid_short`. `uncovered` is the losses that had already passed it. The tranche's losses up to the
    unwind are either `paid` or `lost`.
    """

    defaults: Floats
    probability: float
    protection: float
    annuity: float
    shortfall: float
    short_probability: float
    paid_short: float
    uncovered: float
    paid: float
    lost: float
    volatility_fades: bool = False

    @classmethod
    def never(cls, defaults: Floats, paid: float, lost: float) -> "Triggered":
        """For a trade that has no trigger to hit."""
        unwind = dict.fromkeys(cls._fields[1:-3], 0.0)
        return cls(defaults, paid=paid, lost=lost, volatility_fades=False, **unwind)


class InvestorFigures(NamedTuple):
    """What has happened to the investor by each premium date, undiscounted and per unit of tranche notional.

    `expected_loss` is the losses paid from today on, plus any unwind that the investor pays, clean of accrued premium;
    `unwind_gain` is any that the buyer pays. `life` is the expected years to the unwind or the date, and `annuity` the
    premium earned in them for a unit of spread.
    """

    unwind_probability: Floats
    loss_probability: Floats
    expected_loss: Floats
    life: Floats
    annuity: Floats
    unwind_gain: Floats
    added_collateral: Floats


@dataclass(frozen=True)
class ContinuousValue(CappedValue):
    """The cost of leverage is `uncovered_losses`, up to the trigger, plus `unwind_shortfall`, from then on.

    `unwound_short` is the part of the trigger option that is paid where the collateral falls short. Given that the
    trigger is hit, `expected_gap` is today's value of all that it fails to cover, and `gap_probability` the chance that
    there is any. `later_defaults` counts each default after the trigger, discounted. `grid_miss` is what the
    checks took out of the solver's own figures, in units of tranche notional.
    """

    uncovered_losses: float
    unwind_shortfall: float
    unwound_short: float
    expected_gap: float
    gap_probability: float
    later_defaults: Floats
    volatility_fades: bool
    grid_miss: float

    @property
    def cost_of_leverage(self) -> float:
        return self.uncovered_losses + self.unwind_shortfall

    @property
    def value(self) -> float:
        return self.plain.value(self.running) - self.cost_of_leverage


class ContinuousPricer(ABC):
    """One contract on one market."""

    grid_error = 0.02
    """The most by which the solver may miss its checks, as a share of the plain protection leg."""

    def __init__(self, chain: LossChain, terms: CappedProtection, curve: ZeroCurve) -> None:
        self._chain, self._terms, self._curve = chain, terms, curve
        self._notional = terms.notional(chain)
        self._can_trigger = terms.can_trigger(chain)
        self._covered = terms.covered_loss(chain)
        self._uncovered = self._notional.loss - self._covered
        self._all_defaults = at_or_above(chain.state_weights(terms.schedule, curve)[0])[1:-1]
        self._readings: dict[float, tuple[Reading, ...]] = {}
        self.plain = chain_legs(chain, terms.tranche, terms.schedule, curve)

    @property
    def terms(self) -> CappedProtection:
        return self._terms

    def running(self, running: float | None = None) -> float:
        """The given spread, or else the contract's, or else the plain tranche's par spread."""
        running = self._terms.running if running is None else running
        return self.plain.par_spread if running is None else running

    def price(self, running: float | None = None) -> ContinuousValue:
        """At the contract's own spread, unless another is given."""
        terms, running = self._terms, self.running(running)
        covered, uncovered = self._covered, self._uncovered
        if self._can_trigger:
            hit = self._triggered(running)
        else:
            paid, unpaid = (float(self._all_defaults @ np.diff(losses)) for losses in (covered, uncovered))
            hit = Triggered.never(self._all_defaults, paid, unpaid)

        total = hit.paid + hit.lost + hit.protection
        scale = max(self.plain.protection, 0.0) / total if total > 0 else 1.0
        most = self.plain.protection - terms.sure_claim(self._chain, self._curve)
        least = -float(uncovered[0]) if terms.top_ups else 0.0  # a top-up also pays losses from before today
        lost = min(max(scale * hit.lost, least), max(most, 0.0))
        shortfall = max(min(scale * hit.shortfall, most - lost), -min(lost, 0.0))
        miss = (
            abs(total - self.plain.protection) + abs(lost - scale * hit.lost) + abs(shortfall - scale * hit.shortfall)
        )
        self._check(miss, hit.probability)

        if most <= ROUNDING and not uncovered.any():  # any gap is the grid's, since the collateral covers every loss
            hit = hit._replace(short_probability=0.0, paid_short=0.0)
        given_a_hit = 1 / hit.probability if hit.probability > _NEVER_HIT else 0.0
        return ContinuousValue(
            protection=scale * (hit.paid + hit.lost) - lost,
            trigger_option=scale * hit.protection - running * hit.annuity - shortfall if hit.probability else 0.0,
            annuity=self.plain.annuity - hit.annuity,
            trigger_probability=min(max(hit.probability, 0.0), 1.0),
            running=running,
            plain=self.plain,
            uncovered_losses=lost,
            unwind_shortfall=shortfall,
            unwound_short=max(scale * hit.paid_short, 0.0),
            expected_gap=given_a_hit * (shortfall + max(scale * hit.uncovered, 0.0)),
            gap_probability=min(max(given_a_hit * hit.short_probability, 0.0), 1.0),
            later_defaults=self._all_defaults - hit.defaults,
            volatility_fades=hit.volatility_fades,
            grid_miss=miss,
        )

    def readings(self, running: float) -> tuple[Reading, ...]:
        """Each trigger today."""
        if running not in self._readings:
            self._readings[running] = self._terms.readings(self._chain, self._curve, running)
        return self._readings[running]

    def is_hit(self, running: float) -> bool:
        """Whether any trigger is hit today, even if the investor may top up."""
        return any(reading.is_hit for reading in self.readings(running))

    def unwinds_today(self, running: float) -> bool:
        """Whether a trigger is hit today, and no top-up can put it right."""
        raised = self._terms.raises[-1]
        return self.is_hit(running) and any(
            reading._replace(level=reading.level + raised * (reading.kind is TriggerType.MTM)).is_hit
            for reading in self.readings(running)
        )

    @abstractmethod
    def investor_figures(self, running: float, risk_premium: float) -> InvestorFigures:
        """With every rate of default divided by `risk_premium`.

        What the triggers watch, what an unwind pays and the investor's choices stay the market's.
        """

    @abstractmethod
    def _triggered(self, running: float) -> Triggered:
        """The solver's own figures, for a trade that has a trigger to hit."""

    def _unwound_today(self, running: float) -> Triggered:
        collateral, uncovered = self._terms.collateral - float(self._covered[0]), float(self._uncovered[0])
        annuity = self.plain.annuity + self.plain.accrued
        gap = max(self.plain.protection - running * annuity - collateral, 0.0)
        is_short = float(gap > ROUNDING or uncovered > 0)
        return Triggered(
            defaults=np.zeros_like(self._all_defaults),
            probability=1.0,
            protection=self.plain.protection,
            annuity=annuity,
            shortfall=gap,
            short_probability=is_short,
            paid_short=is_short * collateral,
            uncovered=uncovered,
            paid=0.0,
            lost=0.0,
        )

    def _check(self, miss: float, probability: float) -> None:
        is_a_probability = -self.grid_error <= probability <= 1 + self.grid_error
        if not (miss <= self.grid_error * self.plain.protection + _NEGLIGIBLE and is_a_probability):
            remedy = (
                f"cannot be priced accurately with these terms: the method misses its own checks by {1e4 * miss:.3g}bp "
                f"on a protection leg of {1e4 * self.plain.protection:.3g}bp; try milder dynamics or a smoother market"
            )
            raise InputError("tranche", str(self._terms.tranche), remedy)
