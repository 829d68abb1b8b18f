"""What happens to trades on the one-default-at-a-time chain: their defaults, their top-ups and their unwinds.

Each trade has a time grid of its own, which follows its triggers. The grids are laid end to end, so that one pass of
the forward equation serves them all. There is a pass for each amount of collateral in turn, and each such *layer*
takes in the paths that topped up in the one before.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Flags, Floats, Integers
from supersenior.models.chain.loss_chain import LossChain
from supersenior.pricing.lss.first_passage import ORDER, START, Masses, Passage, first_passage, step_points
from supersenior.pricing.lss.top_ups import Choices
from supersenior.pricing.lss.trigger_grid import TriggerGrid


class Events(NamedTuple):
    """A distribution, as weighted points.

    `states` count further defaults, and `layers` the top-ups before. `trades` say which trade each point belongs to.
    """

    times: Floats
    states: Integers
    probabilities: Floats
    layers: Integers
    trades: Integers

    @classmethod
    def joined(cls, parts: list["Events"]) -> "Events":
        return parts[0] if len(parts) == 1 else cls(*map(np.concatenate, zip(*parts, strict=True)))


class Paths(NamedTuple):
    """`nodes[step, node]` are the Gauss nodes, and `trades[step]` says whose step it is. Each layer has a passage."""

    nodes: Floats
    trades: Integers
    passages: list[Passage]
    top_ups: Events
    unwinds: Events


_NONE = np.zeros(0, np.intp)
_NO_EVENTS = Events(np.zeros(0), _NONE, np.zeros(0), _NONE, _NONE)
_FIRST = np.zeros(1, np.intp)
UNWOUND_TODAY = Paths(
    np.zeros((0, ORDER)), _NONE, [], _NO_EVENTS, Events(np.zeros(1), _FIRST, np.ones(1), _FIRST, _FIRST)
)
"""Those of one trade whose trigger is already hit."""


def paths_of(chain: LossChain, plans: Sequence[tuple[TriggerGrid, Choices]], risk_premium: float = 1.0) -> Paths:
    """For trades with the same number of layers, and with every rate of default divided by `risk_premium`."""
    grids, choices = zip(*plans, strict=True)
    # Each trade's last edge starts a further step, of no length, in which the paths that reach maturity are stopped.
    starts, counts = np.concatenate([grid.edges for grid in grids]), [len(grid.edges) for grid in grids]
    lengths, trades = np.zeros(len(starts)), np.arange(len(grids)).repeat(counts)
    np.maximum(starts[1:] - starts[:-1], 0.0, out=lengths[:-1])
    times, first_steps = step_points(starts, lengths), np.cumsum(counts) - counts
    states = max(len(grid.forced) for grid in grids)
    integrated = chain.integrated_intensities(starts, lengths, states)
    if risk_premium != 1:
        integrated /= risk_premium

    def end_to_end(regions: list[Flags], elsewhere: bool) -> Flags:
        joined = np.full((states, len(starts)), elsewhere)
        for first, region in zip(first_steps, regions, strict=True):
            joined[: len(region), first : first + region.shape[1]] = region
        return joined

    def events(masses: Masses, layer: int) -> Events:
        when, layers = times[masses.steps, masses.points], np.full(len(masses.steps), layer)
        return Events(when, masses.states, masses.probabilities, layers, trades[masses.steps])

    passages, top_ups, unwinds = [], [], []
    arrivals = Masses(np.zeros_like(first_steps), first_steps, np.full_like(first_steps, START), np.ones(len(grids)))
    for layer in range(len(grids[0].called)):
        inside = end_to_end([grid.forced | grid.called[layer] for grid in grids], elsewhere=True)
        passages.append(first_passage(integrated, inside, arrivals))
        stops = passages[-1].stops
        is_unwound = lengths[stops.steps] > 0
        if layer < len(choices[0].at_starts):
            within = end_to_end([each.within_steps[layer] for each in choices], elsewhere=False)
            at_starts = end_to_end([each.at_starts[layer] for each in choices], elsewhere=False)
            cells = stops.states, stops.steps
            tops_up = np.where(stops.points == START, at_starts[cells], within[cells])
            arrivals, is_unwound = stops.where(tops_up), is_unwound & ~tops_up
            top_ups.append(events(arrivals, layer))
        unwinds.append(events(stops.where(is_unwound), layer))
    nodes = times[:, START + 1 :]
    return Paths(nodes, trades, passages, Events.joined(top_ups or [_NO_EVENTS]), Events.joined(unwinds))
