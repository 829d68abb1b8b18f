"""An LSS under each dynamics by simulation, from the table that LOSS_CALIBRATE spills and none of the engine.

The tranche's value and the index spread come from a daily grid with dense matrix exponentials. Paths have exact
default times, an exact Ornstein-Uhlenbeck factor, and a Brownian bridge for triggers that are touched between days.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import expm
from scipy.special import beta, comb

DAY = 1 / 364


class Deal(NamedTuple):
    attach: float
    detach: float
    years: int
    leverage: float
    running: float
    rate: float


def generators(table, jumps):
    """By period, the rates from each number of defaults to each other; with the periods' ends and the pool's losses."""
    header, *rows = table
    column = {heading: np.array([row[place] for row in rows], float) for place, heading in enumerate(header)}
    names, hazard = len(rows), column["Prior hazard"][0]
    contagion = (50.0**-4 + (hazard / 0.3) ** 4) ** -0.25
    prior = np.zeros((names + 1, names + 1))
    for k in range(names):
        sizes = np.arange(1, names - k + 1)
        prior[k, k + 1 :] = 0.3 * 0.37 * comb(names - k, sizes) * beta(sizes - 0.7, names - k - sizes + 1)
        prior[k, k + 1] += 0.63 * (names - k)
        prior[k] *= hazard * (1 + contagion * k / names)
    ends = [heading.removeprefix("Tilt ") for heading in header if heading.startswith("Tilt")]
    rates = []
    for end in ends:
        tilt = np.append(0, np.cumsum(column[f"Tilt {end}"]))
        rates.append(
            jumps * prior * np.exp(tilt - tilt[:, None]) + (1 - jumps) * np.diag(column[f"Intensity {end}"], 1)
        )
    recoveries = np.interp((np.arange(names) + 0.5) / names, [0.15, 0.35], [0.4, 0])
    return (
        np.array(rates),
        np.array([float(end[3:-1]) for end in ends]),
        np.append(0, np.cumsum(1 - recoveries)) / names,
    )


def _exponentials(generator, factors):
    """exp(factor × generator) for each factor, by one series and then by squaring."""
    halvings = int(max(np.log2(np.abs(generator).max() * factors.max() + 1e-9) + 3, 0))
    powers = [np.eye(len(generator))]
    for order in range(1, 6):
        powers.append(powers[-1] @ generator / (order * 2**halvings))
    result = np.tensordot(factors[:, None] ** np.arange(6), powers, 1)
    for _ in range(halvings):
        result = result @ result
    return result


class Grid:
    """`legs` is indexed [day, tranche protection, its annuity, index protection, its annuity; level, state]."""

    def __init__(self, table, deal, jumps, sigma, reversion):
        self.deal, self.sigma, self.reversion, self.days = deal, sigma, reversion, round(deal.years / DAY)
        by_period, ends, self.losses = generators(table, jumps)
        edges, states = np.append(0, ends), len(self.losses)
        shares = np.clip((DAY * np.arange(self.days + 1)[:, None] - edges[:-1]), 0, np.diff(edges))
        self.rates = np.tensordot(np.diff(shares, axis=0) / DAY, by_period, 1)
        width = sigma * np.sqrt(-np.expm1(-2 * reversion * deal.years) / (2 * reversion))
        self.z = np.arange(-18, 31) / 6 * width if sigma else np.zeros(1)
        self.today = int(np.argmin(np.abs(self.z)))
        half_day, y = self._diffusion(), np.exp(self.z)

        masses, steps, self.scales = np.zeros((len(y), states)), [], np.ones((self.days, states))
        masses[self.today, 0] = 1
        for day, rates in enumerate(self.rates):
            masses, generator = half_day.T @ masses, rates - np.diag(rates.sum(axis=1))
            trial = np.einsum("yk,ykj->yj", masses, steps[-1]) if steps else masses
            self.scales[day] = ((masses + trial).sum(axis=0) + 1e-200) / (y @ (masses + trial) + 1e-200)
            steps.append(_exponentials(DAY * self.scales[day][:, None] * generator, y))
            masses = half_day.T @ np.einsum("yk,ykj->yj", masses, steps[-1])

        self._half_day, self._steps = half_day, steps

        gone = np.arange(states) / (states - 1)
        self.lost = np.clip((self.losses - deal.attach) / (deal.detach - deal.attach), 0, 1)
        repaid = np.clip((deal.detach - 1 + gone - self.losses) / (deal.detach - deal.attach), 0, 1)
        self.left = 1 - self.lost - repaid
        by_state = np.array([self.lost, self.left, self.losses, 1 - gone])[:, None]
        self.legs = np.zeros((self.days + 1, 4, len(y), states))
        for day in reversed(range(self.days)):
            discount = np.exp(-deal.rate * (day + 0.5) * DAY)
            premium = discount * DAY * (1 - deal.rate * (day % 91 + 0.5) * DAY) / 2
            later = self.legs[day + 1] + np.array([discount, premium] * 2)[:, None, None] * by_state
            earlier = self.day_before(day, later)
            self.legs[day] = earlier + np.array([-discount, premium] * 2)[:, None, None] * by_state

    def day_before(self, day, values):
        """The mean at a day's start of values at its end, which are indexed [any, level, state]."""
        return self._half_day @ (self._steps[day] @ (self._half_day @ values).transpose(1, 2, 0)).transpose(2, 0, 1)

    def _diffusion(self):
        if not self.sigma:
            return np.eye(1)
        step = self.z[1] - self.z[0]
        spread, drift = self.sigma**2 / (2 * step**2), -self.reversion * self.z / (2 * step)
        rates = np.diag((spread + drift)[:-1], 1) + np.diag((spread - drift)[1:], -1)
        return expm(DAY / 2 * (rates - np.diag(rates.sum(axis=1))))

    @property
    def protection(self):
        return self.legs[0, 0, self.today, 0]

    @property
    def index_volatility(self):
        middle = self.today
        spreads = np.log(self.legs[0, 2, :, 0] / self.legs[0, 3, :, 0])
        return self.sigma * (spreads[middle + 1] - spreads[middle - 1]) / (self.z[2] - self.z[0])

    def watched(self, day):
        """By level and state: the pool's loss, the index spread, and the tranche's value net of accrued premium."""
        protection, annuity, index, index_annuity = self.legs[day] * np.exp(self.deal.rate * day * DAY)
        value = protection - self.deal.running * (annuity + day % 91 * DAY * self.left)
        spread = np.where(index_annuity > 1e-12, index / np.maximum(index_annuity, 1e-12), 1e3)
        return {"loss": self.losses + 0 * value, "spread": spread, "mtm": value}


