"""When and where paths on a lattice first reach a barrier.

A path can be stopped in three ways. A default can take it to a dead node. The barrier can come down on the node where
it rests. Or the spread factor can carry it up to the barrier, at a *crossing* between two levels. Each stop is booked
at one of its step's three moments.

`forward` gives the probability of every stop, from which any number of figures follow. `backward` is its transpose, and
gives one figure from every node, which is what a choice needs. docs/maintainers/numerics.md derives both.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from supersenior.arrays import Floats, Integers
from supersenior.models.lss.levels import Levels
from supersenior.models.lss.step import Step
from supersenior.numerics.cubic import Stencil
from supersenior.pricing.lss.barrier import Barrier
from supersenior.pricing.lss.crossing import Boundary, Move, NoMove
from supersenior.pricing.lss.node_legs import END, MIDDLE, START, from_halves


class AtStops(NamedTuple):
    """A number for each place where a path can be stopped."""

    nodes: Floats
    """Indexed [step, moment, level, state]."""
    crossings: Floats
    """In the order of the passage's `Crossings`."""

    def times(self, factors: "AtStops") -> "AtStops":
        return AtStops(self.nodes * factors.nodes, self.crossings * factors.crossings)

    def plus(self, amounts: "AtStops") -> "AtStops":
        return AtStops(self.nodes + amounts.nodes, self.crossings + amounts.crossings)

    def less(self, amounts: "AtStops") -> "AtStops":
        return AtStops(self.nodes - amounts.nodes, self.crossings - amounts.crossings)


class Crossings:
    """The points at which a barrier lies between two levels, in order of time. Each array is indexed [crossing]."""

    def __init__(self, barrier: Barrier, levels: Levels) -> None:
        self.steps, self.sides, self.states = np.nonzero(np.isfinite(barrier.places))
        self.moments = END * self.sides
        self.places = barrier.places[self.steps, self.sides, self.states]
        self._stencil = Stencil.at(self.places, levels.count)

    def pick(self, by_state: Floats) -> Floats:
        """The entries of an array indexed [step, moment, state]."""
        return by_state[self.steps, self.moments, self.states]

    def interpolate(self, at_nodes: Floats, stencil: Stencil | None = None) -> Floats:
        """Values indexed [step, moment, level, state], at the crossings; or at other levels, at the same moments."""
        points, weights = stencil or self._stencil
        return np.asarray((weights * at_nodes[self.steps, self.moments, points, self.states]).sum(axis=0))

    def by_half(self, probabilities: AtStops) -> Floats:
        """The same probabilities as [step, half, level, state], with each crossing's shared among its nodes."""
        nodes, (points, weights) = probabilities.nodes, self._stencil
        halves = nodes[:, [START, END]] + nodes[:, [MIDDLE]] / 2
        halves[self.steps, self.sides, points, self.states] += weights * probabilities.crossings
        return halves

    def from_halves(self, values: Floats) -> AtStops:
        """The transpose of that: values indexed [step, half, level, state], at each stop."""
        nodes = from_halves(values)
        return AtStops(nodes, self.interpolate(nodes))

    def by_state(self, probabilities: AtStops, amounts: AtStops | None = None) -> Floats:
        """Probabilities, times any `amounts`, summed over the levels and the crossing, as [step, moment, state]."""
        if amounts is None:
            sums, crossed = probabilities.nodes.sum(axis=2).astype(float), probabilities.crossings
        else:
            sums = np.einsum("nmlk,nmlk->nmk", probabilities.nodes, amounts.nodes).astype(float)
            crossed = probabilities.crossings * amounts.crossings
        sums[self.steps, self.moments, self.states] += crossed
        return np.asarray(sums)


