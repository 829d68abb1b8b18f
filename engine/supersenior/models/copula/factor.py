"""Integration over the common factor.

Given the factor M, a standard normal, names default independently:

    P(name i defaults by t | M) = Φ(y),   y = (Φ⁻¹(p_i(t)) − √ρ M) / √(1 − ρ)

The trapezoid rule converges geometrically here once its step resolves the sharpest feature, which is a tranche's kink
blurred by the names' own risk. Among n names that blur is about √(π / 2n) exp(y² / 5.5) in y. So the nodes crowd where
y is near 0, through a smooth change of variable that keeps the rule's convergence.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import erf, ndtr, ndtri

from supersenior.arrays import Floats, Integers, frozen
from supersenior.cache import cached
from supersenior.numerics.normal import finite_quantile

_STEP_IN_BLURS = 1.4
_BLUR_WIDTH = math.sqrt(5.5 / 2)
_FEW_NAMES = 8  # in a small pool one name's Φ(y) is itself the sharpest feature
_LONGEST_FACTOR_STEP, _LONGEST_SCORE_STEP = 0.8, 0.6
_SPREAD = 1.2  # how far the crowded part widens with the range of the names' thresholds
_SMALLEST_CROWD = 6.0  # in nodes; the change of variable must itself be resolved
_GRID_RANGE, _WORST_FACTOR, _BEST_FACTOR = 7.0, -5.8, 5.0
_WEIGHTLESS = 9.0  # past this M, a node's weight is lost in rounding
_DECIDED = 6.0  # past this y, a default is certain or impossible
_LARGEST_SCORE = 7.9  # Φ(y) still differs from 1
_SPLINE_DEGREE, _SPLINE_SCORE_STEP = 5, 0.35


class _Nodes(NamedTuple):
    dates: Integers
    factors: Floats
    weights: Floats


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Pairs of a date and a value of the factor, in order of date. Each date's weights sum to 1."""

    thresholds: Floats
    correlation: float
    dates: Integers
    factors: Floats
    weights: Floats

    @classmethod
    def of(cls, probabilities: Floats, correlation: float, names: int) -> "Scenarios":
        """`probabilities` of default are indexed [date, name]; one column can stand for `names` that are alike."""
        thresholds, dates = ndtri(probabilities), len(probabilities)
        if correlation == 0:
            nodes = _Nodes(np.arange(dates), np.zeros(dates), np.ones(dates))
        else:
            nodes = _comonotonic(probabilities) if correlation == 1 else _trapezoid(thresholds, correlation, names)
        return cls(thresholds, correlation, *nodes)

    def __len__(self) -> int:
        return len(self.dates)

    def scores(self, part: slice, names: slice = slice(None)) -> Floats:
        """y, indexed [name, scenario]."""
        scores = self.thresholds.T[names].take(self.dates[part], axis=1)
        scores -= math.sqrt(self.correlation) * self.factors[part]
        scores *= 1 / max(math.sqrt(1 - self.correlation), 1e-100)
        return np.clip(scores, -_LARGEST_SCORE, _LARGEST_SCORE, out=scores)

    def averaging(self, part: slice) -> tuple[slice, Floats]:
        """The dates that these scenarios belong to, and the weights, indexed [date, scenario], that sum over them."""
        dates = self.dates[part]
        spanned = np.arange(dates[0], dates[-1] + 1)
        return slice(dates[0], dates[-1] + 1), (dates == spanned[:, None]) * self.weights[part]


@dataclass(frozen=True, eq=False)
class EvenNodes:
    """Evenly spaced values of the factor at one date, with weights that sum to 1.

    A sum of many names' Φ(y) is as smooth as one of them. So it can be found at the fewer `sparse_factors`, and carried
    to all the nodes by the matrix `spline`, which is indexed [node, sparse node].
    """

    factors: Floats
    weights: Floats
    sparse_factors: Floats
    spline: Floats

    @classmethod
    def of(cls, probabilities: Floats, correlation: float, names: float, most: int) -> "EvenNodes":
        """They resolve the blur of so many equal `names`, unless that takes over the `most` nodes."""
        thresholds = ndtri(probabilities[(probabilities > 0) & (probabilities < 1)])
        if correlation == 0 or not len(thresholds):
            return cls(np.zeros(1), np.ones(1), np.zeros(1), np.ones((1, 1)))
        loading, score = math.sqrt(correlation), math.sqrt(1 / correlation - 1)
        undecided = (thresholds.min() / loading - _DECIDED * score, thresholds.max() / loading + _DECIDED * score)
        first, last = np.clip(undecided, _WORST_FACTOR, _BEST_FACTOR)
        longest, shortest = _steps(score, names)
        step = max(shortest, min((last - first) / most, longest))

        # Beyond the first node and the last, every name's fate is decided, so the nodes there merge into them.
        before, count = math.ceil((first + _GRID_RANGE) / step), math.ceil((last - first) / step) + 1
        places = np.arange(-before, math.ceil((_GRID_RANGE - first) / step) + 1)
        weights = np.bincount(np.clip(places, 0, count - 1), np.exp(-((first + step * places) ** 2) / 2))
        factors, weights = first + step * np.arange(count), weights / weights.sum()
        sparse = max(math.ceil((factors[-1] - first) / (_SPLINE_SCORE_STEP * score)), _SPLINE_DEGREE + 2) + 1
        if sparse >= count:
            return cls(factors, weights, factors, np.eye(count))
        return cls(factors, weights, np.linspace(first, factors[-1], sparse), _spline(count, sparse))


