"""Capped protection by brute force, sharing no code with the engine: a fine time grid, and simulated paths."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import expm


@dataclass
class Deal:
    """`intensities` maps each period's end to its intensities; `level(t, losses)` gives the trigger by state."""

    intensities: dict
    attach: float
    detach: float
    maturity: float
    leverage: float
    kind: str
    level: object
    running: float
    rate: float = 0.03
    recovery: float = 0.4
    steps_per_year: int = 1000

    def __post_init__(self):
        self.names = len(next(iter(self.intensities.values())))
        gone = np.arange(self.names + 1) / self.names
        self.pool_loss = gone * (1 - self.recovery)
        width = self.detach - self.attach
        self.loss = np.clip((self.pool_loss - self.attach) / width, 0, 1)
        top = np.minimum(self.detach, 1 - gone * self.recovery)
        self.left = np.maximum(top - np.maximum(self.attach, self.pool_loss), 0) / width
        self.survivors = 1 - gone
        self.covered = np.minimum(self.loss, 1 / self.leverage)
        self.step = 1 / self.steps_per_year
        self.steps = round(self.maturity * self.steps_per_year)
        self.matrices = {}

    def period(self, time):
        return min(end for end in self.intensities if end > time)

    def transition(self, time, stopped):
        key = (self.period(time), stopped.tobytes())
        if key not in self.matrices:
            rates = np.append(self.intensities[key[0]], 0) * ~stopped
            # The corner entry keeps scipy off its shortcut for triangular matrices, which loses digits.
            generator = np.diag(-rates) + np.diag(rates[:-1], 1) + 1e-300 * np.eye(len(rates), k=-self.names)
            self.matrices[key] = expm(generator * self.step)
        return self.matrices[key]

    def accrued(self, time):
        return time % 0.25

    @cached_property
    def middles(self):
        return (np.arange(self.steps) + 0.5) * self.step

    @cached_property
    def plain(self):
        """The tranche's value and the index's clean spread, by step and state, at each step's middle.

        Legs are the tranche's protection and dirty premium leg, then the index's. Defaults fall at a step's middle.
        """
        whole, half = np.exp(-self.rate * self.step), np.exp(-self.rate * self.step / 2)
        nowhere = np.zeros(self.names + 1, bool)
        lost = np.array((self.loss, -self.left, self.pool_loss, -self.survivors))
        is_premium, accrued = np.array([[0], [1], [0], [1]]), self.accrued(self.middles)
        is_due = np.arange(1, self.steps + 1) % (self.steps_per_year // 4) == 0
        coupons = -0.25 * is_due[:, None, None] * (is_premium * lost)
        legs = np.zeros((self.steps + 1, *lost.shape))
        for end in sorted(self.intensities, reverse=True):
            start = max((other for other in self.intensities if other < end), default=0)
            steps = np.flatnonzero((start <= self.middles) & (self.middles < end))
            matrix = self.transition(start, nowhere).T
            on_default = half * (lost @ matrix - lost) * np.where(is_premium, accrued[steps, None, None], 1)
            for step, paid in zip(steps[::-1].tolist(), on_default[::-1], strict=True):
                legs[step] = whole * (legs[step + 1] + coupons[step]) @ matrix + paid
        protection, premium, index_protection, index_premium = ((legs[:-1] + legs[1:] + coupons) / 2).transpose(1, 0, 2)
        self.plain_value = legs[0, 0, 0] - self.running * legs[0, 1, 0]
        clean = np.maximum(index_premium - accrued[:, None] * self.survivors, 1e-300)
        return protection - self.running * premium, index_protection / clean

    @cached_property
    def triggered(self):
        values, spreads = self.plain
        watched = {"loss": self.pool_loss, "spread": spreads, "mtm": values}[self.kind]
        return watched >= self.level(self.middles[:, None], self.pool_loss) + np.zeros_like(values)

    def grid_cost_of_leverage(self):
        """The plain value less the leveraged one, as the expected losses and unwind that the collateral cannot pay."""
        excess = np.maximum(self.plain[0] - (1 / self.leverage - self.covered), 0)
        uncovered = self.loss - self.covered
        starts, ends = np.zeros((2, self.steps, self.names + 1))
        alive, periods = np.eye(self.names + 1)[0], np.searchsorted(sorted(self.intensities), self.middles, "right")
        changes = np.append(True, np.diff(self.triggered, axis=0).any(axis=1) | (np.diff(periods) > 0)).tolist()
        for step, has_changed in enumerate(changes):
            if has_changed:
                matrix, is_live = self.transition(self.middles[step], self.triggered[step]), ~self.triggered[step]
            starts[step], ends[step] = alive, alive @ matrix
            alive = ends[step] * is_live
        by_step = (ends - starts) @ uncovered + np.sum(ends * self.triggered * excess, axis=1)
        return np.exp(-self.rate * self.middles) @ by_step

    def simulate(self, paths, seed=1):
        """Each path's protection, unwind and premiums, discounted, and whether it was triggered."""
        random = np.random.default_rng(seed)
        states, alive = np.zeros(paths, int), np.ones(paths, bool)
        clocks = random.exponential(size=paths)
        protection, unwind, premium = np.zeros((3, paths))
        for step, stopped in enumerate(self.triggered):
            middle = (step + 0.5) * self.step
            discount, rates = np.exp(-self.rate * middle), np.append(self.intensities[self.period(middle)], 0)
            rates[stopped] = 0
            clocks -= (rates * self.step).take(states)
            hit = moved = np.flatnonzero(alive & (clocks < 0))
            before = states[moved]
            while len(hit):
                time_left = -clocks[hit] / rates[states[hit]]
                states[hit] += 1
                clocks[hit] = random.exponential(size=len(hit)) - rates[states[hit]] * time_left
                hit = hit[clocks[hit] < 0]
            protection[moved] += discount * (self.covered[states[moved]] - self.covered[before])
            premium[moved] += discount * self.accrued(middle) * (self.left[before] - self.left[states[moved]])
            ended = np.flatnonzero(alive & stopped.take(states))
            collateral = 1 / self.leverage - self.covered[states[ended]]
            unwind[ended] = discount * np.minimum(collateral, self.plain[0][step, states[ended]])
            alive[ended] = False
            if (step + 1) % (self.steps_per_year // 4) == 0:
                premium += alive * 0.25 * self.left[states] * np.exp(-self.rate * (step + 1) * self.step)
        return protection, unwind, self.running * premium, ~alive
