"""An issuer's capital as a Brownian motion with downward jumps (Pavlov, Schwartz and Wachter, equation 2).

    dX = (m + Ck) dt + σ dz − Cg dq,      ψ(θ) = log E exp(θ (X₁ − X₀)) = (m + Ck) θ + σ²θ²/2 + λ (exp(−Cgθ) − 1)

The paper's equation for h is ψ(h) = r, which has one root of each sign.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from supersenior.market.issuer import Issuer
from supersenior.numerics.roots import root_between


@dataclass(frozen=True)
class CapitalProcess:
    """Capital with a book of `issuance` CDS that earns `premium` a year."""

    issuer: Issuer
    issuance: float = 0.0
    premium: float = 0.0

    @property
    def drift(self) -> float:
        return self.issuer.drift + self.issuance * self.premium

    @property
    def half_variance(self) -> float:
        return self.issuer.volatility**2 / 2

    @property
    def claim(self) -> float:
        """Cg, the cost of one credit event."""
        return self.issuance * self.issuer.jump_size

    @property
    def intensity(self) -> float:
        """Events that cost nothing do not count."""
        return self.issuer.intensity if self.claim else 0.0

    @property
    def risky_rate(self) -> float:
        """r + λ, which discounts whatever ends at the next credit event."""
        return self.issuer.rate + self.intensity

    @property
    def franchise(self) -> float:
        """The expected profits for ever, (m + Ck − λCg)/r."""
        issuer = self.issuer
        return (issuer.drift + self.issuance * (self.premium - issuer.fair_premium)) / issuer.rate

    def excess_growth(self, theta: Any) -> Any:
        """ψ(θ) − r, for a real θ or an array of complex ones."""
        expm1 = np.expm1 if isinstance(theta, np.ndarray) else math.expm1
        jumps = self.intensity * expm1(-self.claim * theta) if self.intensity else 0.0
        return (self.drift + self.half_variance * theta) * theta + jumps - self.issuer.rate

    @cached_property
    def diffusion_roots(self) -> tuple[float, float]:
        """The paper's b₁ > 0 > b₂, which solve (m + Ck) b + σ²b²/2 = r + λ."""
        far = (abs(self.drift) + math.sqrt(self.drift**2 + 4 * self.half_variance * self.risky_rate)) / 2
        small, large = self.risky_rate / far, far / self.half_variance
        return (small, -large) if self.drift >= 0 else (large, -small)

    @cached_property
    def positive_root(self) -> float:
        return root_between(self.excess_growth, 0.0, 2 * self.diffusion_roots[0])

    @cached_property
    def negative_root(self) -> float:
        lowest = 2 * self.diffusion_roots[1]
        if self.intensity:  # from here on the jumps alone outweigh the rest, and soon overflow
            rest = self.risky_rate + self.drift**2 / (4 * self.half_variance)
            lowest = max(lowest, -math.log(2 * rest / self.intensity) / self.claim)
        return root_between(self.excess_growth, lowest, 0.0)
