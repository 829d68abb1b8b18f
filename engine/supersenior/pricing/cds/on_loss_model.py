"""Index options on the loss model, under any dynamics.

At each node of the lattice, exercise brings the index's clean value, with its basis, and the losses since today:

    Y = protection + (basis − coupon) × annuity + losses

An option pays Y less a constant, or the reverse. The market takes its forward from a flat curve at the quoted spread.
The model's annuity is not that curve's, and its losses before expiry leave out the basis, so the two forwards differ by

    (spread − coupon) × the gap between the annuities + basis × the time to expiry

Y is shifted to the market's forward. Parity then holds as the market has it, and neither the slope of the curve nor the
basis is taken for volatility.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from supersenior.arrays import Floats
from supersenior.cache import cached
from supersenior.errors import InputError
from supersenior.market.discount import ZeroCurve
from supersenior.market.dynamics import Dynamics
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.chain.market import Market
from supersenior.models.lss.lattice import Lattice
from supersenior.models.lss.volatility import Resolution, lattice_for
from supersenior.pricing.cds.exercise import Exercise
from supersenior.products.index_option import IndexOption, standard_coupon

_BENCHMARK_EXPIRY = 0.5
_SHORT_EXPIRY, _FINEST = 0.05, 3  # a share of the index's life, and a multiple of the lattice's usual levels


@dataclass(frozen=True, eq=False)
class IndexAtExpiry:
    """Each node's probability, and the index's legs from there in today's money, all indexed [level, state]."""

    probabilities: Floats
    protection: Floats
    annuity: Floats


def model_values(exercises: Sequence[Exercise], market: Market, dynamics: Dynamics, earliest: float = 0.0) -> Floats:
    """Each option's value, per unit of the index's original notional.

    All options share the index's legs, which are worked out from its maturity back to today, or to an `earliest` time.
    """
    values = []
    for exercise in exercises:
        probabilities, proceeds = exercise_proceeds(exercise, market, dynamics, earliest)
        gains = proceeds - np.sum(probabilities * proceeds) + exercise.forward_value
        values.append(np.sum(probabilities * _positive_part(exercise.sign * gains)))
    return np.array(values)


def exercise_proceeds(
    exercise: Exercise, market: Market, dynamics: Dynamics, earliest: float = 0.0
) -> tuple[Floats, Floats]:
    """The probability of each node at expiry, and today's value of Y there before any shift, as [level, state]."""
    schedule, chain, years = market.schedule(exercise.option.maturity), market.chain, exercise.forward.years
    index = _index_at(chain, schedule, market.curve, replace(dynamics, unwind_days=0.0), years, earliest)
    losses = exercise.forward.discount * (chain.pool.losses - chain.pool.loss_so_far)
    running = exercise.option.coupon - market.basis(schedule.maturity)
    return index.probabilities, index.protection - running * index.annuity + losses


def at_the_money_volatility(market: Market, maturity: float | date, dynamics: Dynamics) -> float | None:
    """The quoted volatility of a six-month option on the index to `maturity`, struck at its forward spread.

    On an index with under a year to run, the option expires half way. None means that no volatility gives its price.
    """
    expiry = min(_BENCHMARK_EXPIRY, market.years(maturity) / 2)
    market.chain  # noqa: B018 - a market that cannot be fitted is refused, not passed over
    try:
        exercise = Exercise.of(IndexOption(expiry, maturity, 0.0, strike_type="spread"), market)
        option = replace(exercise.option, coupon=standard_coupon(exercise.forward.spread))
        forward_spread = math.exp(Exercise.of(option, market).forward.log_spread)
    except InputError:  # the index's spread is 0, or it is all but certain to default
        return None
    exercise = Exercise.of(replace(option, strike=forward_spread), market)
    (premium,) = model_values([exercise], market, dynamics, earliest=exercise.forward.years)
    return exercise.volatility_or_none(float(premium))


@cached(64)
def _index_at(
    chain: LossChain, schedule: Schedule, curve: ZeroCurve, dynamics: Dynamics, years: float, earliest: float
) -> IndexAtExpiry:
    """The legs change slowly, so within a step of the lattice they are interpolated.

    The levels are spaced for the index's whole life. A short option would span too few of them, so it gets more.
    """
    fineness = math.ceil(math.sqrt(_SHORT_EXPIRY * schedule.maturity / years)) if years and dynamics.spread_vol else 1
    lattice = lattice_for(chain, schedule, curve, dynamics, resolution=Resolution(levels=min(fineness, _FINEST)))
    legs = _index_legs(lattice, chain, schedule, curve, earliest)
    step, share = divmod(float(np.interp(years, lattice.edges, np.arange(len(lattice.edges)))), 1.0)
    protection, annuity = (1 - share) * legs[int(step)] + share * legs[int(step) + 1]
    probabilities = lattice.walk(lattice.today()[None], 0.0, years, curve)[0][0] if years else lattice.today()
    return IndexAtExpiry(probabilities / probabilities.sum(), protection, annuity)


@cached(2)
def _index_legs(
    lattice: Lattice, chain: LossChain, schedule: Schedule, curve: ZeroCurve, earliest: float
) -> dict[int, Floats]:
    """The index's protection leg and annuity, as [leg, level, state], by the number of the lattice's edge.

    They are found backwards from maturity, as far as the start of the step that holds the time `earliest`.
    """
    last = len(lattice.steps)
    edges = reversed(range(int(np.searchsorted(lattice.edges[1:], earliest)), last))
    found = zip(edges, lattice.legs(chain.pool.notional(INDEX), schedule, curve), strict=False)
    return {last: np.zeros((2, *lattice.today().shape))} | {edge: at_start for edge, (at_start, _) in found}


def _positive_part(gains: Floats) -> Floats:
    """max(gain, 0) as [level, state], averaged over the cell that each level stands for.

    Summing the kink over the levels themselves would make the price ripple as the strike passes each. Averaging adds
    a twelfth of a cell's square to the variance, which near the money offsets the excess kurtosis of a walk on levels.
    """
    if len(gains) == 1:
        return np.maximum(gains, 0.0)
    widths = np.maximum(np.abs(np.gradient(gains, axis=0)), 1e-300)
    exercised = np.clip(gains + widths / 2, 0.0, widths)
    return np.asarray(np.where(exercised < widths, exercised**2 / (2 * widths), gains))
