"""The number of defaults k and the spread factor y on one lattice, with the chain's distribution of k at every time.

Every rate of default out of a node is the market's times y / E[y | k]. The flow out of each state, summed over y, is
then what it was without y, and so is every plain tranche's price. E[y | k] is found step by step from today, as in
Arnsdorf and Halperin's BSLP model (2008).
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from supersenior.arrays import Floats, at_or_above
from supersenior.market.discount import ZeroCurve
from supersenior.market.leg_weights import annuity_density
from supersenior.market.pool import Notional
from supersenior.market.schedule import Schedule
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.lss.defaults import mean_probabilities
from supersenior.models.lss.levels import Levels
from supersenior.models.lss.rates import UNREACHED, rates_by_step
from supersenior.models.lss.step import Step
from supersenior.numerics.quadrature import edges_between


@dataclass(frozen=True, eq=False)
class Lattice:
    """Step n leads from `edges[n]` to `edges[n + 1]`. `distributions` are those of k, indexed [edge, state]."""

    edges: Floats
    levels: Levels
    steps: tuple[Step, ...]
    distributions: Floats

    @classmethod
    def matching_marginals(cls, chain: LossChain, edges: Floats, levels: Levels, jumps: float) -> "Lattice":
        """The lattice on which defaults have the chain's distribution, with a share `jumps` of its fitted process."""
        probabilities = _today(levels, chain.pool.survivors + 1)
        mean_factors = np.ones(chain.pool.survivors + 1)
        lengths = np.diff(edges)
        clock_speeds = np.diff(levels.clock(edges)) / lengths
        steps, distributions = [], [probabilities.sum(axis=0)]
        for years, rates, speed in zip(lengths, rates_by_step(chain, jumps, edges), clock_speeds, strict=True):
            step = Step(float(years), levels, rates, float(speed))
            if levels.count > 1:
                mean_factors = _mean_factors(step, probabilities, mean_factors)
                step = step.with_rates_divided_by(mean_factors)
            probabilities = step.forward(probabilities)
            steps.append(step)
            distributions.append(probabilities.sum(axis=0))
        return cls(edges, levels, tuple(steps), np.array(distributions))

    @property
    def nbytes(self) -> int:
        """Roughly, for the caches that keep it. Each step has five arrays by state, and the shocks share a matrix."""
        (edges, states), levels = self.distributions.shape, self.levels.count
        return int(self.distributions.itemsize * (edges * (5 * states + levels**2) + states**2))

    @property
    def middles(self) -> Floats:
        """The time halfway through each step, at which its defaults are discounted."""
        return (self.edges[:-1] + self.edges[1:]) / 2

    def today(self) -> Floats:
        """Today's probabilities, as [level, state]."""
        return _today(self.levels, self.distributions.shape[1])

    def slowed_steps(self, divisor: float) -> Sequence[Step]:
        """The steps, with every rate of default divided by this."""
        return self.steps if divisor == 1 else [step.with_rates_divided_by(divisor) for step in self.steps]

    def between(self, start: float, end: float) -> list[Step]:
        """The steps, or the parts of them, that lead from one time to another."""
        edges = edges_between(start, end, self.edges)
        numbers = np.searchsorted(self.edges[1:-1], (edges[:-1] + edges[1:]) / 2)
        lengths = np.diff(edges).tolist()
        return [self.steps[number].with_length(years) for number, years in zip(numbers, lengths, strict=True)]

    def walk(self, probabilities: Floats, start: float, end: float, curve: ZeroCurve) -> tuple[Floats, Floats]:
        """Where probabilities indexed [row, level, state] get to; and by row, the discounted count of each default."""
        changes = np.zeros_like(probabilities[:, 0])
        for step in self.between(start, end):
            later, start = step.forward(probabilities), start + step.years
            changes += curve.discount(start - step.years / 2) * (later - probabilities).sum(axis=1)
            probabilities = later
        return probabilities, default_counts(changes)

    def legs(self, notional: Notional, schedule: Schedule, curve: ZeroCurve) -> Iterator[tuple[Floats, Floats]]:
        """A tranche's protection leg and clean annuity, in today's money, each time as [leg, level, state].

        They are given for the start and the middle of each step, from the last step back. A step adds the rise in the
        tranche's loss to the protection leg, and the mean of its first and last notional to the annuity.
        """
        discounts = curve.discount(self.middles)
        half_premiums = np.diff(self.edges) * annuity_density(schedule, curve, self.middles) / 2

        def amounts(on_loss: Floats, on_outstanding: Floats) -> Floats:
            """As [step, leg, 1, state]."""
            return np.column_stack((on_loss, on_outstanding))[..., None, None] * np.array(notional)[:, None]

        at_ends, at_starts = amounts(discounts, half_premiums), amounts(-discounts, half_premiums)
        at_middles, values = amounts(-discounts, 0 * half_premiums), np.zeros((2, *self.today().shape))
        for number, step in reversed(list(enumerate(self.steps))):
            values, in_middle = step.backward(values + at_ends[number])
            values += at_starts[number]
            in_middle += at_middles[number]
            yield values, in_middle


def default_counts(changes: Floats) -> Floats:
    """How often each default, from state k to k + 1, must have happened to bring these changes in the distribution."""
    return at_or_above(changes)[..., 1:-1]


def _mean_factors(step: Step, probabilities: Floats, guess: Floats) -> Floats:
    """E[y | k] over a step, from the probabilities at its start.

    It depends a little on the rates that it will divide, so it is found from a `guess`: the last step's. Where y is so
    widely spread that it fades, the dependence is stronger, and the guess is improved three times.
    """
    factors, moved = step.levels.factors, step.half_move.T @ probabilities
    for _ in range(3 if step.levels.fading else 1):
        visits = np.abs(mean_probabilities(step.rates.divided_by(guess), factors, step.years, moved))
        guess = (factors @ visits + UNREACHED) / (visits.sum(axis=0) + UNREACHED)
    return guess


def _today(levels: Levels, states: int) -> Floats:
    probabilities = np.zeros((levels.count, states))
    probabilities[levels.below, 0] = 1.0
    return probabilities
