"""A workbook's calls of COUNTIF, SUMIFS and their kin, and the ranges that they share.

Passing a range to Python costs far more than testing it. So a range that several calls use is passed once, by a cell on
a sheet of our own, and they depend on that cell.
"""

import itertools
from dataclasses import dataclass, field
from typing import Any

from supersenior_addin.recalc.conversions import Converter
from supersenior_addin.recalc.criteria import Cells, Shape, conditional
from supersenior_addin.recalc.supplied import as_rows, broadcast
from supersenior_addin.recalc.tree import Untranslatable
from supersenior_addin.xlsx.addresses import LAST_COLUMN
from supersenior_udfs.cells.block import CellError

HOLD = "SUPERSENIOR.HOLD"
"""(row, range): keeps a shared range."""
SHEET = "shared ranges, in a name longer than Excel allows"

_SMALLEST_SHARED = 20  # cells


@dataclass(frozen=True)
class RangeArgument:
    """`shape` is known for a plain reference. formualizer cuts short a whole column, even a calculated one."""

    text: str
    shape: Shape | None = None
    may_be_cut: bool = False
    shared_row: int = 0


@dataclass(frozen=True)
class _Call:
    function: str
    ranges: dict[int, RangeArgument]


@dataclass
class Conditionals:
    """`formulas` are those of our own sheet's first column.

    A workbook that iterates must not share, for a shared range would lag by a pass.
    """

    converter: Converter
    shares: bool
    formulas: list[str] = field(default_factory=list)
    _calls: list[_Call] = field(default_factory=list)
    _rows: dict[str, int] = field(default_factory=dict)
    _held: dict[int, Cells] = field(default_factory=dict)
    _versions: "itertools.count[int]" = field(default_factory=itertools.count)

    def reference(self, text: str, shape: Shape) -> RangeArgument:
        """For a reference that names its sheet. It is shared from its second use."""
        if text not in self._rows or not self.shares or shape[0] * shape[1] < _SMALLEST_SHARED:
            self._rows[text] = 0
            return RangeArgument(text, shape)
        if not self._rows[text]:
            self._rows[text] = len(self.formulas) + 1
            self.formulas.append(f"{HOLD}({self._rows[text]},{text})")
        return RangeArgument(f"'{SHEET}'!$A${self._rows[text]}", shape, shared_row=self._rows[text])

    def add(self, function: str, ranges: dict[int, RangeArgument]) -> int:
        """The number by which `calculate` knows a call, whose ranges are at these places among its arguments."""
        self._calls.append(_Call(function, ranges))
        return len(self._calls) - 1

    def hold(self, row: float, value: Any) -> float:
        self._held[int(row)] = Cells(as_rows(value), self.converter)
        return float(next(self._versions))

    def calculate(self, number: float, *arguments: Any) -> Any:
        call = self._calls[int(number)]
        ranges: dict[int, Cells] = {}
        for place, given in call.ranges.items():
            value = arguments[place]
            if isinstance(value, CellError) and given.shape != (1, 1):
                return value
            if given.shared_row and value is None:  # not calculated yet: formualizer will call again
                return None
            ranges[place] = self._held[given.shared_row] if given.shared_row else Cells(as_rows(value), self.converter)
        shapes = {
            r.shape or ranges[p].shape for p, r in call.ranges.items() if not r.may_be_cut or ranges[p].shape == (1, 1)
        }
        if shapes and max(max(shapes)) < LAST_COLUMN:  # no whole row or column, so none was cut
            shapes |= {ranges[place].shape for place, given in call.ranges.items() if given.may_be_cut}
        if len(shapes) > 1 and call.function.endswith("IF"):
            raise Untranslatable(f"gives {call.function} a calculated range of another size than the first; match them")
        if len(shapes) > 1:
            return CellError()
        shape = max(shapes or {cells.shape for cells in ranges.values()})
        criteria = {place: value for place, value in enumerate(arguments) if place not in ranges}
        function = call.function.removesuffix("S").removesuffix("IF")
        target = (
            None if function == "COUNT" else ranges.get(2, ranges[0]) if call.function.endswith("IF") else ranges[0]
        )

        def result(*values: Any) -> Any:
            tests = [(ranges[place - 1], value) for place, value in zip(criteria, values, strict=True)]
            return conditional(function, tests, target, shape)

        return broadcast(result, list(criteria.values()))
