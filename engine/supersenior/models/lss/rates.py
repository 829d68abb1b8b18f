"""The rates of default on each step of a lattice, before the spread factor multiplies them.

They are a mix of the chain's, under which names default singly, and of the fitted process's, which also has shocks of
several defaults at once. The two have the same distribution of defaults, and therefore so has any mix of them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from supersenior.arrays import Floats, at_or_above
from supersenior.errors import InputError
from supersenior.models.chain.fitted_chain import FittedChain
from supersenior.models.chain.loss_chain import LossChain
from supersenior.models.chain.process import ShockProcess
from supersenior.numerics.quadrature import SAME_TIME, edges_between, gauss

UNREACHED = 1e-150
"""Added to the probability of a state before dividing by it."""

_FEW_ROWS = 8  # for fewer, a plain product is quicker than a triangular one


@dataclass(frozen=True, eq=False)
class Shocks:
    """Jumps of two defaults or more. From state k they land on j in proportion to `prior[k, j] × weights[j]`."""

    prior: Floats
    weights: Floats

    def landing(self, struck: Floats) -> Floats:
        """Where the probabilities that are struck in each state, or in the first few, land. Both are as […, state]."""
        if (count := struck.shape[-1]) < len(self.prior):
            return np.asarray((struck * self._scales[:count]) @ self.prior[:count] * self.weights)
        return _times(struck * self._scales, self.prior, transposed=False) * self.weights

    def mean_on_landing(self, values: Floats) -> Floats:
        """The mean of `values` just after a shock from each state. Both are indexed […, state]."""
        return _times(values * self.weights, self.prior, transposed=True) * self._scales

    @cached_property
    def _scales(self) -> Floats:
        totals = self.prior @ self.weights
        return np.asarray(np.divide(1.0, totals, out=np.zeros_like(totals), where=totals > 0))


class DefaultRates(NamedTuple):
    """The rates a year out of each state, of single defaults and of shocks; and where the shocks land, if any."""

    single: Floats
    shock: Floats
    shocks: Shocks | None

    def divided_by(self, divisors: Floats | float) -> "DefaultRates":
        return DefaultRates(self.single / divisors, self.shock / divisors, self.shocks)


def rates_by_step(chain: LossChain, jumps: float, edges: Floats) -> list[DefaultRates]:
    """The mean rates between each edge and the next, with a share `jumps` of the fitted process."""
    intensities = _mean_intensities(chain, edges)
    if not jumps:
        return [DefaultRates(single, np.zeros_like(single), None) for single in intensities]

    # The process jumps from k to j at the prior's rate times weights[j] / weights[k]. Its last period runs on.
    process = _process_of(chain, jumps)
    shares = _shares_of_periods(process.ends[:-1], edges)
    tilts = process.tilts - process.tilts.max(axis=1, keepdims=True)
    weights, several = np.exp(tilts), np.triu(process.prior.rates, 2)
    scales = jumps * np.reshape(process.rate_multipliers, (-1, 1)) / weights
    one_more = np.append(np.diag(process.prior.rates, 1), 0.0) * np.roll(weights, -1, axis=1)
    singles = (1 - jumps) * intensities + shares @ (scales * one_more)
    shock_rates = shares @ (scales * (weights @ several.T))
    shocks = [Shocks(several, step_weights) for step_weights in np.exp(shares @ tilts)]

    middles = (edges[:-1] + edges[1:]) / 2
    for step in np.flatnonzero(middles > process.ends[-1]):
        singles[step] = _singles_beyond_quotes(chain, middles[step], shock_rates[step], shocks[step])
    return [DefaultRates(*parts) for parts in zip(singles, shock_rates, shocks, strict=True)]


def _mean_intensities(chain: LossChain, edges: Floats) -> Floats:
    """The chain's, as [step, state]: the flow out of each state over the time spent in it.

    A fitted chain's first intensities fall so fast that their plain average would carry too many defaults.
    """
    cuts = edges_between(0.0, edges[-1], np.append(edges, chain.knots))
    intensities = np.pad(chain.intensities, ((0, 0), (0, 1)))[chain.period_at(cuts[1:])]
    if len(cuts) == len(edges):
        return intensities
    times, lengths = gauss(cuts, 2)
    distributions = chain.distribution(times.ravel()).reshape(*times.shape, -1)
    time_spent = np.einsum("ct,ctk->ck", lengths, distributions + UNREACHED)
    first_cuts = np.searchsorted(cuts, edges[:-1] - 2 * SAME_TIME)
    return np.asarray(np.add.reduceat(time_spent * intensities, first_cuts) / np.add.reduceat(time_spent, first_cuts))


def _shares_of_periods(knots: tuple[float, ...], edges: Floats) -> Floats:
    """The share of each step that falls in each period, as [step, period]. The last period has no end."""
    years_in_period = np.clip(edges[:, None], (0.0, *knots), (*knots, np.inf))
    return np.asarray(np.diff(years_in_period, axis=0) / np.diff(edges)[:, None])


def _singles_beyond_quotes(chain: LossChain, time: float, shock_rates: Floats, shocks: Shocks) -> Floats:
    """Beyond the last quote the chain and the process would drift apart, so single defaults make up the difference.

    They carry whatever part of the chain's flow past each state the shocks do not.
    """
    (distribution,) = chain.distribution(time)
    struck = distribution * shock_rates
    carried_by_shocks = at_or_above(shocks.landing(struck) - struck)[1:]
    singles: Floats = np.append(chain.intensities[-1], 0.0) - carried_by_shocks / (distribution + UNREACHED)
    return np.maximum(singles, 0.0)


def _process_of(chain: LossChain, jumps: float) -> ShockProcess:
    if not isinstance(chain, FittedChain):
        remedy = "needs the fitted process, which these intensities do not carry; pass the quotes, or leave it out"
        raise InputError("jumps", jumps, remedy)
    return chain.process


def _times(rows: Floats, upper: Floats, transposed: bool) -> Floats:
    """Rows indexed […, state], which may be overwritten, times an upper triangular matrix or its transpose.

    BLAS skips the triangle of zeros. It reads arrays by column, and so sees each of these transposed.
    """
    if rows.size < _FEW_ROWS * len(upper):
        return rows @ (upper.T if transposed else upper)
    columns = scipy.linalg.blas.dtrmm(
        1.0, upper.T, rows.reshape(-1, len(upper)).T, lower=True, trans_a=transposed, overwrite_b=True
    )
    return np.asarray(columns.T.reshape(rows.shape))
