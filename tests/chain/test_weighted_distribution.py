"""A weighted sum of a chain's distributions. The expected values come from scipy's matrix exponential."""

import numpy as np
from scipy.linalg import expm

from supersenior.market.pool import Pool
from supersenior.models.chain.tabled_chain import TabledChain


def test_a_table_of_several_periods_is_summed_across_its_knots():
    random, knots = np.random.default_rng(5), (0.7, 2.0)
    intensities = random.uniform(0.2, 40, (3, 12))
    times = np.array([0.0, 0.01, 0.7, 0.71, 1.9, 2.0, 2.6, 3.3])
    weights = random.uniform(-1, 1, (2, len(times)))

    def distribution(time):
        found = np.eye(1, 13)[0]
        for rates, years in zip(intensities, np.diff(np.minimum((0.0, *knots, np.inf), time)), strict=True):
            found = found @ expm(years * (np.diag(rates, 1) - np.diag(np.append(rates, 0.0))))
        return found

    chain = TabledChain(Pool(names=12), intensities, knots)
    expected = weights @ np.array([distribution(time) for time in times])
    np.testing.assert_allclose(chain.weighted_distribution(times, weights), expected, rtol=0, atol=1e-12)
