"""Seeded paths of the factor and of the pool's loss, over an option's dates."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from supersenior.arrays import Floats, Integers, at_or_above
from supersenior.models.options.factor.model import WEIGHTS, FactorDate
from supersenior.models.options.factor.names import Names, quarters_lost

_BATCH = 2_000  # paths whose single names are in memory at once


class Paths(NamedTuple):
    """The factor's states and the levels of loss are indexed [date, path].

    The weights are probabilities, and each of the `strata` sorts the paths into groups whose probabilities are exact.
    """

    states: NDArray[np.int16]
    levels: NDArray[np.int16]
    weights: Floats
    strata: tuple[NDArray[np.int16], ...]

    def mean(self, values: Floats) -> float:
        return float(self.weights @ values)

    def standard_error(self, values: Floats) -> float:
        """Of the mean. The last strata are the states, among which the paths were shared out."""
        *matched, states = self.strata
        for groups in matched:
            values = (
                values - np.bincount(groups, self.weights * values)[groups] / np.bincount(groups, self.weights)[groups]
            )
        terms = self.weights * values
        return float(np.linalg.norm(terms - np.bincount(states, terms)[states] / np.bincount(states)[states]))

    def matching(self, market: Floats) -> "Paths":
        """Weighted to give the last loss this distribution. A level that no path reached counts as the one below."""
        scales = np.bincount(self.levels[-1], self.weights).astype(float)
        reached = np.flatnonzero(scales)
        scales[reached] = np.maximum(np.add.reduceat(market, np.append(0, reached[1:])), 1e-100) / scales[reached]
        return self._replace(weights=self.weights * scales[self.levels[-1]], strata=(self.levels[-1], *self.strata))


def simulate(
    names: Names, dates: Sequence[FactorDate], steps: Sequence[Floats], count: int, random: np.random.Generator
) -> Paths:
    """About `count` paths over these dates; `steps` are the factor's joint laws from each date to the next.

    The paths are shared out among the states at the last date but one, and run from there both ways. Remote states,
    and long jumps in the last step, are drawn more often than their due and weighted down.
    """
    per_state = np.maximum(np.round(count * _flattened(WEIGHTS)).astype(np.intp), 2)
    strata = np.repeat(np.arange(len(WEIGHTS)), per_state)
    jumps = _flattened(steps[-1])
    final = _draw(jumps, strata, random)
    weights = steps[-1][strata, final] / (jumps[strata, final] * per_state[strata])
    backwards = [final, strata]
    for step in steps[-2::-1]:
        backwards.append(_draw(step.T, backwards[-1], random))
    states = np.array(backwards[::-1], np.int16)
    batches = np.array_split(states, -(-len(strata) // _BATCH), axis=1)
    units = np.hstack([_units_lost(names, dates, batch, random) for batch in batches])

    ranks = random.random(len(strata))
    levels = np.array([_market_level(date, lost, ranks) for date, lost in zip(dates, units, strict=True)], np.int16)
    levels = np.minimum.accumulate(levels[::-1])[::-1]
    return Paths(states, levels, weights, (states[-2],))


def _flattened(probabilities: Floats) -> Floats:
    """Sampling in proportion to the square root, which favours the rare."""
    roots = np.sqrt(probabilities)
    return np.asarray(roots / roots.sum(axis=-1, keepdims=True))


def _draw(joint: Floats, rows: Integers, random: np.random.Generator) -> Integers:
    """A column for each of these rows, by that row's probabilities."""
    cumulative = np.cumsum(joint, axis=1)
    ladder = np.arange(len(joint))[:, None] + cumulative / cumulative[:, -1:]  # row i's distribution, from i to i + 1
    rungs = np.searchsorted(ladder.ravel(), rows + random.random(len(rows)), side="right")
    return np.asarray(rungs - rows * joint.shape[1])


def _units_lost(
    names: Names, dates: Sequence[FactorDate], states: NDArray[np.int16], random: np.random.Generator
) -> NDArray[np.int16]:
    """Indexed [date, path].

    Every name draws its numbers whether or not it defaults, so a small change of market changes few paths.
    """
    count, groups = states.shape[1], np.repeat(np.arange(len(names.counts)), names.counts)
    numbers = random.random((count, len(groups)), np.float32)
    defaults = np.flatnonzero(numbers < dates[-1].default_probabilities.astype(np.float32)[:, groups][states[-1]])
    path = defaults // len(groups)
    number, group = numbers.take(defaults).astype(float), groups[defaults - path * len(groups)]
    lost = np.ones(len(path))
    if names.recoveries is not None:
        lost = quarters_lost(names.recoveries[group], number, random.random(numbers.shape, np.float32).take(defaults))
    backwards = [np.bincount(path, lost, count)]
    for date, at in zip(dates[-2::-1], states[-2::-1], strict=True):
        rows = at.astype(np.intp) * len(names.counts)  # a flat index is twice as quick as a pair
        gone = np.flatnonzero(number < date.default_probabilities.take(rows[path] + group))
        path, number, group, lost = path[gone], number[gone], group[gone], lost[gone]
        backwards.append(np.bincount(path, lost, count))
    return np.array(backwards[::-1], np.int16)


def _market_level(date: FactorDate, units: NDArray[np.int16], ranks: Floats) -> Integers:
    """The market's level of loss at the same quantile; `ranks` break the ties."""
    tail = at_or_above(date.unit_probabilities)[units] - ranks * date.unit_probabilities[units]
    return np.searchsorted(-at_or_above(date.market)[1:-1], -tail)
