"""What exercising an index option pays, and its value at a quoted volatility.

Y is the index's upfront at expiry with the losses until then, per unit of the notional alive today (see
`models.cds.index_forward`). Exercise breaks even at Y = H: the exercise price, less the losses already suffered. With B
the discount factor to its cash settlement, a payer is worth B E[max(Y − H, 0)] and a receiver B E[max(H − Y, 0)].

A volatility σ of the spread is Pedersen's ("Valuation of Portfolio Credit Default Swaptions", Lehman Brothers, 2003):

    Y = U(X),   ln X normal with variance σ² T, and a median that gives Y its mean

A volatility of the price is Black's, on a lognormal 1 − Y. Markit quotes CDX HY in that way.
"""

import math
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from supersenior.arrays import Floats
from supersenior.cache import cached
from supersenior.errors import InputError
from supersenior.market.cds import expiry_date
from supersenior.market.clock import Contract
from supersenior.market.pool import Pool
from supersenior.models.cds.credit_curve import CreditCurve
from supersenior.models.cds.index_forward import IndexForward, dated_forward, undated_forward
from supersenior.models.chain.market import Market
from supersenior.numerics.normal import density
from supersenior.numerics.quadrature import unit_gauss
from supersenior.numerics.roots import root_between, root_from
from supersenior.pricing.tranche_legs import index_legs
from supersenior.products.index_option import MAX_VOLATILITY, Convention, IndexOption, Side

BASIS_POINT = 1e-4

_TAIL, _NODES = 8.5, 160  # the integral's reach in standard deviations, and its points
_NO_TIME_VALUE = 1e-14
_FIRST_STEP = 0.05  # of the search for the log median, per unit of variance
_LOWEST_LIKELY_PRICE, _WIDEST_LIKELY_STRIKE = 0.4, 4.0  # the second is a multiple of the index's spread