def read(grid, table, z, k):
    """A table indexed [level, state], between its levels."""
    if not grid.sigma:
        return table[0, k]
    lower, share = np.divmod(np.clip((z - grid.z[0]) / (grid.z[1] - grid.z[0]), 0, len(grid.z) - 1.001), 1)
    return (1 - share) * table[lower.astype(int), k] + share * table[lower.astype(int) + 1, k]


def barriers(grid, table, level):
    """By state, the z at which a table indexed [level, state] first reaches a level."""
    is_hit = table >= level
    above, states = is_hit.argmax(axis=0), np.arange(table.shape[1])
    high, low = table[above, states], table[above - 1, states]
    between = grid.z[above] - (grid.z[above] - grid.z[above - 1]) * (high - level) / np.maximum(high - low, 1e-300)
    return np.where(is_hit[0], -np.inf, np.where(is_hit.any(axis=0), between, np.inf))


def simulate(grid, triggers, waits, paths, seed=0):
    """By trigger and by wait in days: each path's discounted shortfall, and whether it triggered."""
    rng, deal = np.random.default_rng(seed), grid.deal
    collateral = np.maximum(1 / deal.leverage - grid.lost, 0)
    beyond = np.maximum(grid.lost - 1 / deal.leverage, 0)
    z, k, clock = np.zeros(paths), np.zeros(paths, int), rng.exponential(size=paths)
    hit_on, uncovered = np.full((len(triggers), paths), 10**6), np.zeros(paths)
    shortfalls = np.zeros((len(triggers), len(waits), paths))
    decay = np.exp(-grid.reversion * DAY)
    noise = grid.sigma * np.sqrt((1 - decay**2) / (2 * grid.reversion))

    def settle(n, w, chosen, day, value):
        gap = np.maximum(value - collateral[k[chosen]], 0) * np.exp(-deal.rate * day * DAY)
        shortfalls[n, w, chosen] = uncovered[chosen] + gap

    def trigger(n, chosen, day, value):
        hit_on[n, chosen] = day
        if 0 in waits:
            settle(n, waits.index(0), chosen, day, value)

    for day in range(grid.days):
        watched = grid.watched(day)
        for n in range(len(triggers)):
            for w, wait in enumerate(waits):
                due = np.flatnonzero(hit_on[n] == day - wait) if wait else np.zeros(0, int)
                settle(n, w, due, day, read(grid, watched["mtm"], z[due], k[due]))
        later = z * decay + noise * rng.standard_normal(paths) if grid.sigma else z
        highest = np.maximum(z, later)
        for n, (kind, level) in enumerate(triggers):
            barrier = barriers(grid, watched[kind], level)
            near = np.flatnonzero((hit_on[n] > day) & (highest > (barrier - 4 * noise).take(k)))
            room = np.maximum(barrier[k[near]] - z[near], 0) * np.maximum(barrier[k[near]] - later[near], 0)
            touched = near[2 * room <= noise**2 * rng.exponential(size=len(near))]
            at = np.maximum(barrier[k[touched]], z[touched])
            trigger(n, touched, day, read(grid, watched["mtm"], at, k[touched]))

        exits = grid.rates[day].sum(axis=1)
        landings, paces = np.cumsum(grid.rates[day], axis=1), exits * grid.scales[day] * DAY
        clock -= np.exp((z + later) / 2) * paces.take(k)
        z = later
        moving = np.flatnonzero(clock < 0)
        while len(moving):
            before, left = k[moving], -clock[moving] / paces[k[moving]]
            k[moving] = (landings[before] < (rng.random(len(moving)) * exits[before])[:, None]).sum(axis=1)
            uncovered[moving] += np.exp(-deal.rate * day * DAY) * (beyond[k[moving]] - beyond[before])
            clock[moving] = rng.exponential(size=len(moving)) - left * paces[k[moving]]
            for n, (kind, level) in enumerate(triggers):
                hit = moving[(hit_on[n, moving] > day) & (read(grid, watched[kind], z[moving], k[moving]) >= level)]
                trigger(n, hit, day, read(grid, watched["mtm"], z[hit], k[hit]))
            moving = moving[clock[moving] < 0]

    for w, wait in enumerate(waits):
        shortfalls[:, w] = np.where(hit_on + wait >= grid.days, uncovered, shortfalls[:, w])
    return shortfalls, hit_on < grid.days
