"""What unwinds a leveraged trade, and at what level (Cousin, equations 9, 22 and 25)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from supersenior.arrays import Floats, Integers
from supersenior.errors import InputError
from supersenior.market import checks

ROUNDING = 1e-12
"""A quantity this close below its level has reached it."""

Levels = float | Sequence[float] | Sequence[Sequence[float]]
Amounts = float | Floats


class TriggerType(StrEnum):
    LOSS = "loss"
    SPREAD = "spread"
    MTM = "mtm"


class Outlook(NamedTuple):
    """The market as a trigger sees it, today or at many times and states, in arrays that broadcast together.

    `tranche` is the plain tranche's protection leg and its annuity with the premium accrued, on which the trade pays
    `running`. `index` is the index's protection leg and clean annuity in the model, and `basis` the quoted spread less
    the model's. Legs are in today's money, and `discount` is today's value of 1 at their own time. Legs that the
    trigger does not need may be left out.
    """

    pool_loss: Amounts
    tranche: Any = None
    index: Any = None
    running: float = 0.0
    basis: float = 0.0
    discount: Amounts = 1.0


@dataclass(frozen=True)
class Trigger:
    """What unwinds a trade: the pool's loss, the quoted index spread or the tranche's value, on reaching a level.

    Build one with `loss`, `spread` or `mtm`. The level is a number; or a list, one for each of `times`; or a matrix,
    with a row for each of `times` and a column for each of the pool `losses`. Each level holds from its time, in years
    from today, and its loss onwards. With `linear`, the level runs straight between those points instead. It is flat
    beyond them, and infinity means no trigger.

    >>> stepping_up = Trigger.loss([0.04, 0.06], times=[0, 2])
    >>> float(stepping_up.level(3.0, 0.0))
    0.06
    """

    kind: TriggerType
    levels: tuple[tuple[float, ...], ...]
    times: tuple[float, ...] = (0.0,)
    losses: tuple[float, ...] = (0.0,)
    linear: bool = False
    of_collateral: bool = False

    @classmethod
    def loss(cls, level: Levels, *, times: Sequence[float] = (0.0,), linear: bool = False) -> "Trigger":
        """On the pool's loss since the start, as a fraction of the original pool."""
        return cls._of(TriggerType.LOSS, level, times, (0.0,), linear)

    @classmethod
    def spread(
        cls, level: Levels, *, times: Sequence[float] = (0.0,), losses: Sequence[float] = (0.0,), linear: bool = False
    ) -> "Trigger":
        """On the index's quoted spread to the trade's maturity."""
        return cls._of(TriggerType.SPREAD, level, times, losses, linear)

    @classmethod
    def mtm(
        cls,
        level: Levels,
        *,
        times: Sequence[float] = (0.0,),
        losses: Sequence[float] = (0.0,),
        linear: bool = False,
        of_collateral: bool = False,
    ) -> "Trigger":
        """On the plain tranche's value to the buyer, net of accrued premium.

        The level is a fraction of the tranche's notional or, with `of_collateral`, of the collateral first posted.
        """
        return cls._of(TriggerType.MTM, level, times, losses, linear, of_collateral)

    @classmethod
    def constant(cls, kind: TriggerType, level: float) -> "Trigger":
        """At one level throughout."""
        return cls(kind, ((level,),))

    @classmethod
    def _of(
        cls, kind: TriggerType, level: Any, times: Any, losses: Any, linear: bool, of_collateral: bool = False
    ) -> "Trigger":
        return cls(kind, level, times, losses, linear, of_collateral)

    def __post_init__(self) -> None:
        if not isinstance(self.kind, str) or self.kind not in tuple(TriggerType):
            raise InputError("kind", self.kind, "must be loss, spread or mtm")
        checks.store(self, kind=TriggerType(self.kind))
        checks.store(
            self,
            levels=tuple(tuple(map(self._checked, _listed(row))) for row in _listed(self.levels)),
            times=_rising("times", self.times),
            losses=_rising("losses", self.losses),
            linear=checks.flag("linear", self.linear),
            of_collateral=checks.flag("of_collateral", self.of_collateral),
        )
        if len(self.levels) != len(self.times) or any(len(row) != len(self.losses) for row in self.levels):
            remedy = f"needs a row for each of the {len(self.times)} times, of {len(self.losses)} levels each"
            raise InputError("level", self.levels, remedy)
        if self.of_collateral and self.kind is not TriggerType.MTM:
            raise InputError("of_collateral", True, f"is only for a market-value trigger, not a {self.kind} trigger")

    def _checked(self, level: object) -> float:
        number = math.inf if level == math.inf else checks.number("level", level, 0)
        if self.kind is TriggerType.LOSS and 1 < number < math.inf:
            raise InputError("level", level, "is more than the whole pool; for 6% give 0.06")
        return number

    @property
    def needs_index(self) -> bool:
        """Whether it reads the index's legs in an outlook."""
        return self.kind is TriggerType.SPREAD

    @property
    def needs_tranche(self) -> bool:
        """Whether it reads the tranche's legs in an outlook, and so moves with the trade's spread."""
        return self.kind is TriggerType.MTM

    def watched(self, outlook: Outlook) -> Floats:
        """The pool loss, index spread or tranche value. An index with no names left has an infinite spread."""
        amount, offset, unit = self._parts(outlook)
        net = np.subtract(amount, offset)
        if not self.needs_index:
            return np.asarray(net / unit)
        return np.asarray(np.divide(net, unit, out=np.full(np.shape(net), np.inf), where=np.greater(unit, 0)))

    def sides(self, outlook: Outlook, level: Amounts) -> tuple[Floats, Floats]:
        """Two amounts, of which the first reaches the second just where a finite `level` is reached."""
        amount, offset, unit = self._parts(outlook)
        return np.asarray(amount), np.asarray(offset + level * unit)

    def _parts(self, outlook: Outlook) -> tuple[Amounts, Amounts, Amounts]:
        """What is watched, as (amount − offset) / unit."""
        match self.kind:
            case TriggerType.LOSS:
                return outlook.pool_loss, 0.0, 1.0
            case TriggerType.SPREAD:
                protection, annuity = outlook.index
                return protection, -outlook.basis * annuity, annuity
            case TriggerType.MTM:
                protection, annuity = outlook.tranche
                return protection, outlook.running * annuity, outlook.discount

    @property
    def lowest(self) -> float:
        """The lowest level at any time or pool loss."""
        return min(map(min, self.levels))

    @property
    def highest(self) -> float:
        """The highest level at any time or pool loss."""
        return max(map(max, self.levels))

    def starts_after(self, years: float) -> bool:
        """Whether it has a finite level, but none before then."""
        for place, row in enumerate(self.levels):
            if math.isfinite(min(row)):
                return place > 0 and self.times[place] >= years - ROUNDING
        return False

    def aged(self, years: float) -> "Trigger":
        """The same levels, seen from so many years on."""
        return replace(self, times=tuple(time - years for time in self.times)) if len(self.times) > 1 else self

    def with_collateral(self, collateral: float) -> "Trigger":
        """The same trigger, with any levels that are shares of this collateral put in units of tranche notional."""
        if not self.of_collateral:
            return self
        levels = tuple(tuple(share * collateral for share in row) for row in self.levels)
        return replace(self, levels=levels, of_collateral=False)

    def raised_by(self, amount: float) -> "Trigger":
        """The same trigger, with every level higher by this much."""
        return replace(self, levels=tuple(tuple(level + amount for level in row) for row in self.levels))

    def level(self, times: ArrayLike, pool_losses: ArrayLike) -> Floats:
        """The level at times and pool losses that broadcast together."""
        levels = np.array(self.levels)
        if levels.size == 1:
            return np.full(np.broadcast(times, pool_losses).shape, levels[0, 0])
        row, down = self._locate(self.times, times)
        column, across = self._locate(self.losses, pool_losses)
        if not self.linear:
            return np.asarray(levels[row, column])
        levels = np.pad(levels, (0, 1), mode="edge")
        upper, lower = (_between(levels[r, column], levels[r, column + 1], across) for r in (row, row + 1))
        return _between(upper, lower, down)

    @staticmethod
    def _locate(points: tuple[float, ...], values: ArrayLike) -> tuple[Integers, Floats]:
        """The last point that each value has reached, and the share of the way to the next."""
        reached = np.maximum(np.searchsorted(points, np.asarray(values) + ROUNDING, side="right") - 1, 0)
        return reached, np.interp(np.asarray(values), points, np.arange(len(points))) - reached


def _between(start: Floats, end: Floats, share: Floats) -> Floats:
    """An infinite level does not reach the next point, where it has no weight."""
    return np.asarray(np.where(share > ROUNDING, (1 - share) * start + np.maximum(share, ROUNDING) * end, start))


def _listed(values: Any) -> tuple[Any, ...]:
    """The items of a list or an array, or else the one value."""
    return tuple(values) if hasattr(values, "__iter__") and not isinstance(values, str) else (values,)


def _rising(name: str, points: Any) -> tuple[float, ...]:
    listed = checks.numbers(name, points)
    if not listed or any(later < earlier for earlier, later in pairwise(listed)):
        raise InputError(name, points, "must be one or more numbers, in rising order")
    return listed
