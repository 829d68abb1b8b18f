"""All that touches formualizer: loading a workbook into it, and running it."""

import contextlib
import functools
import math
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any
from xml.sax.saxutils import quoteattr

import formualizer

from supersenior import InputError
from supersenior_addin.recalc.conversions import Converter
from supersenior_addin.recalc.excel_functions import SINGLE_ARGUMENTS
from supersenior_addin.recalc.supplied import ADDED, TESTS, as_rows, call_text, kinds_in, picked, stretched, supplied
from supersenior_addin.xlsx.addresses import Extent, Place, cell_name, quoted
from supersenior_addin.xlsx.package import Package
from supersenior_addin.xlsx.patching import Edit, patched, xml_text
from supersenior_addin.xlsx.tokens import tokenize
from supersenior_addin.xlsx.workbook import Sheet, Stored, Workbook
from supersenior_udfs.cells.block import CellError
from supersenior_udfs.cells.caller import EPOCH_1904

CALL = "SUPERSENIOR.CALL"
"""(site, call, "NAME", arguments…): one of our functions, which thus knows its cell."""
ARRAY = "SUPERSENIOR.ARRAY"
"""(site, result): sizes an array formula's result."""
REPEATED = "SUPERSENIOR.REPEATED"
"""("NAME", arguments…): one of Excel's functions, for each cell of an array."""
CONDITIONAL = "SUPERSENIOR.CONDITIONAL"
"""(site, call, number, arguments…): COUNTIF or one of its kin, by its number among the `Conditionals`."""
OF_CELLS = "SUPERSENIOR.OF_CELLS"
"""(site, call, "NAME", arguments…): one of the `cell_functions`."""
DATABASE = "SUPERSENIOR.DATABASE"
"""(site, call, "NAME", arguments…): DSUM or one of its kin."""

LARGEST_SPILL = 10_000  # cells; formualizer's own limit

CIRCULAR, UNREADABLE, UNSUPPORTED = CellError("#CIRC!"), CellError("#ERROR!"), CellError("#N/IMPL!")

_CODES = {"Null": "#NULL!", "Div": "#DIV/0!", "Value": "#VALUE!", "Ref": "#REF!", "Name": "#NAME?", "Num": "#NUM!"}
_CODES |= {"Na": "#N/A", "Spill": "#SPILL!", "Calc": "#CALC!"}
_CODES |= {"Circ": CIRCULAR.code, "Error": UNREADABLE.code, "NImpl": UNSUPPORTED.code}
_KINDS = {code: kind for kind, code in _CODES.items()}

_MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
_RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_LISTING = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">{}</Relationships>'


class Engine:
    """A workbook inside formualizer, which sees only the cells given here, and none of the user's file.

    `callbacks` get and give plain values, `CellError`s and lists of rows.
    """

    def __init__(
        self,
        workbook: Workbook,
        cells: Mapping[str, Mapping[Place, Edit]],
        converter: Converter,
        callbacks: Mapping[str, Callable[..., Any]],
    ) -> None:
        config = _config(workbook)
        self._book = formualizer.Workbook.from_bytes(_as_file(workbook, cells), config=config)
        self._book.set_temporal_egress("serial")
        self._faults: list[BaseException] = []
        for sheet in (*workbook.sheets, *workbook.linked):
            for place, edit in cells[sheet.name].items():
                if not _loads(edit.value):
                    self.set_values(_engine_name(sheet), place, [[edit.value]])
        own = supplied(converter)
        callbacks = {REPEATED: functools.partial(_repeated, config, own), **own, **callbacks}
        for name, callback in callbacks.items():
            self._book.register_function(name, functools.partial(self._guarded, callback))

    def evaluate(self) -> None:
        """Calculates what is out of date, on another thread: in a callback, Ctrl-C would only give a #VALUE!."""
        with ThreadPoolExecutor(1) as worker:
            try:
                job = worker.submit(self._book.evaluate_all)
                while wait([job], timeout=0.1).not_done:
                    pass
            except BaseException as interruption:
                self._faults.append(interruption)
                self._book.cancel()
        if self._faults:
            raise self._faults[0]
        if fault := job.exception():
            remedy = "stopped formualizer, which calculates Excel's functions; simplify the formulas last changed"
            raise InputError("a formula's error", str(fault), remedy)

    @property
    def settled(self) -> bool:
        """Whether every circular reference that the workbook allows has converged."""
        return not self._book.last_cycle_telemetry().capped_sccs

    def value(self, sheet: str, place: Place) -> Stored:
        return stored(_inward(self._book.get_value(sheet, *place)))

    def set_formula(self, sheet: str, place: Place, text: str) -> None:
        with contextlib.suppress(
            RuntimeError
        ):  # unreadable or self-referring: the cell has had its error since loading
            self._book.set_formula(sheet, *place, "=" + text)

    def set_values(self, sheet: str, place: Place, rows: list[list[Any]]) -> None:
        self._book.set_values_batch(sheet, *place, _outward(rows))

    def _guarded(self, callback: Callable[..., Any], *arguments: Any) -> Any:
        """formualizer would turn a fault of ours into a #VALUE!, which IFERROR could hide."""
        try:
            return None if self._faults else _outward(callback(*map(_inward, arguments)))
        except Exception as fault:
            self._faults.append(fault)
            return None


def prefix(sheet: Sheet) -> str:
    """What stands before a reference to this sheet."""
    return quoted(_engine_name(sheet)) + "!"


def stored(value: Any) -> Stored:
    """A formula's result as a cell keeps it: a blank is 0."""
    if isinstance(value, bool | str | CellError):
        return value
    return float(value or 0) if math.isfinite(value or 0) else CellError("#NUM!")


