"""The discontinuous Galerkin method in time, for a chain that moves one state at a time.

On each step the solution is a polynomial of p terms. That is of order 2p − 1 at the steps' ends, stable however stiff
the chain, and conserves probability exactly. A step is a few bidiagonal solves, so its cost is linear in the states.
docs/maintainers/numerics.md derives it.
"""

from functools import cache
from typing import Literal, NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.special import comb

from supersenior.arrays import Floats, Integers
from supersenior.numerics.polynomials import Polynomials
from supersenior.numerics.quadrature import unit_gauss

Complexes = NDArray[np.complex128]


class Scheme(NamedTuple):
    """The method for u′ = −a u + f on a step of length 1, in the form that uncouples its p unknowns.

    With u and f taken at the Gauss nodes, Galerkin's equations are (D + a) u = s u(0) + f, for a matrix D and a vector
    s that depend only on p. In the eigenvectors of D, scaled so that they add up to s, each *mode* is a scalar:

        mode = (u(0) + from_nodes f) / (root + a)

    The modes come in conjugate pairs, of which only one is kept. So u is the real part of a sum over those.
    """

    roots: Complexes
    """The eigenvalues of D, indexed [mode]."""
    from_nodes: Complexes
    """Indexed [mode, node]."""
    to_end: Complexes
    """Gives u(1). Indexed [mode]."""
    to_weighted_nodes: Complexes
    """Gives u at each node times its Gauss weight, which add up to the integral of u. Indexed [node, mode]."""
    to_powers: Complexes
    """Gives the coefficients of u as a polynomial. Indexed [power, mode]."""


@cache
def scheme(terms: int) -> Scheme:
    nodes, weights = unit_gauss(terms)
    # Lagrange's polynomials are the basis: each is 1 at its own node and 0 at the others.
    basis = np.linalg.inv(np.vander(nodes, increasing=True))  # [power, polynomial]
    at_start, at_end = basis[0], basis.sum(axis=0)
    derivatives = np.arange(1, terms)[:, None] * basis[1:]
    slopes = np.vander(nodes, terms - 1, increasing=True) @ derivatives  # [node, polynomial]
    derivative_matrix = (np.outer(at_end, at_end) - slopes.T * weights) / weights[:, None]

    roots, eigenvectors = np.linalg.eig(derivative_matrix)
    eigenvectors = eigenvectors * np.linalg.solve(eigenvectors, at_start / weights)
    kept = roots.imag >= 0
    from_nodes = np.linalg.inv(eigenvectors)[kept]
    to_nodes = (eigenvectors * np.where(roots.imag > 0, 2, 1))[:, kept]  # a mode counts for its conjugate too
    return Scheme(
        roots=roots[kept],
        from_nodes=from_nodes,
        to_end=at_end @ to_nodes,
        to_weighted_nodes=weights[:, None] * to_nodes,
        to_powers=basis @ to_nodes,
    )


def forward(edges: Floats, intensities: Floats, start: Floats, terms: int) -> Polynomials:
    """Solves the forward equation p_k′ = λ_{k−1} p_{k−1} − λ_k p_k from the distribution `start`.

    `intensities` is λ, indexed [step, state], without the last state, which absorbs.
    """
    rule, integrated = scheme(terms), _integrated_intensities(edges, intensities)
    modes = np.zeros((len(integrated), 1, len(rule.roots), len(start)), complex)
    _solve_steps(rule, integrated, start[None], modes, "forward")
    return Polynomials(edges, np.ascontiguousarray((rule.to_powers @ modes[:, 0]).real))


