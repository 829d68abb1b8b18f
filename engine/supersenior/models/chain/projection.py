"""The paper's chain, with one default at a time, that has given distributions on given dates.

Over a period, the flow from k to k + 1 must be the rise in P(N > k). So λ_k is about that rise over the time spent
in k. That alone is out by a percent or so, which compounds along a cascade of a hundred defaults. So each state in turn
has its λ corrected, in all periods at once, for the flow that really reaches it. docs/maintainers/numerics.md says how.
"""

import numpy as np

from supersenior.arrays import Floats, at_or_above
from supersenior.limits import MAX_INTENSITY
from supersenior.numerics.galerkin import scheme

_TERMS, _NEWTON_STEPS = 6, 2
_LARGEST_LOG_STEP = 0.7
_UNREACHED = 1e-100


def one_step_intensities(dates: Floats, distributions: Floats) -> Floats:
    """λ, indexed [period, state], with the last period's again for all later time.

    `dates` start at 0, and `distributions` is indexed [date, state]. Within, arrays are indexed [state, period].
    """
    lengths = np.diff(dates)
    flows = _flows(distributions)
    starts, ends = distributions[:-1, :-1].T, distributions[1:, :-1].T + _UNREACHED
    most = MAX_INTENSITY * lengths
    integrated = np.minimum(_first_guess(distributions), most, order="C")

    rule = scheme(_TERMS)
    roots, to_end, to_integral = rule.roots[:, None], rule.to_end, rule.to_weighted_nodes.sum(axis=0)
    sources = np.zeros((len(roots), len(lengths)), complex)  # the flow into this state, as Galerkin's modes
    real_parts = sources.real
    surplus = np.zeros(len(lengths))  # by how much that flow is too large
    for intensity, start, end, least, flow in zip(integrated, starts, ends, ends / 2, flows, strict=True):
        real_parts += start
        wanted = np.maximum(end + surplus, least)  # the surplus stays here, so that the flow onwards is right
        for _ in range(_NEWTON_STEPS):  # on the logarithms of λ and of the probability that stays
            divisors = roots + intensity
            modes = sources / divisors
            stays = np.maximum(to_end.dot(modes).real, _UNREACHED)
            elasticity = np.maximum(intensity * to_end.dot(modes / divisors).real / stays, 1e-9)
            log_step = np.log(stays / wanted) / elasticity
            intensity *= np.exp(np.minimum(np.maximum(log_step, -_LARGEST_LOG_STEP), _LARGEST_LOG_STEP))
        np.minimum(intensity, most, out=intensity)
        sources *= intensity / (roots + intensity)
        surplus = to_integral.dot(sources).real - flow
    intensities = np.minimum(integrated.T / lengths[:, None], MAX_INTENSITY)
    return np.vstack((intensities, intensities[-1]))


def mean_distributions(dates: Floats, distributions: Floats, intensities: Floats) -> Floats:
    """The chain's mean distribution over each period, as [period, state]: the flow out of a state over its rate."""
    means = (_flows(distributions).T + _UNREACHED) / (intensities[:-1] * np.diff(dates)[:, None])
    return np.column_stack((means, 1 - means.sum(axis=1)))


def touched_up(intensities: Floats, distributions: Floats, wanted: Floats) -> Floats:
    """The intensities for the `wanted` distributions, from those for `distributions` that are very near them."""
    factors = (_first_guess(wanted) / _first_guess(distributions)).T
    return np.minimum(intensities * np.vstack((factors, factors[-1])), MAX_INTENSITY)


def _first_guess(distributions: Floats) -> Floats:
    """λ times the period's length, as [state, period], if each probability ran straight across the period."""
    starts, ends = distributions[:-1, :-1].T, distributions[1:, :-1].T + _UNREACHED
    return 2 * (_flows(distributions) + _UNREACHED) / (starts + ends)


def _flows(distributions: Floats) -> Floats:
    """The probability that passes from k to k + 1 in each period, indexed [k, period]."""
    # Each is read from the smaller side of its cut, which keeps its digits.
    above, below = at_or_above(distributions)[:, 1:-1], np.cumsum(distributions, axis=1)[:, :-1]
    return np.maximum(np.where(above[1:] < 0.5, np.diff(above, axis=0), -np.diff(below, axis=0)), 0.0).T
