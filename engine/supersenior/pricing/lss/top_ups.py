"""Where the investor tops up, on the chain in which names default one at a time.

There is a layer for each amount of collateral. Let C_j be what the buyer still stands to lose against the plain tranche
after j top-ups, and c_j the collateral left. At a margin call the investor takes the larger of

    (V − c_j)⁺                                                  by walking away
    C_{j+1} − the past losses that the new collateral pays      by topping up

so the choices are solved backwards, from the last layer. The times at which a choice changes become edges of the grid.
"""

from typing import NamedTuple

import numpy as np

from supersenior.arrays import Flags, Floats
from supersenior.numerics.quadrature import edges_between
from supersenior.pricing.lss.first_passage import ORDER, OnGrid, step_points, stopped_values
from supersenior.pricing.lss.probes import JUST_AFTER
from supersenior.pricing.lss.trigger_grid import ChainOutlook, TriggerGrid

_INDIFFERENT = 1e-12  # of tranche notional; an investor with less than this to gain by walking away tops up


class Choices(NamedTuple):
    """Where the investor tops up, as [layer, state, step], on a call within the step and on one at its start."""

    within_steps: Flags
    at_starts: Flags


def with_choices(outlook: ChainOutlook, grid: TriggerGrid, running: float) -> tuple[TriggerGrid, Choices]:
    """The grid with its further edges, and the choices in every layer but the last."""
    is_offered = grid.called[:-1] & ~grid.forced
    if not is_offered.any():
        return grid, Choices(is_offered, is_offered)
    points = step_points(grid.edges[:-1], np.diff(grid.edges))
    gains = _gains(outlook, grid, running, points).reshape(*is_offered.shape[:2], -1)
    times = points.ravel()

    # Within a step, a call can only come in a state that a default enters from a live one, in this layer or before.
    inside = grid.called[:-1] | grid.forced
    is_entered = inside.copy()
    is_entered[:, 1:] &= ~inside[:, :-1]
    matters = np.repeat(np.logical_or.accumulate(is_entered) & is_offered, ORDER + 1, axis=-1)
    layer, state, point = np.nonzero(np.diff(gains >= 0) & matters[..., :-1])
    before, after = gains[layer, state, point], gains[layer, state, point + 1]
    changes = times[point] + (times[point + 1] - times[point]) * before / (before - after)
    edges = edges_between(0.0, float(grid.edges[-1]), np.concatenate((grid.edges, changes)))

    middles = (edges[:-1] + edges[1:]) / 2
    parents = np.searchsorted(grid.edges, middles) - 1

    def tops_up(at: Floats) -> Flags:
        whole, share = np.divmod(np.interp(at, times, np.arange(len(times))), 1.0)
        last = whole.astype(np.intp)
        gain = (1 - share) * gains[..., last] + share * gains[..., np.minimum(last + 1, len(times) - 1)]
        return np.asarray(is_offered[..., parents] & (gain >= 0))

    finer = TriggerGrid(edges, grid.forced[:, parents], grid.called[..., parents])
    return finer, Choices(tops_up(middles), tops_up(edges[:-1] + JUST_AFTER))


def _gains(outlook: ChainOutlook, grid: TriggerGrid, running: float, points: Floats) -> Floats:
    """What topping up gains over walking away, in today's money, as [layer, state, step, point].

    Each step's `points` are its start and then its Gauss nodes.
    """
    count, last = len(grid.forced), len(grid.called) - 1
    values = outlook.tranche_values(points, count, running)
    discounts = outlook.curve.discount(points)
    integrated = outlook.chain.integrated_intensities(grid.edges[:-1], np.diff(grid.edges), count)
    collateral, covered = (by_state[:, :count, None, None] for by_state in (outlook.collateral_left, outlook.covered))

    gains = np.empty((last, *values.shape))
    costs = np.maximum(values - discounts * collateral[last], 0.0)
    for layer in range(last, 0, -1):
        unpaid = np.diff(outlook.notional.loss - outlook.covered[layer], append=0.0)[:count, None, None]
        inside, on_entry = grid.forced | grid.called[layer], OnGrid(costs[..., 1:], costs[..., 0])
        later = stopped_values(integrated, inside, unpaid * discounts[:, 1:], on_entry)
        arrears = discounts * (covered[layer] - covered[layer - 1])
        topping_up = np.maximum(np.dstack((later.at_starts, later.at_nodes)), 0.0) - arrears
        walking_away = np.maximum(values - discounts * collateral[layer - 1], 0.0)
        gains[layer - 1] = topping_up - walking_away + _INDIFFERENT
        costs = np.where(grid.forced[..., None], walking_away, np.maximum(topping_up, walking_away))
    return gains
