"""Excel's behaviour where formualizer lacks it or differs, found by comparing it with LibreOffice."""

import bisect
import functools
import itertools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from supersenior_addin.recalc.conversions import (
    Converter,
    as_logical,
    as_text,
    comparable,
    rounded,
    sort_key,
)
from supersenior_addin.xlsx.addresses import LAST_ROW
from supersenior_udfs.cells.block import CellError

ROUNDED = "SUPERSENIOR.ROUNDED"
"""(value): to 15 significant digits."""
CONVERSIONS = {
    "n": "SUPERSENIOR.AS_NUMBER",
    "d": "SUPERSENIOR.AS_DATE",
    "t": "SUPERSENIOR.AS_TEXT",
    "l": "SUPERSENIOR.AS_LOGICAL",
    "z": "SUPERSENIOR.TEXT_AS_ZERO",
    "=": "SUPERSENIOR.COMPARABLE",
}
"""(value): as an argument of one of the `ARGUMENT_KINDS`, or as an operand of a comparison."""


def call_text(function: str, arguments: Sequence[str]) -> str:
    """The call that gives Excel's answer in formualizer."""
    match function, arguments:
        case "INT" | "EVEN" | "ODD", [number]:
            arguments = [f"{ROUNDED}({number})"]
        case "DATEDIF", [start, end, unit] if '"yd"' in unit.lower():  # or 29 February would be left out
            return f'(INT({end})-EDATE({start},12*DATEDIF({start},{end},"y")))'
        case "TYPE", [value]:
            return f"IFERROR(TYPE({value}),16)"
        case "RANK" | "RANK.EQ" | "RANK.AVG", [number, cells, order] if order:  # or an error there would be lost
            return f"({function}({number},{cells},{order})+0*({order}))"
        case "VLOOKUP" | "HLOOKUP", [value, cells, place] | [value, cells, place, "1" | "TRUE"]:
            return f"SUPERSENIOR.{function}({value},{cells},{place})"
        case "VLOOKUP" | "HLOOKUP" | "MATCH", [*exact, mode] if len(exact) == 2 + (
            function != "MATCH"
        ) and mode not in ("", "0", "1", "FALSE"):
            is_sorted = f"({mode})>0" if function == "MATCH" else mode
            return f"IF({is_sorted},{call_text(function, exact)},{function}({','.join(arguments)}))"
        case "ROW", [cells]:
            return f"IF(ROWS({cells})=1,MIN(ROW({cells})),SEQUENCE(ROWS({cells}),1,MIN(ROW({cells}))))"
        case "COLUMN", [cells]:
            return f"IF(COLUMNS({cells})=1,MIN(COLUMN({cells})),SEQUENCE(1,COLUMNS({cells}),MIN(COLUMN({cells}))))"
        case "ANCHORARRAY", [anchor]:  # a result of one cell is no spill to formualizer
            return f"IF(ISREF(ANCHORARRAY({anchor})),ANCHORARRAY({anchor}),{anchor})"
        case "MATCH", [value, cells] | [value, cells, "1"]:
            return f"SUPERSENIOR.MATCH({value},{cells})"
        case "LOOKUP", [_, _] | [_, _, _]:
            function = "SUPERSENIOR.LOOKUP"
    return f"{function}({','.join(arguments)})"


def as_rows(value: Any) -> list[list[Any]]:
    return value if isinstance(value, list) else [[value]]


def stretched(rows: list[list[Any]], height: int, width: int) -> list[list[Any]]:
    """As Excel fits an array to a size: one row or column repeats, and any other is cut, or filled out with #N/A."""
    rows = rows * height if len(rows) == 1 else rows[:height] + [[]] * (height - len(rows))
    missing = [CellError("#N/A")] * width
    return [row * width if len(row) == 1 else (row + missing)[:width] for row in rows]


def broadcast(function: Callable[..., Any], arguments: Sequence[Any]) -> Any:
    """A function of single values, for each cell of the arrays among its arguments."""
    if list not in map(type, arguments):
        return function(*arguments)
    tables = list(map(as_rows, arguments))
    height, width = max(map(len, tables)), max(len(rows[0]) for rows in tables)
    lines = zip(*(stretched(rows, height, width) for rows in tables), strict=True)
    return [list(map(function, *line)) for line in lines]


def kinds_in(rows: list[list[Any]]) -> set[type]:
    return set(map(type, itertools.chain.from_iterable(rows)))


def _for_each_cell(convert: Callable[[Any], Any], keeps: type | None = None) -> Callable[[Any], Any]:
    """`keeps` is a kind of value that needs no converting."""

    def converted(value: Any) -> Any:
        if type(value) is not list:
            return convert(value)
        return value if kinds_in(value) == {keeps} else [list(map(convert, row)) for row in value]

    return converted