def conditional_chances(probabilities: Floats, correlation: float, factors: Floats) -> Floats:
    """Φ(y), indexed [name, factor], for a correlation below 1."""
    scale = 1 / math.sqrt(1 - correlation)
    scores = np.subtract.outer(scale * ndtri(probabilities), scale * math.sqrt(correlation) * factors)
    return np.asarray(ndtr(scores, out=scores))


@cached(32)
def _spline(nodes: int, sparse_nodes: int) -> Floats:
    from scipy.interpolate import make_interp_spline

    through = make_interp_spline(np.linspace(0, 1, sparse_nodes), np.eye(sparse_nodes), _SPLINE_DEGREE)
    return frozen(through(np.linspace(0, 1, nodes)))


def _steps(score: float, names: float) -> tuple[float, float]:
    """The steps in the factor that resolve one name's Φ(y), and the blur of so many. `score` is a unit of y, in M."""
    blur = math.sqrt(math.pi / 2 / (names + _FEW_NAMES))
    longest = 1 / math.hypot(1 / _LONGEST_FACTOR_STEP, 1 / (_LONGEST_SCORE_STEP * score))
    return longest, min(1 / math.hypot(1 / _LONGEST_FACTOR_STEP, 1 / (_STEP_IN_BLURS * blur * score)), 0.99 * longest)


def _trapezoid(thresholds: Floats, correlation: float, names: int) -> _Nodes:
    """Nodes past which the factor is too rare, or every name's fate is decided, merge into the last one."""
    loading = math.sqrt(correlation)
    score = math.sqrt(1 - correlation) / loading  # a unit of y, in units of M
    longest, shortest = _steps(score, names)

    uncertain = np.isfinite(thresholds)
    lowest = np.min(thresholds, axis=1, where=uncertain, initial=np.inf, keepdims=True) / loading
    highest = np.max(thresholds, axis=1, where=uncertain, initial=-np.inf, keepdims=True) / loading
    ends = np.clip(np.stack((lowest, highest)), -_GRID_RANGE, _GRID_RANGE)
    centres, half_range = ends.mean(axis=0), np.abs(ends[1] - ends[0]) / 2

    # At node u the step is longest − (longest − shortest) exp(−(u / crowd)²).
    crowd = np.hypot(_BLUR_WIDTH * score, _SPREAD * half_range) * math.sqrt(2 * (longest - shortest) / shortest**3)
    crowd = np.maximum(crowd, _SMALLEST_CROWD)
    most_saved = (longest - shortest) * crowd * math.sqrt(math.pi) / 2
    reach = math.ceil(min(2 * _GRID_RANGE / shortest, (_GRID_RANGE + _WEIGHTLESS + most_saved.max()) / longest))
    counts = np.arange(-reach, reach + 1.0)
    factors = centres + longest * counts - most_saved * erf(counts / crowd)
    steps = longest - (longest - shortest) * np.exp(-((counts / crowd) ** 2))
    weights = steps * np.exp(-np.minimum(factors**2 / 2, 100))
    weights /= weights.sum(axis=1, keepdims=True)

    bounds = (lowest - _DECIDED * score, highest + _DECIDED * score)
    first, last = ((factors < np.clip(bound, _WORST_FACTOR, _BEST_FACTOR)).sum(axis=1) for bound in bounds)
    places = np.arange(len(counts))
    kept = (places >= first[:, None] - 1) & (places <= np.maximum(first - 1, last)[:, None])
    starts = kept & (places >= first[:, None])
    starts[:, 0] = True
    return _Nodes(np.nonzero(kept)[0], factors[kept], np.add.reduceat(weights.ravel(), np.flatnonzero(starts)))


def _comonotonic(probabilities: Floats) -> _Nodes:
    """At a correlation of 1 names default in order of risk, so one node between each two thresholds is exact."""
    edges = np.sort(np.pad(probabilities, ((0, 0), (1, 1)), constant_values=(0.0, 1.0)))
    weights, middles = np.diff(edges), (edges[:, :-1] + edges[:, 1:]) / 2
    kept = weights > 0
    return _Nodes(np.nonzero(kept)[0], finite_quantile(middles[kept]), weights[kept])
