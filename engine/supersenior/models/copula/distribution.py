"""The distribution of the pool's loss at several dates.

Names that are all alike default binomially, given the factor. Otherwise the characteristic function of the loss is

    φ(u) = Π_i (1 − p_i + p_i exp(i u size_i))

and one inverse FFT a date turns its average over the factor into probabilities. The product is taken over groups of
names with 16 outcomes each: 0 to 15 defaults among names of one size, or the subsets of four names of any sizes. A
group's factor is then a matrix product, which is several times faster than the usual name-by-name recursion.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln, log_ndtr, ndtr

from supersenior.arrays import Flags, Floats, batches, frozen
from supersenior.cache import cached
from supersenior.errors import InputError
from supersenior.models.copula.factor import Scenarios
from supersenior.models.copula.groups import OUTCOMES, Complexes
from supersenior.models.copula.lattice import Lattice, lattice_for

MAX_WORK = 3e9
"""Scenarios × frequencies × groups, each of which takes a few nanoseconds."""

_BINOMIAL_WORK = 3
_SCENARIOS_AT_ONCE, _FREQUENCIES_AT_ONCE = 96, 128  # to stay in the processor's cache
_BINOMIAL_SCENARIOS_AT_ONCE = 384
_GROUPS_AT_ONCE = 24  # with fewer, the bands after the first are wider
_NEGLIGIBLE = 1e-7  # of φ in the second band, where it moves an expected loss by about 1e-11 of the pool
_FLOOR = 1e-20  # single precision is slow on smaller numbers
_BANDS_KEPT = 16  # of frequencies; with more, their phases are worked out again for each batch, so batches are longer


@dataclass(frozen=True, eq=False)
class LossDistribution:
    """`probabilities` of a loss of 0, 1, 2, … times `unit`, indexed [date, point].

    Where rounding blurs them, `means` are the loss's own.
    """

    unit: float
    probabilities: Floats
    means: Floats | None = None

    def excess(self, level: float) -> Floats:
        """E[max(loss − level, 0)] at each date."""
        if self.means is None:
            return self.probabilities @ np.maximum(self.unit * np.arange(self.probabilities.shape[1]) - level, 0.0)
        payoff, slope = _closed_payoff(self.unit, self.probabilities.shape[1], level)
        return self.probabilities @ payoff + slope * self.means


def _closed_payoff(unit: float, points: int, level: float) -> tuple[Floats, float]:
    """max(loss − level, 0) less the line through its ends, and that line's slope.

    With no jump from the last point round to the first, its weight on frequency f falls as 1 / f².
    """
    losses, slope = unit * np.arange(points), 1 - level / (unit * points)
    return np.maximum(losses - level, 0.0) - slope * losses, slope


def loss_distribution(
    probabilities: Floats, sizes: Floats, grain: float, correlation: float, repeats: int = 1
) -> LossDistribution:
    """Of Σ sizes over the names in default, whose `probabilities` are indexed [date, name].

    `lattice_for` explains `grain`. A caller that will need many such distributions gives their number as `repeats`,
    to be refused at the first.
    """
    names = len(sizes)
    if np.ptp(sizes) == 0 and (probabilities == probabilities[:, :1]).all():
        scenarios = Scenarios.of(probabilities[:, :1], correlation, names)
        check_work(names, repeats * len(scenarios) * names * _BINOMIAL_WORK)
        return LossDistribution(float(sizes[0]), frozen(_binomial(scenarios, names)))
    scenarios, lattice = Scenarios.of(probabilities, correlation, names), lattice_for(sizes, grain)
    check_work(names, repeats * len(scenarios) * lattice.work)
    spectrum, defaults = _characteristic_function(scenarios, lattice)
    means = frozen(defaults @ sizes) if lattice.frequencies > _FREQUENCIES_AT_ONCE else None
    return LossDistribution(lattice.unit, frozen(np.fft.irfft(spectrum, lattice.points)), means)


def excess_changes(
    probabilities: Floats, others: Floats, sizes: Floats, grain: float, correlation: float, signs: Mapping[float, int]
) -> Floats:
    """What Σ sign × E[max(loss − level, 0)] gains if one name alone takes its probabilities from `others`.

    `signs` are by level. Both `others` and the result are indexed [case, date, name]. Given the factor, the expectation
    is linear in each name's probability. So its slopes, which one pass back through the product gives for all names,
    are exact for a change of any size.
    """
    names = len(sizes)
    scenarios = Scenarios.of(np.hstack((probabilities, *others)), correlation, names)
    lattice = lattice_for(sizes, grain)
    check_work(names, len(scenarios) * lattice.work)
    closed, line = np.zeros(lattice.points), 0.0
    for level, sign in signs.items():
        own, slope = _closed_payoff(lattice.unit, lattice.points, level)
        closed, line = closed + sign * own, line + sign * slope
    payoff = np.fft.rfft(closed).conj() / lattice.points
    payoff[1 : (lattice.points + 1) // 2] *= 2  # each stands for its mirror image too

    changes = np.zeros(others.shape)
    for part, chances, bands in _batches(scenarios, lattice):
        slopes = np.zeros((lattice.groups.number, OUTCOMES, chances.shape[1]))
        for band in bands:
            terms: Complexes = (band.likelihoods.swapaxes(1, 2) @ band.phases).view(band.kind)
            rest = _all_but_one(terms, payoff[band.span]).view(band.phases.dtype)
            slopes[:, :, band.kept] += band.phases @ rest.swapaxes(1, 2)
        moved = ndtr(scenarios.scores(part, slice(names, None))).reshape(len(others), names, -1)
        dates, weights = scenarios.averaging(part)
        gains = (lattice.groups.name_slopes(chances, slopes) + line * sizes[:, None]) * (moved - chances)
        changes[:, dates] += weights @ gains.swapaxes(1, 2)
    return changes


def check_work(names: int, work: float) -> None:
    if work > MAX_WORK:
        remedy = (
            "is past the limit of work for one call; round recoveries and notionals to fewer digits, "
            "or use fewer names, fewer quotes or a shorter maturity"
        )
        raise InputError("pool", f"{names} names", remedy)


def binomial_probabilities(log_chances: Floats, log_survivals: Floats, names: int) -> Floats:
    """P(k of so many alike names default), indexed [scenario, k], from logarithms indexed [scenario, 1]."""
    exponents: Floats = np.hstack((log_chances, log_survivals, np.ones_like(log_chances))) @ _binomial_terms(names)
    return np.exp(np.maximum(exponents, -200, out=exponents), out=exponents)  # underflow is slow


@lru_cache(8)
def _binomial_terms(names: int) -> Floats:
    """Rows by number of defaults: that number, the survivors, and the logarithm of the ways to choose them."""
    defaults = np.arange(names + 1.0)
    ways = gammaln(names + 1) - gammaln(defaults + 1) - gammaln(names - defaults + 1)
    return frozen([defaults, names - defaults, ways])


def _binomial(scenarios: Scenarios, names: int) -> Floats:
    result = np.zeros((len(scenarios.thresholds), names + 1))
    for part in batches(len(scenarios), _BINOMIAL_SCENARIOS_AT_ONCE):
        scores = scenarios.scores(part).T
        dates, weights = scenarios.averaging(part)
        result[dates] += weights @ binomial_probabilities(log_ndtr(scores), log_ndtr(-scores), names)
    return result


def _characteristic_function(scenarios: Scenarios, lattice: Lattice) -> tuple[Complexes, Floats]:
    """Indexed [date, frequency]; and the probabilities of default by the same quadrature, indexed [date, name]."""
    defaults = np.zeros(scenarios.thresholds.shape)
    spectrum = np.zeros((len(scenarios.thresholds), lattice.frequencies), dtype=complex)
    for part, chances, bands in _batches(scenarios, lattice):
        dates, weights = scenarios.averaging(part)
        defaults[dates] += weights @ chances.T
        for band in bands:
            product = (band.likelihoods[0].T @ band.phases[0]).view(band.kind)
            term = np.empty_like(product)
            for likelihoods, phases in zip(band.likelihoods[1:], band.phases[1:], strict=True):
                np.matmul(likelihoods.T, phases, out=term.view(phases.dtype))
                product *= term
            spectrum[dates, band.span] += (weights[:, band.kept] @ product.view(band.phases.dtype)).view(complex)
    return spectrum, defaults


class _Band(NamedTuple):
    """Some frequencies, and the scenarios that are `kept` there, with the groups' likelihoods and phases.

    The phases are pairs of floats, which make complex numbers of this `kind`.
    """

    span: slice
    kept: slice | Flags
    likelihoods: Floats
    phases: Floats
    kind: type


def _batches(scenarios: Scenarios, lattice: Lattice) -> Iterator[tuple[slice, Floats, Iterator[_Band]]]:
    """Some scenarios, the chances of default in them, and their bands.

    A tranche's loss weighs frequency f by 1 / f². So past the first band single precision serves, and a scenario is
    left out once its many defaults blur the loss, as |φ| ≤ exp(−Σ p (1 − p)(1 − cos(u size))) shows.
    """
    groups = lattice.groups
    width = _FREQUENCIES_AT_ONCE * max(_GROUPS_AT_ONCE // groups.number, 1)
    edges = [0, *range(_FREQUENCIES_AT_ONCE, lattice.frequencies, width), lattice.frequencies]
    spans = [slice(*ends) for ends in pairwise(edges)]

    def bands(chances: Floats, weights: Floats) -> Iterator[_Band]:
        likelihoods = groups.likelihoods(chances)
        yield _Band(spans[0], slice(None), likelihoods, _phases(lattice, 0, edges[1])[0], np.complex128)
        if spans[1:]:
            rough, variances = (np.maximum(x, _FLOOR).astype(np.float32) for x in (likelihoods, chances - chances**2))
        for span in spans[1:]:
            phases, blurs = _phases(lattice, span.start, span.stop)
            largest = weights * np.exp(-(variances.T @ blurs).min(axis=1).astype(float))
            kept = largest > _NEGLIGIBLE * span.start**2 / (_FREQUENCIES_AT_ONCE * width)
            yield _Band(span, kept, rough.compress(kept, axis=2), phases, np.complex64)

    for part in batches(len(scenarios), _SCENARIOS_AT_ONCE * (1 if len(spans) <= _BANDS_KEPT else 3)):
        chances = ndtr(scenarios.scores(part, slice(len(lattice.steps))))
        yield part, chances, bands(chances, scenarios.weights[part])


@cached(_BANDS_KEPT)
def _phases(lattice: Lattice, start: int, stop: int) -> tuple[Floats, Floats]:
    """In a band of frequencies: the groups' phases, and each name's 1 − cos(u size)."""
    turns = lattice.turns(np.arange(start, stop))
    turns = turns.astype(np.complex64) if start else turns
    return lattice.groups.phases(turns).view(turns.real.dtype), 1 - turns.real


def _all_but_one(terms: Complexes, start: Complexes) -> Complexes:
    """Along the first axis, the conjugate of `start` times every term but each one."""
    products = np.empty_like(terms)
    products[0] = start
    for place in range(1, len(terms)):
        np.multiply(products[place - 1], terms[place - 1], out=products[place])
    later = terms[-1].copy()
    for place in reversed(range(len(terms) - 1)):
        products[place] *= later
        later *= terms[place]
    return np.conjugate(products, out=products)
