"""Roughly how much memory an object keeps alive, found quickly enough to ask of everything that is cached."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from enum import Enum
from types import FunctionType, MethodType, ModuleType

import numpy as np

_LONG, _SAMPLED = 24, 6  # of a sequence with more elements than the first, about so many are measured
_LARGE = 2**16  # bytes
_SLOT = 40  # bytes for a reference, and for the number or the header that it points to
_PLAIN = frozenset((float, int, bool, date, type(None)))
_TEXT, _SEQUENCES = frozenset((str, bytes)), (tuple, list)
_PERMANENT = (type, FunctionType, MethodType, ModuleType, Enum)


@dataclass
class Footprint:
    """In bytes. The `large` parts are listed by their `id`, so that one which several objects share counts once."""

    small: int = 0
    large: dict[int, int] = field(default_factory=dict)

    @classmethod
    def of(cls, thing: object) -> "Footprint":
        footprint = cls()
        footprint.small = _unlisted_bytes(thing, footprint.large, set())
        return footprint


def _unlisted_bytes(whole: object, large: dict[int, int] | None, seen: set[int]) -> int:
    """The bytes under `whole`, less those that it adds to `large`. With None, nothing is listed."""
    total, waiting = 0, [] if type(whole) in _PLAIN else [whole]
    while waiting:
        thing = waiting.pop()
        if type(thing) in _TEXT:
            total += len(thing)  # type: ignore[arg-type]
            continue
        while isinstance(thing, np.ndarray) and isinstance(thing.base, np.ndarray):
            thing = thing.base  # a view keeps the whole array
        if id(thing) in seen:
            continue
        seen.add(id(thing))
        if hasattr(type(thing), "nbytes"):  # an array, or anything else that knows its own size
            size = thing.nbytes  # type: ignore[attr-defined]
        elif len(parts := _parts(thing)) > _LONG:
            _unlisted_bytes(parts[0], None, seen)  # so that what all the parts share is not multiplied
            sample = parts[1 :: len(parts) // _SAMPLED]
            size = sum(_SLOT + _unlisted_bytes(part, None, seen) for part in sample) * len(parts) // len(sample)
        else:
            size = _SLOT * (len(parts) + 1)
            waiting += [part for part in parts if type(part) not in _PLAIN]
        if large is None or size < _LARGE:
            total += size
        else:
            large[id(thing)] = size
    return total


def _parts(thing: object) -> Sequence[object]:
    if isinstance(thing, _SEQUENCES):
        return thing
    if isinstance(thing, _PERMANENT):
        return ()
    return list((thing if isinstance(thing, dict) else getattr(thing, "__dict__", {})).values())