@dataclass(frozen=True)
class Exercise:
    """One option, whose dates are settled, on one market. Values are per unit of the index's original notional."""

    option: IndexOption
    forward: IndexForward
    pool: Pool

    @classmethod
    def of(cls, option: IndexOption, market: Market | CreditCurve) -> "Exercise":
        """On a market of tranches, the index is at its quote: the model's par spread with the basis."""
        if isinstance(market, CreditCurve):
            return cls._dated(option, market)
        schedule = market.schedule(option.maturity)
        spread, maturity = index_legs(market, schedule).par_spread, market.clock.maturity(schedule)
        if isinstance(maturity, date) and market.valuation_date:
            terms = CreditCurve(valuation_date=market.valuation_date, curve=market.curve, pool=market.pool)
            return cls._dated(replace(option, maturity=maturity), terms.flat(spread, maturity))
        years = market.clock.years(option.expiry, "expiry")
        forward = undated_forward(spread, years, schedule.maturity, option.coupon, market.pool.recovery, market.curve)
        return cls(option, forward, market.pool)

    @classmethod
    def _dated(cls, option: IndexOption, credit: CreditCurve) -> "Exercise":
        expiry = expiry_date(option.expiry, credit.valuation_date)
        maturity = replace(credit, contract=Contract.INDEX).maturity(option.maturity)
        credit.check_reach("maturity", option.maturity, credit.years(maturity))
        forward = dated_forward(credit, expiry, maturity, option.coupon)
        return cls(replace(option, expiry=expiry, maturity=maturity), forward, credit.pool)

    def __post_init__(self) -> None:
        option, spread = self.option, self.forward.spread
        if option.strike_type is None and option.strike > max(_LOWEST_LIKELY_PRICE, _WIDEST_LIKELY_STRIKE * spread):
            remedy = (
                f"looks like a price, beside an index spread of {spread / BASIS_POINT:.4g}bp; set strike_type to price "
                "(and vol_type, if the volatility is of the price too), or to spread if it is one"
            )
            raise InputError("strike", option.strike, remedy)
        if (option.defaults_at_trade or 0) > self.pool.defaults:
            remedy = f"cannot be more than the index's defaults today, which are {self.pool.defaults}"
            raise InputError("defaults_at_trade", option.defaults_at_trade, remedy)

    @property
    def sign(self) -> int:
        return 1 if self.option.side is Side.PAYER else -1

    @property
    def alive(self) -> float:
        """The share of the original names that is alive today."""
        return self.pool.survivors / self.pool.names

    @property
    def exercise_price(self) -> float:
        """What a payer pays, on the names alive at the trade. It is negative for a strike below the coupon."""
        option, upfronts = self.option, self.forward.upfronts
        is_price = option.strike_type is Convention.PRICE
        if not is_price and option.strike > math.exp(upfronts.log_spreads[-1]):
            raise InputError("strike", option.strike, "is more than protection can be worth at this recovery; check it")
        upfront = 1 - option.strike if is_price else upfronts.at_spread(option.strike)
        return upfront * (1 - self._defaults_at_trade / self.pool.names)

    @property
    def loss_since_trade(self) -> float:
        pool, loss_at_trade = self.pool, self.option.loss_at_trade
        if loss_at_trade is None:
            loss_at_trade = pool.loss_so_far * self._defaults_at_trade / max(pool.defaults, 1)
        return pool.loss_so_far - loss_at_trade

    @cached_property
    def hurdle(self) -> float:
        """H, the Y at which exercise breaks even."""
        return (self.exercise_price - self.loss_since_trade) / self.alive

    @property
    def scale(self) -> float:
        """Today's value of a unit of Y."""
        return self.forward.discount * self.alive

    @property
    def forward_value(self) -> float:
        """The value of a sure exercise, which is a payer less a receiver."""
        return self.scale * (self.forward.upfront - self.hurdle)

    @property
    def front_end_protection(self) -> float:
        """Today's value of the losses by expiry, with those already suffered."""
        return self.forward.discount * self.loss_since_trade + self.scale * self.forward.expected_loss

    def value(self, volatility: float) -> float:
        """The value at a volatility of the option's own `vol_type`."""
        deviation = volatility * math.sqrt(self.forward.years)
        if deviation == 0:
            return max(self.sign * self.forward_value, 0.0)
        if self.option.vol_type is Convention.PRICE:
            return self.scale * self._lognormal_price(deviation)
        return self.scale * self._lognormal_spread(deviation)

    def implied_volatility(self, premium: float, argument: str = "premium") -> float:
        """The volatility at which the option is worth a premium. Refusals call the premium `argument`."""
        if self.forward.years == 0:
            remedy = "is today, so no volatility moves the price; use a later one"
            raise InputError("expiry", self.option.expiry, remedy)
        least, most = self.value(0.0), self.value(MAX_VOLATILITY)
        if premium < least - _NO_TIME_VALUE:
            remedy = f"is below the {least / BASIS_POINT:.4f}bp that the {self.option.side} is worth with no volatility"
            raise InputError(argument, premium, f"{remedy}; check the spread, the strike and the side")
        if premium > most:
            remedy = f"is above the {most / BASIS_POINT:.4f}bp that a volatility of {MAX_VOLATILITY:.0%} gives"
            raise InputError(argument, premium, f"{remedy}; 25 cents is 25bp or 0.0025")
        if premium <= least + _NO_TIME_VALUE:
            return 0.0
        return root_between(lambda volatility: self.value(volatility) - premium, 0.0, MAX_VOLATILITY, within=1e-12)

    def volatility_or_none(self, premium: float) -> float | None:
        """The implied volatility of a model's premium, which may be more than any volatility gives."""
        return self.implied_volatility(premium) if premium <= self.value(MAX_VOLATILITY) else None

    @property
    def _defaults_at_trade(self) -> int:
        return self.pool.defaults if self.option.defaults_at_trade is None else self.option.defaults_at_trade

    @cached_property
    def log_break_even_spread(self) -> float:
        """The logarithm of the spread at which U is H. It is infinite for a price that no spread gives."""
        return self.forward.upfronts.log_spread(self.hurdle)

    def _lognormal_spread(self, deviation: float) -> float:
        """Pedersen's integral, over just those standard scores at which the option is exercised."""
        log_median = _log_median(self.forward, deviation)
        break_even = min(max((self.log_break_even_spread - log_median) / deviation, -_TAIL), _TAIL)
        scores, weights = _normal_rule(*sorted((break_even, self.sign * _TAIL)))
        gains = self.sign * (self.forward.upfronts(log_median + deviation * scores) - self.hurdle)
        return float(weights @ np.maximum(gains, 0.0))

    def _lognormal_price(self, deviation: float) -> float:
        """Black's formula. A payer is a put on the price."""
        forward, strike = 1 - self.forward.upfront, 1 - self.hurdle
        upper = math.log(forward / strike) / deviation + deviation / 2
        exercised, weighted = (math.erfc(self.sign * score / math.sqrt(2)) / 2 for score in (upper - deviation, upper))
        return max(self.sign * (strike * exercised - forward * weighted), 0.0)


@cached(256)
def _log_median(forward: IndexForward, deviation: float) -> float:
    """The logarithm of the median spread at which Y has its mean."""
    scores, weights = _normal_rule(-_TAIL, _TAIL)

    def gap(log_median: float) -> float:
        return float(weights @ forward.upfronts(log_median + deviation * scores)) - forward.upfront

    # U rises, so the forward spread lies among those that the integral reaches.
    reach = _TAIL * deviation + 1e-6
    low, high = forward.log_spread - reach, forward.log_spread + reach
    guess = max(forward.log_spread - deviation**2 / 2, low)  # exact if the upfront were linear in the spread
    root = root_from(gap, guess, _FIRST_STEP * deviation**2 + 1e-6, low, high, within=1e-13)
    assert root is not None
    return root


def _normal_rule(low: float, high: float) -> tuple[Floats, Floats]:
    """Nodes and weights for the expectation over a standard normal that lies between two bounds."""
    nodes, weights = unit_gauss(_NODES)
    scores = low + (high - low) * nodes
    return scores, weights * (high - low) * density(scores)
