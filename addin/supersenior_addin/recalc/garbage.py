"""Keeping Python's garbage collector from going through a whole workbook again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_OBJECTS_BETWEEN_COLLECTIONS = 20_000


@contextmanager
def collected_seldom() -> Iterator[None]:
    """By default it runs every few hundred new objects, and a range passed to a function is a new list for each row."""
    usual = gc.get_threshold()
    gc.set_threshold(usual[0] and max(usual[0], _OBJECTS_BETWEEN_COLLECTIONS))  # 0 means never
    try:
        yield
    finally:
        gc.set_threshold(*usual)
