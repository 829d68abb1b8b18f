"""The plain legs at a few times in every step, from which each trade finds when its triggers are hit.

Within a step the legs are quartics in time. So five probes fix whatever a trigger watches, and the time at which it
passes a level is a root of the quartic through them. Trades on one tranche and maturity share the probes.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Flags, Floats, Integers
from supersenior.cache import cached
from supersenior.market.discount import ZeroCurve
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import INDEX, Tranche
from supersenior.models.chain.loss_chain import LossChain
from supersenior.numerics.quadrature import SAME_TIME, edges_between
from supersenior.pricing.lss.future_legs import FutureLegs

JUST_AFTER = SAME_TIME / 4
"""So far inside a step, in years, a time is clear of any jump at its edge."""

_SHARES = tuple((1 - math.cos(math.pi * n / 4)) / 2 for n in range(5))  # of a step: Chebyshev's points, with its ends
_TO_COEFFICIENTS = np.linalg.inv(np.vander(_SHARES, increasing=True)).T
_MOST_NEWTON_STEPS, _LAST_STEP = 4, 1e-6  # the error after a step is about its square


class Crossings(NamedTuple):
    """Some values' signs, as `is_past[…, probe]`, and the `times` at which they change.

    Each change is in one of their `rows`, counted as if there were one axis of them, just after one of the `probes`.
    """

    is_past: Flags
    times: Floats
    rows: Integers
    probes: Integers


@dataclass(frozen=True, eq=False)
class Probes:
    """`times` and their `discounts` hold five probes for each step in turn, and the legs are as [state, probe].

    The legs are in today's money. A tranche's annuity has the premium accrued, and the index's is clean.
    """

    edges: Floats
    times: Floats
    discounts: Floats
    protection: Floats
    annuity: Floats

    def crossings(self, values: Floats, matters: Flags) -> Crossings:
        """The times within steps at which `values[…, probe]` change sign, next to a probe that `matters`."""
        is_past = values >= 0
        changes = (is_past[..., :-1] != is_past[..., 1:]) & (matters[..., :-1] | matters[..., 1:])
        changes[..., len(_SHARES) - 1 :: len(_SHARES)] = False  # from one step's end to the next one's start
        rows, probes = np.divmod(np.flatnonzero(changes), changes.shape[-1])
        if not len(rows):
            return Crossings(is_past, np.zeros(0), rows, probes)
        steps, places = np.divmod(probes, len(_SHARES))
        at_probes = values.reshape(-1, len(self.edges) - 1, len(_SHARES))[rows, steps]
        shares = list(map(_root, at_probes.tolist(), (at_probes @ _TO_COEFFICIENTS).tolist(), places.tolist()))
        starts = self.edges[steps]
        return Crossings(is_past, starts + (self.edges[steps + 1] - starts) * shares, rows, probes)

    def are_past(self, crossings: Crossings, times: Floats) -> Flags:
        """Whether the values that have these `crossings` are at least 0 at other times, as […, time]."""
        last_probes = np.searchsorted(self.times[1:], times, side="right")
        past = crossings.is_past.take(last_probes, axis=-1)
        if len(crossings.times):
            crossing, time = np.nonzero((last_probes == crossings.probes[:, None]) & (times > crossings.times[:, None]))
            past.reshape(-1, len(times))[crossings.rows[crossing], time] ^= True
        return past


def _root(at_probes: list[float], quartic: list[float], probe: int) -> float:
    """The share of a step at which the quartic through its probes is 0, between this probe and the next.

    A trade has so few of these that plain numbers are quicker than arrays.
    """
    (low, high), (before, after), (a, b, c, d, e) = _SHARES[probe : probe + 2], at_probes[probe : probe + 2], quartic
    x = low + (high - low) * before / (before - after)
    for _ in range(_MOST_NEWTON_STEPS):
        slope = b + x * (2 * c + x * (3 * d + x * 4 * e))
        step = (a + x * (b + x * (c + x * (d + x * e)))) / slope if slope else 0.0
        x -= step
        if not low <= x <= high:
            x = min(max(x, low), high)
        elif abs(step) < _LAST_STEP:
            break
    return x


@cached(16)
def future_legs(chain: LossChain, tranche: Tranche | None, schedule: Schedule, curve: ZeroCurve) -> FutureLegs:
    """A tranche's, or with None the index's. Trades of one maturity share them, whatever their other terms."""
    notional = chain.pool.notional(tranche, chain.amortize) if tranche else chain.pool.notional(INDEX)
    return FutureLegs(chain, [notional], schedule, curve)


@cached(32)
def probes_of(
    chain: LossChain,
    tranche: Tranche | None,
    schedule: Schedule,
    curve: ZeroCurve,
    breaks: tuple[float, ...],
    states: int,
) -> Probes:
    """For a tranche, or with None for the index, in the first `states` states.

    Steps also end at the `breaks` in a trigger's level.
    """
    legs = future_legs(chain, tranche, schedule, curve)
    edges = edges_between(0.0, schedule.maturity, np.append(legs.edges, breaks))
    by_step = edges[:-1, None] + JUST_AFTER + (np.diff(edges)[:, None] - 2 * JUST_AFTER) * _SHARES
    times = by_step.ravel()
    discounts, (protection, annuity) = curve.discount(times), legs.within_steps(by_step, states)
    if tranche:
        outstanding = chain.pool.notional(tranche, chain.amortize).outstanding[:states]
        annuity += np.outer(outstanding, schedule.accrued(times) * discounts)
    return Probes(edges, times, discounts, protection, annuity)
