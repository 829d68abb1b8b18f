"""The ranges that formulas pass as `settings`.

A text joined from cells would depend on Excel's language: German Excel writes 2.125 as "2,125" and TRUE as "WAHR".
"""

from collections.abc import Mapping

from supersenior_workbooks.kit.blocks import Column
from supersenior_workbooks.kit.pane import Pane
from supersenior_workbooks.kit.styles import Format

_ACROSS = 4
PURPOSE = "The ranges that the formulas pass as their settings, each under its name. There is nothing to change here."


def optional(cell: object, divisor: float = 1) -> str:
    """The expression for a setting whose input may be blank, for the default. A plain reference would give 0."""
    return f'IF({cell}="","",{cell}{f"/{divisor:g}" * (divisor != 1)})'


def widths(count: int) -> tuple[int, ...]:
    """No more columns than so many ranges fill, so that the subtitle wraps within them."""
    return ((28, 20, 2) * _ACROSS)[: 3 * count - 1]


def lay_out(sheet: Pane, by_name: Mapping[str, Mapping[str, str]]) -> None:
    ranges = list(by_name.items())
    for first in range(0, len(ranges), _ACROSS):
        for pane, (name, values) in zip(sheet.split(*[2] * min(len(ranges), _ACROSS)), ranges[first:], strict=False):
            formats = [Format.DATE if key.endswith("date") else Format.GENERAL for key in values]
            formulas = [f"={expression}" for expression in values.values()]
            table = pane.table(Column(name, list(values)), Column(None, formulas, formats))
            pane.canvas.define(name, table.body)
