"""An argument as it arrives from any host, made into one immutable, hashable form."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from itertools import chain
from numbers import Real
from typing import Any, TypeVar

from supersenior.errors import InputError
from supersenior_udfs.cells.caller import CURRENT_CALLER

T = TypeVar("T")

MAX_RANGE_CELLS = 2**26  # 64 whole columns
MAX_USED_CELLS = 2_000_000
MAX_TEXT_LENGTH = 32_767  # what a cell holds
_LONGEST_LABEL = 30
_OWN_BYTES, _CELL_BYTES = 500, 40

# Excel's CVErr numbers. Over COM an error cell is the integer _COM_ERROR_BASE + number.
ERROR_NUMBERS = {
    "#NULL!": 2000,
    "#DIV/0!": 2007,
    "#VALUE!": 2015,
    "#REF!": 2023,
    "#NAME?": 2029,
    "#NUM!": 2036,
    "#N/A": 2042,
    "#GETTING_DATA": 2043,
    "#SPILL!": 2045,
    "#CONNECT!": 2046,
    "#BLOCKED!": 2047,
    "#UNKNOWN!": 2048,
    "#FIELD!": 2049,
    "#CALC!": 2050,
    "#BUSY!": 2051,
}
_COM_ERROR_BASE = -2146828288
_ERROR_CODES = {_COM_ERROR_BASE + number: code for code, number in ERROR_NUMBERS.items()}


@dataclass(frozen=True)
class CellError:
    """An error value such as #N/A, in an argument or in one row of a spilled result."""

    code: str = "#VALUE!"

    def __str__(self) -> str:
        return self.code


Cell = float | bool | str | date | CellError | None


class Unreadable(ValueError):
    """Raised with the remedy by a reader of one cell; whoever knows the argument and position adds them."""


def as_given(value: T) -> T:
    """The reader of an argument or a setting whose meaning depends on the others, and so is read later."""
    return value


def read_cell(cell: Cell, reader: Callable[[Cell], T], argument: str, where: str = "") -> T:
    """A cell through a reader, whose complaint becomes an error that names the argument."""
    try:
        return reader(cell)
    except Unreadable as problem:
        raise InputError(argument, cell, str(problem), where) from None


def is_readable(cell: Cell, reader: Callable[[Cell], object]) -> bool:
    try:
        reader(cell)
    except Unreadable:
        return False
    return True


@dataclass(frozen=True)
class Block:
    """A rectangle of cells without its trailing blank rows and columns; `shape` is the size it came in.

    Text is trimmed, empty text is blank, and numbers are finite floats. Blocks that read alike are equal.
    """

    argument: str
    rows: tuple[tuple[Cell, ...], ...]
    shape: tuple[int, int]
    _epoch: date = field(repr=False)
    _logicals: tuple[tuple[int, int], ...] = field(repr=False)  # Python has True == 1.0; a cache key must not
    label_column: int | None = None  # errors give a row's entry in it, such as a name's ticker, beside its number

    @classmethod
    def of(cls, argument: str, raw: object) -> "Block":
        """From a single value, a list of rows, a flat list (a column) an array or a DataFrame."""
        if raw is None or (type(raw) is float and -2e9 < raw < 2e9):  # most arguments; the general way is slower
            return cls(argument, () if raw is None else ((raw,),), (1, 1), CURRENT_CALLER.get().epoch, ())
        grid = _as_rows(raw)
        shape = (len(grid), max(map(len, grid), default=0))
        size = f"{shape[0]:,} rows by {shape[1]:,} columns"
        if shape[0] * shape[1] > MAX_RANGE_CELLS:
            raise InputError(argument, size, f"is past the limit of {MAX_RANGE_CELLS:,} cells; select only the data")
        grid = grid[: _used_height(grid)]
        if len(grid) * shape[1] > MAX_USED_CELLS and len(grid) * _used_width(grid) > MAX_USED_CELLS:
            raise InputError(argument, size, f"holds more than the limit of {MAX_USED_CELLS:,} cells; select less")
        try:
            rows = [_normalised_row(row) for row in grid]
        except Unreadable as problem:
            raise InputError(argument, size, str(problem)) from None
        del rows[_used_height(rows) :]
        width = _used_width(rows)
        blanks = (None,) * width
        cells = tuple(tuple(row) if len(row) == width else (*row, *blanks)[:width] for row in rows)
        logicals = tuple(_places(cells, bool))
        return cls(argument, cells, shape, CURRENT_CALLER.get().epoch, logicals)

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash(self.rows)

    def __str__(self) -> str:
        return f"a range of {self.height} by {self.width}"

    @property
    def nbytes(self) -> int:
        """Roughly, for the caches that keep it."""
        text = sum(len(cell) for row in self.rows for cell in row if type(cell) is str)
        return _OWN_BYTES + _CELL_BYTES * self.height * (self.width + 1) + text

    @property
    def height(self) -> int:
        return len(self.rows)

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    @property
    def is_blank(self) -> bool:
        return not self.rows

    @property
    def is_single(self) -> bool:
        return self.height == self.width == 1

    def cell(self, row: int, column: int) -> Cell:
        return self.rows[row][column] if row < self.height and column < self.width else None

    def turned(self) -> "Block":
        """With its rows and columns exchanged. Errors still give each cell's place in the user's range."""
        return _Turned.of(self.argument, tuple(zip(*self.rows, strict=True)))

    def filled(self) -> Iterator[tuple[int, int, Cell]]:
        """Row, column and value of each cell that is not blank."""
        for r, row in enumerate(self.rows):
            yield from ((r, c, cell) for c, cell in enumerate(row) if cell is not None)

    def read(self, row: int, column: int, reader: Callable[[Cell], T]) -> T:
        """One cell through a reader, whose complaint becomes an error that names the argument and the cell."""
        try:
            return reader(self.cell(row, column))
        except Unreadable as problem:
            raise self.error_at(row, column, str(problem)) from None

    @contextmanager
    def blaming(self, row: int, column: int) -> Iterator[None]:
        """Lays the engine's refusal of a value at the cell that the value came from."""
        try:
            yield
        except InputError as refusal:
            raise self.error_at(row, column, refusal.remedy) from None

    def refuse_error_cells(self) -> None:
        for row, column in _places(self.rows, CellError):
            raise self.error_at(row, column, "is an error value; correct the cell that it comes from")

    def row_label(self, row: int) -> str:
        label = None if self.label_column is None else self.cell(row, self.label_column)
        return "" if label is None else f"{label:.15g}" if isinstance(label, float) else str(label)

    def line(self, row: int) -> str:
        return f"row {row + 1}"

    def position(self, row: int, column: int) -> str:
        place = "" if self.shape == (1, 1) else f"row {row + 1}, column {column + 1}"
        label = "" if column == self.label_column else self.row_label(row)[:_LONGEST_LABEL]
        return f"{label}, {place}" if label else place

    def error_at(self, row: int, column: int, remedy: str) -> InputError:
        return InputError(self.argument, self.cell(row, column), remedy, self.position(row, column))

    def error(self, remedy: str) -> InputError:
        """An error about the range as a whole."""
        return InputError(self.argument, self.cell(0, 0) if self.is_single or self.is_blank else self, remedy)


