"""A chain that was fitted to a market: it has the distributions of a process in which names default together."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from statistics import median

import numpy as np
from numpy.typing import ArrayLike

from supersenior.arrays import Floats
from supersenior.cache import cached
from supersenior.market.pool import Pool
from supersenior.market.schedule import QUARTER
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.chain.process import ShockProcess
from supersenior.models.chain.projection import one_step_intensities
from supersenior.models.chain.survivors import survivors_share
from supersenior.numerics.galerkin import forward
from supersenior.numerics.polynomials import Polynomials
from supersenior.numerics.quadrature import SAME_TIME, edges_between, subdivided
from supersenior.numerics.waves import wave_times

_STEPS_A_PERIOD, _TERMS = 2, 6
_UNEVEN = 4.0  # a quarter's rate of default over that of the years around it
_QUARTERS_AROUND = 8


@dataclass(frozen=True, eq=False)
class FittedChain(LossChain):
    """The chain must imitate the shocks of its `process` by fast cascades, so in its first weeks one default stands
    for the start of a shock. It is the process that says what a lone default, or a move in spreads, does.

    It has too many periods to square a matrix for each. But they differ little from one another, so Galerkin's method
    crosses each in a few steps.
    """

    process: ShockProcess = field(kw_only=True)

    largest_log_scaling = 4.0  # the work grows with the factor, and 55 times is past any market

    @classmethod
    def of(
        cls, process: ShockProcess, pool: Pool, amortize: bool, distributions: Floats | None = None
    ) -> "FittedChain":
        """With the process's distributions on its dates, or with others, indexed [date, state], that are near them."""
        targets = process.distributions if distributions is None else distributions
        return cls(pool, one_step_intensities(process.dates, targets), process.ends, amortize, process=process)

    @property
    def nbytes(self) -> int:
        """Roughly. The process adds two arrays like the intensities, and the prior's square matrix of rates."""
        return super().nbytes + 2 * self.intensities.nbytes + self.intensities.itemsize * self.pool.survivors**2

    def distribution(self, times: ArrayLike, start: Floats | None = None, since: float = 0.0) -> Floats:
        times = np.atleast_1d(np.asarray(times, dtype=float))
        current, last = self.today if start is None else start, float(times.max())
        if last <= since:
            return np.tile(current, (len(times), 1))
        solution = self._from_today(last) if start is None else self._solved(start, since, last)
        return np.where(times[:, None] > since, np.maximum(solution(times), 0.0), current)

    def weighted_distribution(self, times: Floats, weights: Floats) -> Floats:
        return self._from_today(times[-1]).summed(times, weights)

    def _from_today(self, until: float) -> Polynomials:
        """One solution serves every time up to the last knot, and another each further year."""
        return _solution(self, max(math.ceil(until - self.knots[-1] - SAME_TIME), 0))

    def _solved(self, start: Floats, since: float, until: float) -> Polynomials:
        later = np.arange(self.knots[-1], until, QUARTER)
        edges = subdivided(edges_between(since, until, np.append(self.knots, later)), _STEPS_A_PERIOD)
        return forward(edges, self.intensities[self.period_at(edges[1:])], start, _TERMS)

    def is_strained(self, maturity: float) -> bool:
        return self._has_an_uneven_quarter

    @cached_property
    def _has_an_uneven_quarter(self) -> bool:
        """Each quarter's rate of default is set against the median of those around it, which allows a steady slope."""
        dates = np.linspace(0.0, self.knots[-1], max(round(4 * self.knots[-1]), 2) + 1)
        alive = self.distribution(dates) @ self.pool.alive
        hazards = np.maximum(-np.diff(np.log(np.maximum(alive, 1e-9))), 1e-7).tolist()
        for quarter, hazard in enumerate(hazards):
            usual = median(hazards[max(quarter - _QUARTERS_AROUND, 0) : quarter + _QUARTERS_AROUND + 1])
            if not 1 / _UNEVEN <= hazard / usual <= _UNEVEN:
                return True
        return False

    @property
    def scalable_periods(self) -> int:
        """The process's last period runs on."""
        return len(self.knots)

    def scaled(self, factor: Floats | float) -> "FittedChain":
        return self.of(self.process.scaled(factor), self.pool, self.amortize)

    def after_defaults(self, defaults: int) -> "FittedChain":
        return self.of(self.process.after(defaults), self.pool.after(defaults), self.amortize) if defaults else self

    def without_names(self, defaults: int) -> "FittedChain":
        """Of the defaults that the whole pool would have had, a hypergeometric number falls on the survivors."""
        names, left = self.pool.survivors, self.pool.survivors - defaults
        distributions = self.process.distributions @ survivors_share(names, left)
        return self.of(self.process.among(left), self.pool.after(defaults), self.amortize, distributions)

    def settling_times(self, horizon: float, states: int) -> list[float]:
        """None are needed, since each period starts close to where it would settle."""
        return []

    def closing_times(self, horizon: float) -> list[float]:
        """Before the horizon alone."""
        fastest = float(self.intensities[self.period_at(horizon)].max())
        return [horizon - wait for wait in wave_times(fastest, self.pool.survivors, horizon, coarseness=3.0)]


@cached(8)
def _solution(chain: FittedChain, extra_years: int) -> Polynomials:
    return chain._solved(chain.today, 0.0, chain.knots[-1] + extra_years)