def _flat(cells: Any) -> list[Any]:
    return [cell for row in as_rows(cells) for cell in row]


def _match(value: Any, cells: Any) -> Any:
    """The last position that is not above `value`, by bisection, passing over blanks and values of other kinds."""

    def folded(cell: Any) -> Any:
        return sort_key(cell) if isinstance(cell, str) else float(cell) if type(cell) is int else cell

    if isinstance(value, CellError):
        return value
    wanted = folded(value)
    alike = [(place, cell) for place, cell in enumerate(map(folded, _flat(cells)), 1) if type(cell) is type(wanted)]
    found = 0 if wanted is None else bisect.bisect_right(alike, wanted, key=lambda pair: pair[1])
    return alike[found - 1][0] if found else CellError("#N/A")


def _lookup(value: Any, keys: Any, *results: Any) -> Any:
    rows = as_rows(keys)
    lines = rows if len(rows[0]) > len(rows) else list(zip(*rows, strict=True))
    place = _match(value, [lines[0]])
    answers = _flat(results[0]) if results else lines[-1]
    if isinstance(place, CellError):
        return place
    return answers[place - 1] if place <= len(answers) else CellError("#N/A")


def _sorted_lookup(is_vertical: bool, value: Any, table: Any, line: Any) -> Any:
    rows = as_rows(table) if is_vertical else list(zip(*as_rows(table), strict=True))
    place = _match(value, [[row[0] for row in rows]])
    for problem in (value, table, line, place):
        if isinstance(problem, CellError):
            return problem
    return (
        rows[place - 1][int(line) - 1]
        if 1 <= line < len(rows[0]) + 1
        else CellError("#REF!" if line >= 1 else "#VALUE!")
    )


def picked(table: Any, rows: Any, columns: Any) -> Any:
    """INDEX over arrays of places, as a padded table calls it. None unless every place is a number from 1 up."""
    places = _flat(rows) + _flat(columns)
    if type(table) is not list or not all(type(place) in (float, int) and 1 <= place <= LAST_ROW for place in places):
        return None

    def cell(row: float, column: float) -> Any:
        if isinstance(row, CellError) or isinstance(column, CellError):  # the arrays are of different sizes
            return CellError("#N/A")
        if int(row) > len(table) or int(column) > len(table[0]):
            return CellError("#REF!")
        value = table[int(row) - 1][int(column) - 1]
        return 0.0 if value is None else value

    return broadcast(cell, [as_rows(rows), as_rows(columns)])


def _on_matrices(operation: Callable[..., Any], *arguments: Any) -> Any:
    for cell in (cell for argument in arguments for cell in _flat(argument)):
        if type(cell) not in (float, int):
            return cell if isinstance(cell, CellError) else CellError()
    try:
        return operation(*(np.array(as_rows(argument), dtype=float) for argument in arguments)).tolist()
    except (ValueError, TypeError) as misfit:
        return CellError("#NUM!" if "Singular" in str(misfit) else "#VALUE!")


def supplied(converter: Converter) -> dict[str, Callable[..., Any]]:
    """The functions that `call_text` and the translator call."""
    return {
        ROUNDED: _for_each_cell(rounded),
        CONVERSIONS["n"]: _for_each_cell(converter.number, keeps=float),
        CONVERSIONS["d"]: _for_each_cell(converter.day),
        CONVERSIONS["t"]: _for_each_cell(as_text, keeps=str),
        CONVERSIONS["l"]: _for_each_cell(as_logical, keeps=bool),
        CONVERSIONS["z"]: _for_each_cell(lambda value: 0.0 if isinstance(value, str) else value, keeps=float),
        CONVERSIONS["="]: _for_each_cell(comparable),
        "SUPERSENIOR.MATCH": _match,
        "SUPERSENIOR.LOOKUP": _lookup,
        "SUPERSENIOR.VLOOKUP": functools.partial(_sorted_lookup, True),
        "SUPERSENIOR.HLOOKUP": functools.partial(_sorted_lookup, False),
        **ADDED,
    }


ADDED: dict[str, Callable[..., Any]] = {
    "MMULT": functools.partial(_on_matrices, lambda left, right: left @ right),
    "MINVERSE": functools.partial(_on_matrices, np.linalg.inv),
}
"""Those that formualizer lacks."""

TESTS: dict[str, Callable[[Any], bool]] = {
    "ISBLANK": lambda value: value is None,
    "ISERR": lambda value: type(value) is CellError and value.code != "#N/A",
    "ISERROR": lambda value: type(value) is CellError,
    "ISNA": lambda value: value == CellError("#N/A"),
    "ISNUMBER": lambda value: type(value) in (float, int),
    "ISTEXT": lambda value: type(value) is str,
}
"""The functions most often repeated over an array, which is far quicker here than in a scratch workbook."""