@functools.cache
def knows(function: str) -> bool:
    trial = formualizer.Workbook()
    trial.add_sheet("trial")
    trial.set_formula("trial", 1, 1, f"={function}(B1)")
    return function in ADDED or _inward(trial.evaluate_cell("trial", 1, 1)) != CellError("#NAME?")


def _config(workbook: Workbook) -> formualizer.WorkbookConfig:
    config = formualizer.EvaluationConfig()
    config.enable_parallel = False
    config.date_system = "1904" if workbook.epoch == EPOCH_1904 else "1900"
    config.cycle_detection = "runtime"  # as in Excel, a loop through a branch that IF does not take is none
    if workbook.iteration:
        config.cycle_policy = "iterate"
        config.iterate_max_iterations = min(max(workbook.iteration.passes, 1), 32_767)
        config.iterate_max_change = abs(workbook.iteration.change)
    return formualizer.WorkbookConfig(eval_config=config, enable_changelog=False)


def _engine_name(sheet: Sheet) -> str:
    return sheet.name.replace("[", "\\").replace("]", "\\")  # a link's sheet; no real one has these characters


def _as_file(workbook: Workbook, cells: Mapping[str, Mapping[Place, Edit]]) -> bytes:
    """A bare .xlsx, since formualizer takes names (which INDIRECT may ask for) only from a file."""
    parts, sheets, links = {}, "", ""
    for number, sheet in enumerate((*workbook.sheets, *workbook.linked), 1):
        edits = {place: edit for place, edit in cells[sheet.name].items() if _loads(edit.value)}
        parts[f"xl/worksheets/sheet{number}.xml"] = patched(f"<worksheet {_MAIN}><sheetData/></worksheet>", edits)
        sheets += f'<sheet name={quoteattr(_engine_name(sheet))} sheetId="{number}" r:id="rId{number}"/>'
        links += f'<Relationship Id="rId{number}" Type="{_RELATIONS}/worksheet" Target="worksheets/sheet{number}.xml"/>'
    scopes = {sheet.name.lower(): f' localSheetId="{index}"' for index, sheet in enumerate(workbook.sheets)} | {"": ""}
    names = "".join(
        f"<definedName name={quoteattr(name)}{scopes[scope]}>{xml_text(meaning)}</definedName>"
        for (scope, name), meaning in workbook.names.items()
        if scope in scopes and _is_range(meaning, workbook)
    )
    content = f"<sheets>{sheets}</sheets><definedNames>{names}</definedNames>"
    parts["xl/workbook.xml"] = f'<workbook {_MAIN} xmlns:r="{_RELATIONS}">{content}</workbook>'
    parts["xl/_rels/workbook.xml.rels"] = _LISTING.format(links)
    main = f'<Relationship Id="rId1" Type="{_RELATIONS}/officeDocument" Target="xl/workbook.xml"/>'
    parts["_rels/.rels"] = _LISTING.format(main)
    return Package({}, "").with_parts(parts).to_bytes(compress=False)


def _loads(value: Stored | None) -> bool:
    """Its loader refuses the newer errors, and leaves escapes such as _x000D_ in text."""
    return "_x" not in xml_text(value) if isinstance(value, str) else not isinstance(value, CellError)


def _is_range(meaning: str, workbook: Workbook) -> bool:
    first, *others = tokenize(meaning or " ")
    return not others and first.kind == "reference" and workbook.sheet(first.sheet) is not None


def _inward(value: Any) -> Any:
    if value in ([], [[]]):
        return CellError("#CALC!")
    if type(value) is list and dict in kinds_in(value):
        return [[_inward(cell) for cell in row] if dict in map(type, row) else row for row in value]
    return CellError(_CODES.get(value["kind"], "#VALUE!")) if type(value) is dict else value


def _outward(value: Any) -> Any:
    if type(value) is list and CellError in kinds_in(value):
        return [[_outward(cell) for cell in row] if CellError in map(type, row) else row for row in value]
    return {"type": "Error", "kind": _KINDS.get(value.code, "Value")} if type(value) is CellError else value


def _repeated(
    config: formualizer.WorkbookConfig, own: Mapping[str, Callable[..., Any]], function: str, *arguments: Any
) -> Any:
    """Lays the arguments out in a scratch workbook, a sheet each, and calls the function once for each cell."""
    if function in TESTS and len(arguments) == 1:
        return [list(map(TESTS[function], row)) for row in as_rows(arguments[0])]
    if function == "INDEX" and len(arguments) == 3 and (cells := picked(*arguments)):
        return cells
    singles = [index for index in range(len(arguments)) if index in SINGLE_ARGUMENTS[function]]
    tables = [as_rows(argument) for argument in arguments]
    height, width = max(len(tables[i]) for i in singles), max(len(tables[i][0]) for i in singles)
    scratch = formualizer.Workbook(config=config)
    scratch.set_temporal_egress("serial")
    operands = []
    for index, rows in enumerate(tables):
        repeats = index in singles and isinstance(arguments[index], list)
        scratch.add_sheet(f"a_{index}")
        scratch.set_values_batch(f"a_{index}", 1, 1, _outward(stretched(rows, height, width) if repeats else rows))
        operands.append(f"a_{index}!" + ("{0}" if repeats else str(Extent(1, 1, len(rows), len(rows[0])))))
    formula = f"=@({call_text(function, operands)})"
    for name, callback in own.items():
        scratch.register_function(name, lambda *values, f=callback: _outward(f(*map(_inward, values))))
    scratch.add_sheet("result")
    formulas = [[formula.format(cell_name((r + 1, c + 1))) for c in range(width)] for r in range(height)]
    scratch.set_formulas_batch("result", 1, 1, formulas)
    scratch.evaluate_all()
    return _inward(scratch.sheet("result").get_values(formualizer.RangeAddress("result", 1, 1, height, width)))