class _Turned(Block):
    def line(self, row: int) -> str:
        return f"column {row + 1}"

    def position(self, row: int, column: int) -> str:
        return super().position(column, row)


def _as_rows(raw: Any) -> Sequence[Sequence[object]]:
    if hasattr(raw, "itertuples"):
        return _frame_rows(raw)
    if hasattr(raw, "tolist"):
        raw = raw.tolist()
    if isinstance(raw, Mapping):
        return list(raw.items())
    if not isinstance(raw, list | tuple):
        return ((raw,),)
    if set(map(type, raw)) <= {list, tuple}:
        return raw
    rows = (row.tolist() if hasattr(row, "tolist") else row for row in raw)
    return [row if isinstance(row, list | tuple) else (row,) for row in rows]


def _frame_rows(frame: Any) -> list[list[object]]:
    """A pandas DataFrame as it would be pasted: missing values are blank, and labels that only count are left out."""
    labels = [" ".join(map(str, label)) if isinstance(label, tuple) else label for label in frame.columns]
    has_header = labels != list(range(len(labels)))
    counts = frame.index.names == [None] and frame.index.dtype.kind in "iu"
    is_matrix = has_header and not any(isinstance(label, str) for label in labels)
    rows: list[list[object]] = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    if is_matrix or not counts:
        keys = (key if isinstance(key, tuple) else (key,) for key in frame.index)
        rows, labels = [[*key, *row] for key, row in zip(keys, rows, strict=True)], [*frame.index.names, *labels]
    return [labels, *rows] if has_header else rows


def _places(rows: Sequence[Sequence[Cell]], kind: type) -> Iterator[tuple[int, int]]:
    if kind in set(map(type, chain.from_iterable(rows))):  # seldom, so the whole range is asked first
        for r, row in enumerate(rows):
            yield from ((r, c) for c, cell in enumerate(row) if type(cell) is kind)


def _used_height(rows: Sequence[Sequence[object]]) -> int:
    for height in range(len(rows), 0, -1):
        row = rows[height - 1]
        if (blanks := row.count(None)) != len(row) and blanks + row.count("") != len(row):
            return height
    return 0


def _used_width(rows: Sequence[Sequence[object]]) -> int:
    width = 0
    for row in rows:
        if len(row) > width:
            width = next((end for end in range(len(row), width, -1) if row[end - 1] is not None), width)
    return width


def _normalised_row(row: Sequence[object]) -> list[Cell]:
    """Blanks and ordinary numbers, which most cells are, need no call."""
    return [x if x is None or (type(x) is float and -2e9 < x < 2e9) else _normalised(x) for x in row]


def _normalised(value: object) -> Cell:
    if value is None or isinstance(value, bool | CellError):
        return value
    if isinstance(value, str):
        if len(value) > MAX_TEXT_LENGTH:
            raise Unreadable(f"holds a text past the limit of {MAX_TEXT_LENGTH:,} characters; shorten it")
        text = " ".join(value.replace("\u200b", "").replace("\ufeff", "").split())
        return CellError(text) if text in ERROR_NUMBERS else text or None
    if isinstance(value, date):
        return date(value.year, value.month, value.day) if value == value else CellError("#N/A")  # pandas' NaT
    if isinstance(value, int) and 2000 <= value - _COM_ERROR_BASE < 2100:
        return CellError(_ERROR_CODES.get(value, "#VALUE!"))
    if isinstance(value, Real | Decimal):
        try:
            number = float(value)
        except OverflowError:
            number = math.inf
        return number if math.isfinite(number) else CellError("#N/A" if math.isnan(number) else "#NUM!")
    if hasattr(value, "item") and getattr(value, "ndim", None) == 0:
        return _normalised(value.item())
    raise Unreadable(f"holds a {type(value).__name__}; pass numbers, text and dates, with a range as a list of rows")
