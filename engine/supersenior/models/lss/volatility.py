"""The lattice for some dynamics, with the factor's volatility σ set from the index spread's.

Between defaults, today's volatility of the index spread S is σ × ∂ ln S / ∂z. That slope depends on σ, through the
scaling that keeps the distribution of defaults, so σ is a root. S is a smooth average, which needs less detail than a
trigger does. So the search starts on a very rough lattice, and ends with a step or two on a closer one.
"""

import math
from collections import deque
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from supersenior.cache import cached
from supersenior.errors import InputError
from supersenior.market.discount import ZeroCurve
from supersenior.market.dynamics import Dynamics
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.lss.lattice import Lattice
from supersenior.models.lss.levels import ONE_LEVEL, Levels
from supersenior.models.lss.time_grid import time_edges
from supersenior.numerics.roots import Secants

_STEPS = 20  # to maturity, at the least, before the shorter first ones are added
_LEVELS_A_DEVIATION, _WIDEST_SPACING = 5.0, 0.33
_NEAR = 0.01  # relative, in the index's volatility: one more secant from there leaves a small part of it
_EASY_SLOPE = 0.5  # of the index's volatility against σ, in logarithms
_HIGHEST_VOLATILITY = 20.0  # of the factor


class Resolution(NamedTuple):
    """A lattice's time steps and levels, as multiples of the standard numbers."""

    steps: float = 1.0
    levels: float = 1.0


STANDARD = Resolution()
_ROUGH, _CLOSE = Resolution(steps=0.2, levels=0.45), Resolution(steps=0.55, levels=0.7)


def lattice_for(
    chain: LossChain,
    schedule: Schedule,
    curve: ZeroCurve,
    dynamics: Dynamics,
    breaks: tuple[float, ...] = (),
    resolution: Resolution = STANDARD,
) -> Lattice:
    """The lattice to the schedule's maturity, with edges at its premium dates and at these `breaks`."""
    volatility = factor_volatility(chain, schedule, curve, dynamics)
    dates = *schedule.payments, *breaks
    return _lattice(chain, schedule.maturity, dates, dynamics.jumps, volatility, dynamics.mean_reversion, resolution)


def factor_volatility(chain: LossChain, schedule: Schedule, curve: ZeroCurve, dynamics: Dynamics) -> float:
    """The σ that gives the index spread, to the schedule's maturity, the volatility that the dynamics ask for."""
    found = _searched(chain, schedule, curve, dynamics.jumps, dynamics.spread_vol, dynamics.mean_reversion)
    if found.spread_vol < dynamics.spread_vol:
        remedy = (
            f"is more than these tranche prices leave room for; use {found.spread_vol:.0%} or less, or a lower "
            "mean_reversion"
        )
        raise InputError("spread_vol", dynamics.spread_vol, remedy)
    return found.factor_volatility


def within_reach(chain: LossChain, schedule: Schedule, curve: ZeroCurve, dynamics: Dynamics) -> Dynamics:
    """The same dynamics, with the volatility lowered if these tranche prices leave no room for it."""
    found = _searched(chain, schedule, curve, dynamics.jumps, dynamics.spread_vol, dynamics.mean_reversion)
    return replace(dynamics, spread_vol=found.spread_vol)


class _Found(NamedTuple):
    """The index spread's volatility as asked, with its σ; or a lower, round one that can be reached, with none."""

    spread_vol: float
    factor_volatility: float = math.nan


@cached(256)
def _searched(
    chain: LossChain, schedule: Schedule, curve: ZeroCurve, jumps: float, wanted: float, reversion: float
) -> _Found:
    if not wanted:
        return _Found(0.0, 0.0)

    def excess(resolution: Resolution, log_volatility: float) -> float:
        """The logarithm of the index spread's volatility over the one wanted."""
        lattice = _built(chain, schedule.maturity, (), jumps, math.exp(log_volatility), reversion, resolution)
        return math.log(max(_index_volatility(lattice, chain, schedule, curve) / wanted, 1e-9))

    highest = math.log(_HIGHEST_VOLATILITY)
    rough = Secants(partial(excess, _ROUGH), start=math.log(wanted), slope=0.9, highest=highest)
    start = rough.solve(0.0, within=_NEAR) or rough.point
    close = Secants(partial(excess, _close_resolution(rough.slope)), start, rough.slope, highest, knows_slope=True)
    if (root := close.solve(0.0, within=2 * _NEAR * min(rough.slope / _EASY_SLOPE, 1.0))) is not None:
        return _Found(wanted, math.exp(root))
    return _Found(math.floor(90 * wanted * math.exp(min(close.value, 0.0))) / 100)


def _close_resolution(slope: float) -> Resolution:
    """Before it has to fade, the index's volatility can level off as σ rises. An error then moves σ much further."""
    finer = min(max(_EASY_SLOPE / slope, 1.0), 2.0)
    return Resolution(_CLOSE.steps * finer, _CLOSE.levels * math.sqrt(finer))


def _index_volatility(lattice: Lattice, chain: LossChain, schedule: Schedule, curve: ZeroCurve) -> float:
    """σ × ∂ ln S / ∂z today, from the levels on each side of today's."""
    levels = lattice.levels
    legs_from_maturity_back = lattice.legs(chain.pool.notional(INDEX), schedule, curve)
    today, _ = deque(legs_from_maturity_back, maxlen=1).pop()  # only the last is kept
    protection, annuity = today[:, [levels.below - 1, levels.below + 1], 0]
    lower, higher = np.maximum(protection / annuity, 1e-300).tolist()  # the spread is 0 if no name can default
    return levels.volatility * math.log(higher / lower) / (2 * levels.spacing)


def _built(
    chain: LossChain,
    years: float,
    dates: tuple[float, ...],
    jumps: float,
    volatility: float,
    reversion: float,
    resolution: Resolution,
) -> Lattice:
    levels = ONE_LEVEL
    if volatility:
        per_deviation, widest = _LEVELS_A_DEVIATION * resolution.levels, _WIDEST_SPACING / resolution.levels
        levels = Levels.spanning(volatility, reversion, years, per_deviation, widest)
    edges = time_edges(chain, levels, jumps, years, dates, resolution.steps * _steps(levels, jumps))
    return Lattice.matching_marginals(chain, edges, levels, jumps)


def _steps(levels: Levels, jumps: float) -> float:
    """More are needed where many defaults can fall in one: in the chain's cascades, or at a wide factor's top.

    With one level they are twice as many, since they are cheap, and no other error is as large as theirs.
    """
    for_cascades = float(np.interp(jumps, (0.5, 0.75), (1.0, 0.0)))
    return _STEPS * (1 + for_cascades + 2 * levels.width**4) * (2 if levels.count == 1 else 1)


_lattice = cached(16)(_built)
