"""When and where the one-default-at-a-time chain first enters a region of time and state, and what that is worth.

Both equations couple a state only to its neighbour,

    forward     p_k′ = λ_{k−1} p_{k−1} − λ_k p_k
    backward   −u_k′ = λ_k (g_k + u_{k+1} − u_k)

so they are solved one state after another, each over all time steps at once, by the discontinuous Galerkin method with
quadratics (see `numerics.galerkin`). The region may only change between steps.

In one state, each step's end value is a multiple of its start value plus a term for what flows in. That recurrence is
a bidiagonal system with a unit diagonal, which LAPACK's `dtbtrs` solves. Arrays of modes have the mode before the step:
with the few modes last, numpy's inner loops would be too short.

A *cell* is one state in one step. Nothing passes through a cell of the region, so many trades' steps can be laid end to
end, with one step of the region between them, and solved in one pass. That pass uses no matrix product, since the last
digit of one depends on its size, and a trade's figures must not depend on what else is priced.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
import scipy

from supersenior.arrays import Flags, Floats, Integers
from supersenior.numerics.galerkin import Complexes, scheme
from supersenior.numerics.quadrature import unit_gauss
from supersenior.pricing.lss.probes import JUST_AFTER

ORDER = 3
START = 0
"""A step's *points* are its start and then its Gauss nodes."""
_SHARES = np.append(0.0, unit_gauss(ORDER)[0])


class OnGrid(NamedTuple):
    """A quantity within each step, as [state, step, Gauss node], and at each step's start, as [state, step]."""

    at_nodes: Floats
    at_starts: Floats


class Masses(NamedTuple):
    """Probabilities, each in one state at one point of one step."""

    states: Integers
    steps: Integers
    points: Integers
    probabilities: Floats

    def where(self, chosen: Flags) -> "Masses":
        return Masses(self.states[chosen], self.steps[chosen], self.points[chosen], self.probabilities[chosen])


class Passage(NamedTuple):
    """Where paths enter the region, as `stops`, and their defaults until then.

    `outflows[mode, cell]` is the flow of defaults out of the cells with these `states` and `steps`.
    """

    stops: Masses
    states: Integers
    steps: Integers
    outflows: Complexes

    @property
    def defaults(self) -> Floats:
        """The probability of a default from each cell, as [Gauss node, cell]."""
        return _at_nodes(self.outflows)

    def worth_of_defaults(self, amounts: Floats) -> Floats:
        """By cell, the mean payment if each default pays `amounts[step, Gauss node]`."""
        on_modes = (scheme(ORDER).to_weighted_nodes[:, :, None] * amounts.T[:, None]).sum(axis=0)
        return np.asarray((on_modes.take(self.steps, axis=1) * self.outflows).real.sum(axis=0))


def step_points(starts: Floats, lengths: Floats) -> Floats:
    """The time of each point, as [step, point]."""
    times: Floats = starts[:, None] + lengths[:, None] * _SHARES
    times[:, START] += JUST_AFTER
    return times


def first_passage(integrated: Floats, inside: Flags, arrivals: Masses) -> Passage:
    """The paths that start as `arrivals`, until they enter the region.

    `integrated[k, step]` is λ dt. `inside[k, step]` marks the region, which takes in the whole of the last step, and
    a last state that no path goes on from.
    """
    rule, cells = scheme(ORDER), _Cells(inside)
    integrated = integrated.take(cells.places)
    responses = _responses(integrated, cells.is_inside)
    staying = rule.to_end[:, None] * responses
    leaving = np.multiply(responses, integrated, out=responses)
    recurrences = _recurrences(staying)

    is_stopped = inside[arrivals.states, arrivals.steps]
    resting, flows = _sources(arrivals.where(~is_stopped), cells)
    for first, end in pairwise(cells.first_by_state):
        flow, rests = flows[:, first:end], resting[first:end]
        flow += flows.take(cells.below[first:end], axis=1)
        later, real_parts = rests[1:], flow.real  # views, since `flow.real += …` would copy its result back
        later += np.add.reduce((staying[:, first:end] * flow).real)[:-1]
        scipy.linalg.lapack.dtbtrs(recurrences[first:end].T, rests, "L", "N", "U", overwrite_b=True)
        real_parts += rests
        flow *= leaving[:, first:end]  # what came in has become what goes out

    # A path stops when the region takes in the state where it rests, or when a default takes it there.
    caught = np.flatnonzero(cells.is_inside & (resting != 0))
    entering = np.flatnonzero(cells.is_under_region & (integrated > 0))
    entered = cells.states[entering] + 1, cells.steps[entering]
    stops = [
        arrivals.where(is_stopped),
        Masses(cells.states[caught], cells.steps[caught], np.full(len(caught), START), resting[caught]),
        *(
            Masses(*entered, np.full(len(entering), point), probabilities)
            for point, probabilities in enumerate(_at_nodes(flows.take(entering, axis=1)), START + 1)
        ),
    ]
    return Passage(Masses(*map(np.concatenate, zip(*stops, strict=True))), cells.states, cells.steps, flows)