class Passage:
    """Paths on a lattice with these `levels`, stopped at a barrier."""

    def __init__(self, barrier: Barrier, levels: Levels) -> None:
        self.barrier, self.crossings, self._levels = barrier, Crossings(barrier, levels), levels

    def forward(self, steps: Sequence[Step], today: Floats, joining: Floats | None = None) -> tuple[AtStops, Floats]:
        """The probability of each stop; and that of still going at each edge, as [edge, state].

        Paths start with the probabilities `today`, and more may be `joining` in either half of any step. Those are
        indexed [step, half, level, state].
        """
        stops = AtStops(np.zeros((len(steps), 3, *today.shape), np.float32), np.zeros(len(self.crossings.places)))
        going, by_edge = today.copy(), [today.sum(axis=0)]
        can_skip_states = joining is not None or steps[0].rates.shocks is not None
        for number, (step, count) in enumerate(zip(steps, self.barrier.states_in_use(can_skip_states), strict=True)):
            joins = None if joining is None else joining[number, ..., :count]
            going[:, :count] = self._step_forward(number, step, going[:, :count], joins, stops)
            by_edge.append(going.sum(axis=0))
        return stops, np.array(by_edge)

    def backward(self, steps: Sequence[Step], payoffs: AtStops, accumulated: Floats) -> Floats:
        """The mean of the payoff at the stop and of a sum that runs until then, as [step, half, level, state].

        It is for a path that joins at each node in each half of a step. In each step, the sum takes the rise in
        `accumulated`, which is indexed [step, state].
        """
        nodes = payoffs.nodes.shape[2:]
        on_joining, values = np.empty((len(steps), 2, *nodes), np.float32), np.zeros(nodes)
        for number, step in reversed(list(enumerate(steps))):
            values, on_joining[number] = self._step_backward(number, step, values, payoffs, accumulated[number])
        return np.asarray(on_joining)

    def _step_forward(self, number: int, step: Step, going: Floats, joining: Floats | None, stops: AtStops) -> Floats:
        """The probabilities at the step's end, in the states that are in use. Its stops are written into `stops`."""
        count = going.shape[1]
        dead_at_start, dead_at_end = self.barrier.is_dead[number, ..., :count]
        live, live_early, live_late = self._live_shares(number, going.shape)
        defaults, (joining_early, joining_late) = step.defaults(count), (None, None) if joining is None else joining

        at_start = going * dead_at_start
        moved = self._move(step, number, 0, count).forward(going - at_start, stops.crossings)
        going = moved * live
        at_start += moved - going  # where the barrier comes down on a node within the step

        going, early = defaults.half.forward_stopping(going, live_early, joining_early)
        going, stops.nodes[number, MIDDLE] = defaults.shocks.forward_stopping(going, live)
        going, late = defaults.half.forward_stopping(going, live_late, joining_late)

        at_end = going * dead_at_end
        going = self._move(step, number, 1, count).forward(going - at_end, stops.crossings)

        # Simpson's rule, for single defaults that stop paths at a rate which changes steadily through the step.
        sixth, rise = (early + late) / 6, (late - early) / 3
        stopped = stops.nodes[number, ..., :count]
        stopped[START], stopped[END] = at_start + sixth - rise, at_end + sixth + rise
        stopped[MIDDLE] += 4 * sixth
        return going

    def _step_backward(
        self, number: int, step: Step, values: Floats, payoffs: AtStops, accumulated: Floats
    ) -> tuple[Floats, tuple[Floats, Floats]]:
        """The values at the step's start, and on joining in each half. It is the forward step's transpose."""
        dead_at_start, dead_at_end = self.barrier.is_dead[number]
        (live, live_early, live_late), count = self._live_shares(number, values.shape), values.shape[1]
        defaults, (at_start, in_middle, at_end) = step.defaults(), payoffs.nodes[number].astype(float)
        mean, rise = (at_start + 4 * in_middle + at_end) / 6, (at_end - at_start) / 3

        values = np.where(dead_at_end, at_end, self._move(step, number, 1, count).backward(values, payoffs.crossings))

        # The sum's rise is what it comes to after the defaults, or at a stop among them, less what it was before.
        values, late = defaults.half.backward_stopping(values + accumulated, live_late, mean + rise + accumulated)
        values = defaults.shocks.backward_stopping(values, live, in_middle + accumulated)
        values, early = defaults.half.backward_stopping(values, live_early, mean - rise + accumulated)

        values = live * (values - accumulated) + (1 - live) * at_start
        values = self._move(step, number, 0, count).backward(values, payoffs.crossings)
        values = np.where(dead_at_start, at_start, values)
        return values, (early - accumulated, late - accumulated)

    def _live_shares(self, step: int, shape: tuple[int, ...]) -> tuple[Floats, Floats, Floats]:
        """The share of a step for which each node is live; and that of each half, as a node changes only once."""
        whole = np.empty(shape)
        whole[:] = self.barrier.live_share[step, :, : shape[1]]
        first_half = (2 * whole - self.barrier.is_dead[step, 0, :, : shape[1]]).clip(0.0, 1.0)
        return whole, first_half, 2 * whole - first_half

    def _move(self, step: Step, number: int, side: int, count: int) -> Move | NoMove:
        """The factor's move in one half of a step and `count` states, with the barrier where it is on that side."""
        if self._levels.count == 1:
            return NoMove()
        first = self._crossings_before[number, side, 0]
        chosen = slice(first, self._crossings_before[number, side, count])
        return Move(self._levels, step.factor_years / 2, self._boundary, chosen)

    @cached_property
    def _crossings_before(self) -> Integers:
        """How many there are before each [step, side, state], with one more state."""
        is_crossed = np.pad(np.isfinite(self.barrier.places), ((0, 0), (0, 0), (1, 0)))
        return np.cumsum(is_crossed).reshape(is_crossed.shape)

    @cached_property
    def _boundary(self) -> Boundary:
        return Boundary.at(self.crossings.states, self.crossings.places, self._levels)
