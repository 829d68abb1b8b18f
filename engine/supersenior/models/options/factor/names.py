"""The pool's names, and their loss once the factor is known.

Name j has defaulted when its own uniform number v_j is below p_j = 1 − exp(−β_j H), where H is the pool's cumulative
hazard. With stochastic recovery, each quarter of its notional is then recovered with probability R_j (1 − v_j). So
recovery has mean R_j in good times, and falls to nothing for the names that only a catastrophe brings down.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from supersenior.arrays import Floats, Integers
from supersenior.market.copula.name_curves import NameCurves
from supersenior.models.options.loss_surface import LossSurface
from supersenior.numerics.quadrature import unit_gauss

_QUARTERS = np.array([1.0, 4.0, 6.0, 4.0, 1.0])  # the ways to lose 0 to 4 of them


@dataclass(frozen=True, eq=False)
class Names:
    """Groups of alike names. Loss is counted in units, and `levels` is the pool's further loss at each count.

    With no `recoveries`, a default loses one unit for certain. With no `curves`, there is one group, and β is 1.
    """

    counts: Integers
    levels: Floats
    recoveries: Floats | None
    curves: NameCurves | None

    @classmethod
    def of(cls, surface: LossSurface, curves: NameCurves | None) -> "Names":
        pool = surface.pool
        quarters = np.arange(4 * pool.survivors + 1) / (4 * pool.names)
        if curves is not None:
            terms = np.column_stack((curves.hazards, curves.recoveries))
            firsts = np.flatnonzero(np.append(True, (terms[1:] != terms[:-1]).any(axis=1)))  # of each run alike
            return cls(np.diff(firsts, append=curves.count), quarters, curves.recoveries[firsts], curves)
        if surface.counts_defaults:
            return cls(np.array([pool.survivors]), pool.losses - pool.loss_so_far, None, None)
        return cls(np.array([pool.survivors]), quarters, np.array([pool.recovery]), None)

    @property
    def most_units(self) -> int:
        return int(self.counts.sum()) * (1 if self.recoveries is None else 4)

    def default_probabilities(self, time: float, hazards: Floats, weights: Floats) -> Floats:
        """Given each state's hazard, indexed [state, group]. Averaged over states, they are the names' own."""
        if self.curves is None:
            return -np.expm1(-hazards[:, None])
        own = self.curves.default_probabilities(np.array([time]))[0, np.cumsum(self.counts) - 1]
        return -np.expm1(-hazards[:, None] * _loadings(hazards, weights, 1 - own))

    def name_losses(self, probabilities: Floats) -> Floats:
        """P(one name has lost 0, 1, … units), on a new last axis."""
        if self.recoveries is None:
            return np.stack((1 - probabilities, probabilities), axis=-1)
        nodes, weights = unit_gauss(3)  # exact, since the integrand is a quartic in v
        kept = self.recoveries * (1 - np.multiply.outer(nodes, probabilities))  # indexed [node, state, group]
        lost = 1 - kept
        two_kept, one_of_each, two_lost = kept * kept, kept * lost, lost * lost
        orders = two_kept**2, two_kept * one_of_each, one_of_each**2, two_lost * one_of_each, two_lost**2
        means = np.stack([np.tensordot(weights, order, 1) for order in orders], axis=-1)
        losses: Floats = probabilities[..., None] * means * _QUARTERS
        losses[..., 0] += 1 - probabilities
        return losses

    def pool_losses(self, probabilities: Floats) -> Floats:
        """P(the pool has lost so many units), indexed [state, units]."""
        from scipy.fft import irfft, next_fast_len, rfft

        size = next_fast_len(self.most_units + 1, real=True)
        each = self.name_losses(probabilities)
        waves = rfft(np.eye(each.shape[-1]), size).view(float)  # a real product takes half the time
        transform = np.ones((len(each), size // 2 + 1), complex)
        for group, count in enumerate(self.counts):
            transform *= _power((each[:, group] @ waves).view(complex), int(count))
        distribution: Floats = irfft(transform, size)[:, : self.most_units + 1]
        distribution[distribution < 1e-14] = 0.0  # the transform's rounding
        distribution /= distribution.sum(axis=1, keepdims=True)
        return distribution


def quarters_lost(recoveries: Floats, numbers: Floats, ranks: NDArray[np.float32]) -> Floats:
    """For defaults with these R and v, the loss at each rank of its binomial distribution."""
    recovered = recoveries * (1 - numbers)
    odds = recovered / (1 - recovered)
    term, at_least, lost = ((1 - recovered) ** 2) ** 2, np.zeros(len(ranks)), np.zeros(len(ranks))
    for ways in _QUARTERS[:-1]:
        at_least += ways * term
        lost += ranks < at_least
        term *= odds
    return lost


def _loadings(hazards: Floats, weights: Floats, survivals: Floats) -> Floats:
    """For each survival probability, the β at which exp(−β H) has that mean over the states."""
    low, high = np.full(len(survivals), -50.0), np.full(len(survivals), 50.0)
    for _ in range(50):
        middle = (low + high) / 2
        too_safe = np.exp(-np.exp(middle)[:, None] * hazards) @ weights > survivals
        low, high = np.where(too_safe, middle, low), np.where(too_safe, high, middle)
    return np.asarray(np.exp((low + high) / 2))


def _power(base: NDArray[np.complex128], exponent: int) -> NDArray[np.complex128]:
    """By squaring, which is ten times faster than numpy's complex power."""
    if exponent == 1:
        return base
    half = _power(base * base, exponent // 2)
    return half * base if exponent % 2 else half