class _Cells:
    """The cells outside a region, and the one that ends each run of them, in order of state and then of step."""

    def __init__(self, inside: Flags) -> None:
        states, self._width = inside.shape
        is_live = np.zeros((states + 1) * self._width, bool)  # with a spare state, which also stands below the first
        np.logical_not(inside.ravel(), out=is_live[: inside.size])
        is_kept = is_live.copy()
        is_kept[1:] |= is_live[:-1]

        self.places = np.flatnonzero(is_kept)
        """Of each cell, in an array indexed [state, step] that has been flattened."""
        firsts = np.searchsorted(self.places, np.arange(states + 1) * self._width)
        self.first_by_state = list(dict.fromkeys(firsts.tolist()))
        """The first cell of each state that has any, and then the number of cells."""
        self.states = np.repeat(np.arange(states), np.diff(firsts))
        self.steps = self.places - self.states * self._width
        self.is_inside = ~is_live[self.places]

        above, below = self.places + self._width, self.places - self._width
        self.is_under_region = ~(self.is_inside | is_live[above])
        self.below = np.full(len(self.places), -1)
        """The cell that feeds each one. For none it is the last cell, from which nothing flows."""
        self.below[is_kept[below]] = np.flatnonzero(is_kept[above])

    def holding(self, masses: Masses) -> Integers:
        return np.asarray(np.searchsorted(self.places, masses.states * self._width + masses.steps))


def _sources(arrivals: Masses, cells: _Cells) -> tuple[Floats, Complexes]:
    """By cell, the probability that arrives at its start; and the flow that arrives within it, as [mode, cell]."""
    rule, places, at_start = scheme(ORDER), cells.holding(arrivals), arrivals.points == START
    resting, flows = np.zeros(len(cells.places)), np.zeros((len(rule.roots), len(cells.places)), complex)
    np.add.at(resting, places[at_start], arrivals.probabilities[at_start])
    if not at_start.all():
        _, _, points, probabilities = arrivals.where(~at_start)
        to_modes = rule.from_nodes / unit_gauss(ORDER)[1]
        np.add.at(flows.T, places[~at_start], to_modes.T[points - 1] * probabilities[:, None])
    return resting, flows


def _at_nodes(flows: Complexes) -> Floats:
    """Flows indexed [mode, cell], as probabilities indexed [Gauss node, cell]."""
    return np.asarray((scheme(ORDER).to_weighted_nodes[:, :, None] * flows).real.sum(axis=1))


def stopped_values(integrated: Floats, inside: Flags, on_default: Floats, on_entry: OnGrid) -> OnGrid:
    """The expected payments from each point on, until the region is entered or the grid ends.

    A default from state k pays `on_default[k, step, node]`, and entering the region pays `on_entry`.
    """
    # With time reversed this is the forward equation, and the Gauss nodes are symmetric.
    rule, (states, steps) = scheme(ORDER), inside.shape
    integrated, inside, on_default = integrated[:, ::-1], inside[:, ::-1], on_default[:, ::-1, ::-1]
    responses = _responses(integrated, inside)
    recurrences = _recurrences(rule.to_end[:, None] * responses)
    to_nodes = rule.to_weighted_nodes.T / unit_gauss(ORDER)[1]
    at_nodes, at_edges = np.zeros((states + 1, steps, ORDER)), np.zeros((states, steps + 1))
    at_nodes[:-1] = on_entry.at_nodes[:, ::-1, ::-1] * inside[..., None]
    at_edges[:, 1:] = on_entry.at_starts[:, ::-1] * inside
    for state in np.flatnonzero(~inside.all(axis=1))[::-1]:
        inflow = integrated[state] * (rule.from_nodes @ (on_default[state] + at_nodes[state + 1]).T)
        values = at_edges[state]
        values[1:] += rule.to_end.dot(responses[state] * inflow).real
        scipy.linalg.lapack.dtbtrs(recurrences[state].T, values, "L", "N", "U", overwrite_b=True)
        at_nodes[state] += ((responses[state] * (inflow + values[:-1])).T @ to_nodes).real
    return OnGrid(at_nodes[:-1, ::-1, ::-1], at_edges[:, :0:-1])


def _responses(integrated: Floats, inside: Flags) -> Complexes:
    """Each mode's response to a unit inflow, as […, mode, step]. It is 0 inside the region."""
    responses = scheme(ORDER).roots[:, None] + integrated[..., None, :]
    return np.divide(~inside[..., None, :], responses, out=responses)


def _recurrences(staying: Complexes) -> Floats:
    """In band storage, as […, edge, band], from each mode's part in what stays through a step, as […, mode, step]."""
    bands = np.zeros((*staying.shape[:-2], staying.shape[-1] + 1, 2))  # the unit diagonal is never read
    np.negative(np.add.reduce(staying.real, axis=-2), out=bands[..., :-1, 1])
    return bands
