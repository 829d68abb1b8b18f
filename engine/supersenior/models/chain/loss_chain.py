"""The number of defaults as a continuous-time Markov chain (Cousin, section 1)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from supersenior.arrays import Floats, Integers, frozen
from supersenior.errors import InputError
from supersenior.limits import MAX_INTENSITY
from supersenior.market.discount import ZeroCurve
from supersenior.market.leg_weights import leg_weights
from supersenior.market.pool import Pool
from supersenior.market.schedule import Schedule
from supersenior.market.tranche import Tranche
from supersenior.models.loss_model import Writedowns
from supersenior.numerics.quadrature import SAME_TIME, edges_between, subdivided
from supersenior.numerics.waves import LONGEST_STEP

_SCHEDULES_KEPT = 128
_OWN_BYTES = 20_000  # its pool, and the weights of a few schedules


class Period(NamedTuple):
    number: int
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class LossChain(ABC):
    """From k further defaults the chain moves to k + 1 at λ_k(t) a year (equation 1).

    `intensities` is indexed [period, k]. They change at the `knots`, in years, and the last period has no end. With
    `amortize`, recoveries write down the top of the capital structure.

    A `TabledChain` is its intensities and no more. A `FittedChain` stands for a process with common shocks.
    """

    pool: Pool
    intensities: Floats
    knots: tuple[float, ...] = ()
    amortize: bool = True

    largest_log_scaling: ClassVar[float]
    """The logarithm of the largest factor by which it may be `scaled`."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "intensities", frozen(np.atleast_2d(self.intensities)))
        shape = (len(self.knots) + 1, self.pool.survivors)
        if self.intensities.shape != shape:
            raise InputError("market", self.intensities.shape, f"needs {shape[1]} intensities in {shape[0]} periods")
        for intensity in (self.intensities.min(), self.intensities.max()):
            if not 0 <= intensity <= MAX_INTENSITY:
                raise InputError("market", intensity, f"intensities must be from 0 to {MAX_INTENSITY:,.0f} a year")

    @property
    def nbytes(self) -> int:
        """Roughly, for the caches that keep it."""
        return _OWN_BYTES + self.intensities.nbytes

    def periods(self, until: float) -> Iterator[Period]:
        """The periods of constant intensities, cut off at `until`."""
        for number, (start, end) in enumerate(zip((0.0, *self.knots), (*self.knots, math.inf), strict=True)):
            is_last = end >= until - SAME_TIME
            yield Period(number, start, until if is_last else end)
            if is_last:
                return

    def period_at(self, times: ArrayLike) -> Integers:
        """The period that holds each time; a knot belongs to the period that it ends."""
        return np.asarray(np.searchsorted(np.array(self.knots) + SAME_TIME, times))

    def integrated_intensities(self, starts: Floats, lengths: Floats, states: int) -> Floats:
        """λ dt over steps that each lie in one period, as [state, step], for the first `states` states."""
        rates = np.zeros((states, len(self.intensities)))  # no default leads on from the last state of all
        rates[: self.pool.survivors] = self.intensities[:, :states].T
        integrated = rates.take(self.period_at(starts + lengths), axis=1)
        integrated *= lengths
        return integrated

    # Probabilities and legs

    @property
    def today(self) -> Floats:
        """The distribution that it starts from: no further default."""
        return np.eye(1, self.pool.survivors + 1).ravel()

    @abstractmethod
    def distribution(self, times: ArrayLike, start: Floats | None = None, since: float = 0.0) -> Floats:
        """P(k further defaults by t), indexed [time, k]; or the same from the distribution `start` at time `since`."""

    @abstractmethod
    def weighted_distribution(self, times: Floats, weights: Floats) -> Floats:
        """Σ weight × distribution over rising times, indexed [sum, k], for `weights` indexed [sum, time]."""

    def state_weights(self, schedule: Schedule, curve: ZeroCurve) -> Floats:
        """What a unit of loss, and a unit outstanding, in each state adds to the two legs, indexed [leg, k]."""
        known, key = self._state_weights, (schedule, curve)
        if (found := known.get(key)) is None:
            if len(known) >= _SCHEDULES_KEPT:
                known.clear()
            times, *legs = leg_weights(schedule, curve, self.knots)
            found = known[key] = frozen(self.weighted_distribution(times, np.array(legs)))
        return found

    @cached_property
    def _state_weights(self) -> dict[tuple[Schedule, ZeroCurve], Floats]:
        """They go when the chain does, which suits the many chains of a risk report."""
        return {}

    def state_writedowns(self, tranches: Sequence[Tranche]) -> Writedowns:
        """Each tranche's loss and amortisation in each state, indexed [k, tranche]."""
        losses = self.pool.losses
        recovered = self.pool.recovered if self.amortize else np.zeros_like(losses)
        return Writedowns(
            np.column_stack([tranche.loss(losses) for tranche in tranches]),
            np.column_stack([tranche.amortisation(recovered) for tranche in tranches]),
        )

    def writedowns(self, tranches: Sequence[Tranche], times: Floats) -> Writedowns:
        probabilities = self.distribution(times)
        return Writedowns(*(probabilities @ by_state for by_state in self.state_writedowns(tranches)))

    @abstractmethod
    def is_strained(self, maturity: float) -> bool:
        """Whether defaults are bunched in time, as when quotes are close to arbitrage."""

    # The chain after a move. None of these needs a fit, so none can fail to fit.

    @property
    @abstractmethod
    def scalable_periods(self) -> int:
        """How many factors `scaled` takes, if it is given one for each period."""

    @abstractmethod
    def scaled(self, factor: Floats | float) -> "LossChain":
        """With every rate of default multiplied by a factor, or by one for each period."""

    @abstractmethod
    def after_defaults(self, defaults: int) -> "LossChain":
        """Moved on by defaults today, with all their contagion."""

    @abstractmethod
    def without_names(self, defaults: int) -> "LossChain":
        """After defaults that tell nothing of the survivors, whose own joint defaults keep their distribution."""

    # Time steps for the pricers

    @abstractmethod
    def settling_times(self, horizon: float, states: int) -> list[float]:
        """Extra edges for a forward solution in the first `states` states, where probability moves quickly."""

    @abstractmethod
    def closing_times(self, horizon: float) -> list[float]:
        """Extra edges for a backward solution, where values change quickly."""

    def backward_edges(self, horizon: float, breaks: tuple[float, ...]) -> Floats:
        """The edges of the steps of a backward solution, among which are the `breaks`."""
        edges = edges_between(0.0, horizon, (*self.knots, *breaks, *self.closing_times(horizon)))
        return subdivided(edges, np.ceil(np.diff(edges) / LONGEST_STEP - 1e-6).astype(np.intp))
