"""Two solutions of Pavlov, Schwartz and Wachter's model that share nothing with the engine's."""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.interpolate import CubicSpline
from scipy.optimize import brentq
from scipy.sparse.linalg import splu


@dataclass(frozen=True)
class Firm:
    """In the worksheet's order of arguments."""

    rate: float = 0.05
    jump_size: float = 0.5
    intensity: float = 0.05
    drift: float = 1.0
    volatility: float = 1.0
    closure: float | None = None


def _operator(firm, drift, step, size, killing):
    """Central differences on step, 2 step, …, with 0 at the boundary and a mirror at the top."""
    diffusion, advection = firm.volatility**2 / (2 * step**2), drift / (2 * step)
    below = np.full(size - 1, diffusion - advection)
    below[-1] = 2 * diffusion
    return sparse.diags([below, -2 * diffusion - killing, diffusion + advection], [-1, 0, 1], (size, size))


def _grid(firm, capital, issuance, premium, fineness):
    drift, claim = firm.drift + issuance * premium, issuance * firm.jump_size
    spread = math.sqrt(drift**2 + 2 * firm.volatility**2 * (firm.rate + firm.intensity))
    step = min(firm.volatility**2 / spread / 4, 0.02)
    step = claim / math.ceil(claim / step) if claim else step
    wander = math.sqrt((firm.volatility**2 + firm.intensity * claim**2) / firm.rate)
    top = (
        abs(capital) + 3 * abs(drift) / firm.rate + 8 * wander + 14 * max(firm.intensity * claim - drift, 0) / firm.rate
    )
    return drift, claim, step / fineness, math.ceil(top / step) * fineness


def _factorised(matrix):
    """The diagonal dominates, so no pivots are needed; and there are no dense blocks to look for."""
    return splu(matrix.tocsc(), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, relax=1, panel_size=1)


def _extrapolated(solve):
    return (4 * np.array(solve(2)) - np.array(solve(1))) / 3


def firm_value(firm, capital, issuance, premium, dividend_rate=None):
    """Equation 5 by finite differences: the value, and the boundary at which its slope is 0."""
    dividend = firm.rate if dividend_rate is None else dividend_rate

    def solve(fineness):
        drift, claim, step, size = _grid(firm, capital, issuance, premium, fineness)
        spare = step * np.arange(1, size + 1)
        matrix = _operator(firm, drift, step, size, firm.rate + firm.intensity)
        matrix += firm.intensity * sparse.eye(size, k=-round(claim / step))
        flows = np.column_stack([dividend * spare, np.full(size, dividend)])  # capital is spare + boundary
        flows[-1, 0] += dividend / firm.rate * (firm.volatility**2 / step + drift)  # the slope at the top is δ/r
        parts = CubicSpline(np.append(0, spare), np.vstack([[0, 0], _factorised(matrix).solve(-flows)]))
        slopes = parts(step) + np.array([0, dividend]) * step**2 / firm.volatility**2  # V″(0) is from equation 5
        end = -slopes[0] / slopes[1]
        end = end if firm.closure is None else max(end, firm.closure)
        return (parts(capital - end) @ [1, end] if capital > end else 0.0), end

    return _extrapolated(solve)


def required_premium(firm, capital, issuance):
    without = firm_value(firm, capital, 0, 0)[0]

    @cache
    def gain(premium):
        return firm_value(firm, capital, issuance, premium)[0] - without

    low = high = firm.intensity * firm.jump_size
    while gain(high) < 0:
        low, high = high, 1.5 * high
    while gain(low) > 0:
        low, high = low / 1.5, low
    return brentq(gain, low, high, xtol=1e-9)


def buyer_value(firm, capital, issuance, premium, end):
    """The appendix's equation for W by finite differences, for a given boundary."""

    def solve(fineness):
        drift, claim, step, size = _grid(firm, capital, issuance, premium, fineness)
        spare = step * np.arange(1, size + 1)
        flow = firm.intensity * np.minimum(spare, claim) - issuance * premium
        values = _factorised(_operator(firm, drift, step, size, firm.rate + firm.intensity)).solve(-flow)
        return CubicSpline(np.append(0, spare), np.append(0, values))(capital - end)

    return float(_extrapolated(solve))


def simulated_value(firm, capital, issuance, premium, end, paths, seed=1):
    """Discounted dividends until capital falls to `end`: their mean and its standard error.

    There is no time step. Paths move from one credit event to the next, and the Brownian bridge gives the chance of
    having touched `end` in between. By Dynkin's formula, the dividends are those of a firm that never ends, less the
    discounted value of such a firm at the moment when this one does; a clock that rings at the rate r discounts.
    """
    random = np.random.default_rng(seed)
    drift, claim, either = firm.drift + issuance * premium, issuance * firm.jump_size, firm.rate + firm.intensity
    profits = (drift - firm.intensity * claim) / firm.rate
    level, alive, lost = np.full(paths, float(capital)), np.ones(paths), np.zeros(paths)
    running = np.arange(paths)
    while len(running):
        wait = random.exponential(1 / either, len(running))
        moved = level + drift * wait + firm.volatility * np.sqrt(wait) * random.standard_normal(len(running))
        touched = np.exp(-2 * (level - end) * np.maximum(moved - end, 0) / (firm.volatility**2 * wait))
        lost[running] += alive * touched * (end + profits)
        alive = alive * (1 - touched)
        jumps, level = random.random(len(running)) < firm.intensity / either, moved - claim
        lost[running] += np.where(jumps & (level <= end), alive * (level + profits), 0)
        going = jumps & (level > end)
        running, level, alive = running[going], level[going], alive[going]
    return capital + profits - lost.mean(), lost.std() / math.sqrt(paths)
