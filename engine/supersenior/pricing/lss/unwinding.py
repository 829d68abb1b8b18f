"""What an unwind comes to at each stop on a lattice, with or without a wait after the trigger.

A *figure* is any function of the tranche's value and the pool's state when the trade is settled. With no wait, it is
read at the stop. With one, the market moves on meanwhile, and the figure's mean is carried back over the wait.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from supersenior.arrays import Floats, Integers
from supersenior.numerics.cubic import Stencil
from supersenior.numerics.quadrature import edges_between
from supersenior.pricing.lss.node_legs import NodeLegs, by_moment, halved, on_every_level
from supersenior.pricing.lss.passage import AtStops, Crossings

_NORMAL_SCORES = ndtri((np.arange(32) + 0.5) / 32)  # equally likely
_NORMAL_SCORES /= _NORMAL_SCORES.std()


class Settlement(NamedTuple):
    """The trade as it is settled, at many stops. All the arrays broadcast together, and amounts are in today's money.

    `value` is the plain tranche's clean value, and `accrued` the premium that the buyer still owes. `discount` is
    today's value of 1 at the settlement, and `states` picks from an array by state.
    """

    value: Floats
    accrued: Floats
    discount: Floats
    states: Integers | slice

    def of_state(self, by_state: Floats) -> Floats:
        """An amount that depends on the state alone, in the precision of the rest."""
        return by_state[self.states].astype(self.value.dtype)


Figures = Callable[[Settlement], Sequence[Floats]]


@dataclass(frozen=True, eq=False)
class Unwinding:
    """Of a trade that pays `running`, and is settled `wait` years after its trigger, or at maturity if that is sooner.

    `breaks` are the times at which a trigger's level jumps or bends.
    """

    legs: NodeLegs
    running: float
    wait: float
    breaks: tuple[float, ...]

    def figures(
        self, figures: Figures, crossings: Crossings, risk_premium: float = 1.0, accumulated: Floats | None = None
    ) -> list[AtStops]:
        """The mean of each figure, from every stop. In the wait, rates of default are divided by `risk_premium`.

        The first figure also takes the discounted rise, during the wait, in any amount `accumulated` by state.
        """
        if self.wait:
            return self._after_wait(figures, crossings, risk_premium, accumulated)
        values, times = by_moment(self._values), self.legs.times
        at_nodes = figures(self._at_nodes(values, times))
        at_crossings = figures(self._at_crossings(crossings.interpolate(values), crossings))
        return [AtStops(*pair) for pair in zip(at_nodes, at_crossings, strict=True)]

    def _after_wait(
        self, figures: Figures, crossings: Crossings, risk_premium: float, accumulated: Floats | None
    ) -> list[AtStops]:
        """Waits are worked out from the middle of each step, and from those edges at which many paths can stop at once.

        A short wait moves the factor by less than a level, and a figure such as the gap bends sharply there. So from a
        crossing, the paths that see no default are followed off the grid, in place of the lattice's answer for them.
        """
        lattice = self.legs.lattice
        starts = edges_between(0.0, lattice.edges[-1], np.append(lattice.middles, self.breaks))
        ends = self._settlement_times(starts)
        settled = np.stack(figures(self._at_nodes(self._values_at(ends), starts)), axis=1)  # [wait, figure, …]
        rising = np.zeros((settled.shape[1], 1, settled.shape[3]))  # [figure, 1, state]
        if accumulated is not None:
            rising[0] = accumulated

        means, if_quiet, chances_of_quiet = settled.copy(), settled.copy(), np.ones_like(settled[:, 0])
        for wait in reversed(range(len(starts) - 1)):
            time = ends[wait]
            if time == ends[wait + 1]:  # both run to maturity, so this one goes on from where the next starts
                time, means[wait], if_quiet[wait] = starts[wait + 1], means[wait + 1], if_quiet[wait + 1]
                chances_of_quiet[wait] = chances_of_quiet[wait + 1]
            for step in reversed(lattice.between(starts[wait], time)):
                slowed, time = step.with_rates_divided_by(risk_premium), time - step.years
                so_far = self.legs.curve.discount(time + step.years / 2) * rising
                means[wait] = slowed.backward(means[wait] + so_far)[0] - so_far
                if len(crossings.places):
                    if_quiet[wait] = slowed.half_move @ slowed.half_move @ if_quiet[wait]
                    chances_of_quiet[wait] *= slowed.chance_of_no_default()

        def at_moments(by_wait: Floats) -> Floats:
            return by_moment(_interpolated(self._half_steps, starts, by_wait))

        off_grid = figures(self._at_crossings(self._values_if_quiet(crossings), crossings))
        is_quiet = np.clip(crossings.interpolate(at_moments(chances_of_quiet)), 0.0, 1.0)
        results = []
        for number, exactly in enumerate(off_grid):
            at_nodes, on_grid = at_moments(means[:, number]), crossings.interpolate(at_moments(if_quiet[:, number]))
            results.append(AtStops(at_nodes, crossings.interpolate(at_nodes) + is_quiet * (exactly.mean(0) - on_grid)))
        return results

    def _values_if_quiet(self, crossings: Crossings) -> Floats:
        """Equally likely values at the end of a wait with no default, from each crossing, as [score, crossing]."""
        levels, stopped = self.legs.lattice.levels, self.legs.times[crossings.steps, crossings.moments]
        factor_years = levels.clock(self._settlement_times(stopped)) - levels.clock(stopped)
        reached = Stencil.at(levels.after(crossings.places, factor_years, _NORMAL_SCORES[:, None]), levels.count)
        return crossings.interpolate(by_moment(self._values_at(self._settlement_times(self._half_steps))), reached)

    def _settlement_times(self, stopped: Floats) -> Floats:
        return np.minimum(stopped + self.wait, self.legs.schedule.maturity)

    @property
    def _half_steps(self) -> Floats:
        return halved(self.legs.lattice.edges)

    @cached_property
    def _values(self) -> Floats:
        """The plain tranche's clean value, as [half step, level, state]."""
        protection, annuity = self.legs.of_tranche
        values: Floats = -self.running * annuity
        values += protection
        return values

    def _values_at(self, times: Floats) -> Floats:
        return _interpolated(times, self._half_steps, self._values)

    def _at_nodes(self, values: Floats, stopped: Floats) -> Settlement:
        settled = self._settlement_times(stopped)
        accrued = on_every_level(self.running * self.legs.accrued(settled))
        return Settlement(values, accrued, on_every_level(self.legs.curve.discount(settled)[..., None]), slice(None))

    def _at_crossings(self, values: Floats, crossings: Crossings) -> Settlement:
        settled, moments = self._settlement_times(self.legs.times), (crossings.steps, crossings.moments)
        accrued = self.running * crossings.pick(self.legs.accrued(settled))
        return Settlement(values, accrued, self.legs.curve.discount(settled)[moments], crossings.states)


def _interpolated(times: Floats, known_times: Floats, known: Floats) -> Floats:
    """An array indexed [known time, level, state] at other times, along straight lines."""
    before = np.searchsorted(known_times[1:-1], times, side="right")
    share = np.asarray((times - known_times[before]) / np.diff(known_times)[before], np.float32)[:, None, None]
    return np.asarray((1 - share) * known[before] + share * known[before + 1])
