"""A tranche's legs from any future time and state of the loss chain."""

from collections.abc import Sequence

import numpy as np

from supersenior.arrays import Floats, Integers
from supersenior.market.discount import ZeroCurve
from supersenior.market.leg_weights import annuity_density
from supersenior.market.pool import Notional
from supersenior.market.schedule import Schedule
from supersenior.models.chain.loss_chain import LossChain
from supersenior.numerics.galerkin import backward
from supersenior.numerics.quadrature import gauss, subdivided

_TERMS = 4
_FEWEST_STEPS = 24  # a trade of a few weeks lives wholly in the time when a fitted chain is fastest


class FutureLegs:
    """Protection legs and clean annuities (Cousin, equations 3 to 5, in continuous time), discounted to today.

    Results are indexed [leg, …], with each tranche's protection leg followed by its annuity.
    """

    def __init__(self, chain: LossChain, tranches: Sequence[Notional], schedule: Schedule, curve: ZeroCurve) -> None:
        edges = chain.backward_edges(schedule.maturity, (*schedule.payments, *curve.breaks))
        pieces = np.ceil(np.diff(edges) * _FEWEST_STEPS / schedule.maturity - 1e-6).astype(np.intp)
        self.edges = subdivided(edges, pieces.clip(1))
        intensities = chain.intensities[chain.period_at(self.edges[1:])]
        rates = np.zeros((len(intensities), 2 * len(tranches), chain.pool.survivors + 1))
        for place, (loss, outstanding) in enumerate(tranches):
            rates[:, 2 * place, :-1] = intensities * np.diff(loss)
            rates[:, 2 * place + 1] = outstanding
        times = gauss(self.edges, _TERMS)[0]
        weights = np.stack((curve.discount(times), annuity_density(schedule, curve, times)) * len(tranches), axis=1)
        self._legs = backward(self.edges, intensities, rates, weights)

    def on_grid(self, times: Floats, states: int) -> Floats:
        """As [leg, time, state], for the first `states` states."""
        return self._legs(times, states).transpose(1, 0, 2)

    def within_steps(self, times: Floats, states: int) -> Floats:
        """As [leg, state, time], for the first `states` states. Each row of `times` lies within one step."""
        steps = np.searchsorted(self.edges[1:-1], times.mean(axis=1))
        starts, ends = self.edges[steps, None], self.edges[steps + 1, None]
        coefficients = self._legs.coefficients[steps, ..., :states]
        shares = (times - starts) / (ends - starts)
        powers = np.vander(shares.ravel(), coefficients.shape[1], increasing=True).reshape(*times.shape, -1)
        by_row = coefficients.reshape(*coefficients.shape[:2], -1)  # [step, power, leg and state]
        values = np.empty((by_row.shape[2], *times.shape))
        np.matmul(by_row.swapaxes(1, 2), powers.swapaxes(1, 2), out=values.swapaxes(0, 1))
        return values.reshape(*coefficients.shape[2:], -1)

    def at(self, times: Floats, states: Integers) -> Floats:
        """As [leg, pair], for times and states that pair up."""
        return self._legs.paired(times, states).T
