"""A chain that is given by a table of intensities, with a few periods that may differ widely."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from supersenior.arrays import Floats
from supersenior.limits import MAX_INTENSITY
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.chain.survivors import survivors_share
from supersenior.numerics.quadrature import SAME_TIME, gauss
from supersenior.numerics.transitions import transitions
from supersenior.numerics.waves import wave_times

_CUTS, _MOST_PERIODS = 4, 48
_LATER = 1.25 ** np.arange(1, 19) - 1  # years after the last knot: from a quarter apart, to past any maturity
_UNREACHED = 1e-100
_UNEVEN = 3.0


@dataclass(frozen=True, eq=False)
class TabledChain(LossChain):
    """Its probabilities are exact, from each period's transition matrices."""

    largest_log_scaling = 16.0

    def distribution(self, times: ArrayLike, start: Floats | None = None, since: float = 0.0) -> Floats:
        times = np.atleast_1d(np.asarray(times, dtype=float))
        current = self.today if start is None else start
        result = np.tile(current, (len(times), 1))
        for period in self.periods(float(times.max())):
            if period.end > since:
                begin = max(period.start, since)
                inside = (times > begin) & (times <= period.end)
                steps = transitions(self.intensities[period.number])
                advanced = steps.advance(current, np.append(times[inside], period.end) - begin)
                result[inside], current = advanced[:-1], advanced[-1]
        return result

    def weighted_distribution(self, times: Floats, weights: Floats) -> Floats:
        current, periods = self.today, self.period_at(times)
        sums = np.zeros((len(weights), len(current)))
        for number, start, end in self.periods(float(times[-1])):
            # One more sum, with all of its weight at the period's end, is where the next period starts.
            inside = periods == number
            with_end = np.zeros((len(weights) + 1, np.count_nonzero(inside) + 1))
            with_end[:-1, :-1], with_end[-1, -1] = weights[:, inside], 1.0
            waits = np.append(times[inside], end) - start
            found = transitions(self.intensities[number]).summed(current, waits, with_end)
            sums, current = sums + found[:-1], found[-1]
        return sums

    def is_strained(self, maturity: float) -> bool:
        """A calibration in the first stored format has periods whose intensities are in proportion.

        Strain shows there as a ratio of over 3 between two of those that lead up to the maturity or follow on from it.
        """
        levels = [1.0]
        for start, earlier, later in zip(self.knots, self.intensities, self.intensities[1:-1], strict=False):
            change = later.sum() / earlier.sum() if earlier.any() else 0.0
            if change > 0 and np.allclose(later, change * earlier, rtol=1e-6, atol=0):
                levels.append(change * levels[-1])
            elif start < maturity - SAME_TIME:
                levels = [1.0]
            else:
                break
            if max(levels) > _UNEVEN * min(levels):
                return True
        return False

    @property
    def scalable_periods(self) -> int:
        return len(self.intensities)

    def scaled(self, factor: Floats | float) -> "TabledChain":
        factors = np.broadcast_to(factor, len(self.intensities))[:, None]
        return replace(self, intensities=np.minimum(factors * self.intensities, MAX_INTENSITY))

    def after_defaults(self, defaults: int) -> "TabledChain":
        if not defaults:
            return self
        return replace(self, pool=self.pool.after(defaults), intensities=self.intensities[:, defaults:])

    def without_names(self, defaults: int) -> "TabledChain":
        """Of the N defaults that the whole pool would have had, a hypergeometric number M falls on the survivors.

        M has the same distribution at each time as the chain with intensities E[rate of M's next step | M = j], its
        Markov projection. Those are averaged over short periods, which is an approximation.
        """
        names, left = self.pool.survivors, self.pool.survivors - defaults
        shares = survivors_share(names, left)[:-1, :-1]  # [N, M]
        next_is_a_survivor = (left - np.arange(left)) / (names - np.arange(names))[:, None]
        edges = self._short_periods()
        times, lengths = gauss(edges, 8)
        probabilities = self.distribution(times.ravel())[:, :-1].reshape(*times.shape, -1)
        time_spent = np.einsum("pt,ptk->pk", lengths, probabilities) + _UNREACHED  # [period, N]
        flows = time_spent * self.intensities[self.period_at(edges[1:])]
        intensities = np.minimum((flows @ (shares * next_is_a_survivor)) / (time_spent @ shares), MAX_INTENSITY)
        return TabledChain(self.pool.after(defaults), intensities, tuple(edges[1:-1].tolist()), self.amortize)

    def _short_periods(self) -> Floats:
        edges = np.array((0.0, *self.knots))
        cuts = min(_CUTS, max(_MOST_PERIODS // len(edges), 1))
        inner = edges[:-1, None] + np.diff(edges)[:, None] * np.arange(cuts) / cuts
        return np.concatenate((inner.ravel(), edges[-1:], edges[-1] + _LATER))

    def settling_times(self, horizon: float, states: int) -> list[float]:
        """After each period's start."""
        return [
            start + wait
            for number, start, end in self.periods(horizon)
            for wait in wave_times(float(self.intensities[number, :states].max()), states, end - start)
        ]

    def closing_times(self, horizon: float) -> list[float]:
        """Before each period's end."""
        return [
            end - wait
            for number, start, end in self.periods(horizon)
            for wait in wave_times(float(self.intensities[number].max()), self.pool.survivors, end - start)
        ]
