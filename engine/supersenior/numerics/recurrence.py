"""A running sum in which each term is carried on by a factor.

numpy has no such recurrence, but it is a bidiagonal system with 1 on its diagonal, which LAPACK solves.
"""

import numpy as np
import scipy

from supersenior.arrays import Floats
from supersenior.numerics.galerkin import Complexes


class Recurrence:
    """Running sums over n + 1 places. Each of the n `links` is the factor that carries the sum between two of them.

    The last axis of the terms runs over the places, or several last axes do if their sizes multiply to n + 1. Earlier
    axes hold separate sums. Complex terms are overwritten.
    """

    def __init__(self, links: Complexes) -> None:
        # LAPACK stores a band as pairs, with the link after the diagonal in a lower one and before it in an upper one.
        # It never reads a unit diagonal, so one array serves for both, from its second entry or from its first.
        self._places, self._pairs = len(links) + 1, np.empty(2 * len(links) + 3, complex)
        np.multiply(links, -1, out=self._pairs[2:-1:2])

    def upwards(self, terms: Floats | Complexes) -> Complexes:
        """x[n] = terms[n] + links[n − 1] x[n − 1]"""
        return self._solved(self._pairs[1:], "L", terms)

    def downwards(self, terms: Floats | Complexes) -> Complexes:
        """x[n] = terms[n] + links[n] x[n + 1]"""
        return self._solved(self._pairs[:-1], "U", terms)

    def _solved(self, pairs: Complexes, side: str, terms: Floats | Complexes) -> Complexes:
        columns = np.asarray(terms, complex).reshape(-1, self._places).T
        solved: Complexes = scipy.linalg.lapack.ztbtrs(
            pairs.reshape(-1, 2).T, columns, side, "N", "U", overwrite_b=True
        )[0]
        return solved.T.reshape(terms.shape)