def backward(edges: Floats, intensities: Floats, rates: Floats, weights: Floats) -> Polynomials:
    """Solves the backward equation for u(t, k) = E[ ∫_t^T w(s) g(N_s) ds | N_t = k ], for several streams at once.

    λ is indexed [step, state], the `rates` g [step, stream, state], and the `weights` w [step, stream, Gauss node].
    The result's coefficients are indexed [step, power, stream, state].
    """
    (steps, streams, states), terms = rates.shape, weights.shape[2]
    # Past the last state that pays, as when a tranche is written off, u is 0.
    paying = min(int(np.flatnonzero(rates.any(axis=(0, 1))).max(initial=0)) + 2, states)
    rule, integrated = scheme(terms), _integrated_intensities(edges, intensities[:, : paying - 1])
    # Time is reversed, so the steps, and the nodes within each, are taken from the last.
    payments = np.diff(edges)[:, None, None] * (weights[:, :, ::-1] @ rule.from_nodes.T)  # [step, stream, mode]
    modes = payments[..., None] * rates[:, :, None, :paying].astype(complex)
    _solve_steps(rule, integrated[::-1], np.zeros((streams, paying)), modes[::-1], "backward")

    # Real numbers make for a quicker product.
    parts = np.zeros((steps, 2, len(rule.roots), streams, states))
    parts[:, 0, ..., :paying], parts[:, 1, ..., :paying] = modes.real.swapaxes(1, 2), modes.imag.swapaxes(1, 2)
    coefficients = _to_forward_powers(terms) @ parts.reshape(steps, -1, streams * states)
    _close_gaps(coefficients)
    return Polynomials(edges, coefficients.reshape(steps, -1, streams, states))


@cache
def _to_forward_powers(terms: int) -> Floats:
    """From the real and then the imaginary parts of modes in 1 − x, to powers of x, with a spare power."""
    powers = np.arange(terms + 1)
    reversal = (-1.0) ** powers[:, None] * comb(powers[:-1], powers[:, None])
    from_modes = reversal @ scheme(terms).to_powers
    return np.hstack((from_modes.real, -from_modes.imag))


def _integrated_intensities(edges: Floats, intensities: Floats) -> Floats:
    """λ times the step's length, indexed [step, state], with 0 for the last state."""
    integrated = np.zeros((len(intensities), intensities.shape[1] + 1))
    np.multiply(intensities, np.diff(edges)[:, None], out=integrated[:, :-1])
    return integrated


def _solve_steps(
    rule: Scheme, integrated: Floats, start: Floats, modes: Complexes, direction: Literal["forward", "backward"]
) -> None:
    """Turns the sources in `modes`, indexed [step, stream, mode, state], into the solution, in place.

    With a the integrated intensities, each mode y of a step solves a bidiagonal system:

        forward     (root + a_k) y_k − a_{k−1} y_{k−1} = u_k(0) + source_k
        backward    (root + a_k) y_k − a_k y_{k+1}     = u_k(0) + source_k

    The last state's a is 0, so the modes' systems can be laid end to end as one, which LAPACK's solver for banded
    triangular matrices, ztbtrs, takes in a single call.
    """
    (steps, streams), is_forward = modes.shape[:2], direction == "forward"
    bands = np.zeros((steps, len(rule.roots), integrated.shape[1], 2), complex)  # each column of the matrix in turn
    np.add(rule.roots[:, None], integrated[:, None], out=bands[..., 0 if is_forward else 1])
    if is_forward:
        bands.real[..., 1] = -integrated[:, None]  # below the diagonal
    else:
        bands.real[..., 1:, 0] = -integrated[:, None, :-1]  # above it
    side, to_end = "L" if is_forward else "U", rule.to_end[None]
    matrices, columns = bands.reshape(steps, -1, 2).swapaxes(1, 2), modes.reshape(steps, streams, -1).swapaxes(1, 2)
    starts = start[:, None]
    for matrix, by_stream, step, real_parts in zip(matrices, columns, modes, modes.real, strict=True):
        real_parts += starts
        scipy.linalg.lapack.ztbtrs(matrix, by_stream, side, overwrite_b=True)
        starts = (to_end @ step).real


def _close_gaps(coefficients: Floats) -> None:
    """Makes a backward solution continuous, in place. `coefficients` is indexed [step, power, …], with a spare power.

    Each polynomial misses the next step's value at its own end. Adding that gap times Radau's polynomial, which is 0
    at the step's start and 1 at its end, gains an order. It also keeps the ratio of two legs true as both fall to
    nothing at maturity.
    """
    gaps = -coefficients.sum(axis=1)
    gaps[:-1] += coefficients[1:, 0]
    coefficients += _radau(coefficients.shape[1] - 1)[:, None] * gaps[:, None]


@cache
def _radau(degree: int) -> Floats:
    powers = np.arange(degree + 1)
    return (_legendre(degree - 1, powers) + _legendre(degree, powers)) / 2


def _legendre(degree: int, powers: Integers) -> Floats:
    """The coefficients of Legendre's polynomial on [0, 1]."""
    return np.asarray((-1.0) ** (degree + powers) * comb(degree, powers) * comb(degree + powers, powers))
