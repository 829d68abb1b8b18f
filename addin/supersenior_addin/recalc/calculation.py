"""Calculating every formula of a workbook."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from supersenior_addin.recalc import cell_functions, conditionals, engine
from supersenior_addin.recalc.conditionals import Conditionals
from supersenior_addin.recalc.conversions import Converter
from supersenior_addin.recalc.criteria import from_database
from supersenior_addin.recalc.diagnosis import failed_cells, notes
from supersenior_addin.recalc.engine import Engine
from supersenior_addin.recalc.garbage import collected_seldom
from supersenior_addin.recalc.references import Origin
from supersenior_addin.recalc.saving import saved
from supersenior_addin.recalc.sites import Remark, Site
from supersenior_addin.recalc.supplied import as_rows, stretched
from supersenior_addin.recalc.translation import Layout, Translator
from supersenior_addin.recalc.tree import Untranslatable
from supersenior_addin.xlsx.addresses import LAST_COLUMN, LAST_ROW, Extent, cell_name
from supersenior_addin.xlsx.package import Package
from supersenior_addin.xlsx.patching import Edit
from supersenior_addin.xlsx.reading import MAX_CELLS, read_workbook
from supersenior_addin.xlsx.workbook import Formula, Sheet, Workbook
from supersenior_udfs.calls import failures
from supersenior_udfs.calls.failures import Failure
from supersenior_udfs.calls.registry import FUNCTIONS
from supersenior_udfs.cells.block import CellError
from supersenior_udfs.cells.caller import Caller

_ERROR_LIST = "SUPERSENIOR_ERRORS"
_MOST_PASSES = 20


@dataclass(frozen=True)
class Calculated:
    """The workbook with fresh values, and with each dynamic array at its new size."""

    workbook: Workbook
    failures: list[Remark]
    notes: list[Remark]


@dataclass(frozen=True)
class Recalculation(Calculated):
    """The same, with the file that it came from."""

    original: Package
    before: Workbook

    @property
    def package(self) -> Package:
        """A copy of the file with the fresh values."""
        return saved(self.original, self.before, self.workbook)


@collected_seldom()
def recalculate(package: Package) -> Recalculation:
    before = read_workbook(package)
    result = calculate(before)
    return Recalculation(result.workbook, result.failures, result.notes, package, before)


def calculate(workbook: Workbook) -> Calculated:
    return _Calculation(workbook).run()


class _Calculation:
    def __init__(self, workbook: Workbook) -> None:
        self.workbook = workbook
        self.sites = [
            Site(Origin(workbook, sheet, place), formula)
            for sheet in workbook.sheets
            for place, formula in sheet.formulas.items()
        ]
        self.converter = Converter(workbook.epoch)
        self.conditionals = Conditionals(self.converter, shares=not workbook.iteration)
        self.spilled_by_hand: dict[int, list[list[Any]]] = {}
        self.error_list: list[Failure] = []
        self.cells = {
            sheet.name: {place: Edit(value) for place, value in sheet.values.items()}
            for sheet in (*workbook.sheets, *workbook.linked)
        }
        self.layout = Layout({name: max(cells, default=(1, 1))[0] for name, cells in self.cells.items()})
        for site in self.sites:
            self._use_rows(site.origin.sheet.name, site.old_extent)
            for place in site.old_extent.places():
                self.cells[site.origin.sheet.name].pop(place, None)
        for index, site in enumerate(self.sites):
            self._translate(index)
            self.cells[site.origin.sheet.name][site.origin.place] = Edit(formula=site.text)
        self.cells[conditionals.SHEET] = {
            (row, 1): Edit(formula=text) for row, text in enumerate(self.conditionals.formulas, 1)
        }
        callbacks: dict[str, Callable[..., Any]] = {
            engine.CALL: self._call,
            engine.ARRAY: self._array,
            engine.CONDITIONAL: functools.partial(self._refusable, self.conditionals.calculate),
            engine.DATABASE: functools.partial(self._refusable, functools.partial(from_database, self.converter)),
            engine.OF_CELLS: functools.partial(self._refusable, functools.partial(cell_functions.call, self.converter)),
            conditionals.HOLD: self.conditionals.hold,
        }
        with_own_sheet = replace(workbook, linked=(*workbook.linked, Sheet(conditionals.SHEET)))
        self.engine = Engine(with_own_sheet, self.cells, self.converter, callbacks)

    def run(self) -> Calculated:
        self._evaluate()
        settled = self.engine.settled
        if listings := [site for site in self.sites if _ERROR_LIST in site.functions]:
            self.error_list = [f for site in self.sites for call in site.failures.values() for f in call]
            for site in listings:
                self.engine.set_formula(site.origin.sheet.name, site.origin.place, site.text)
            self._evaluate()
        for site in self.sites:
            site.refusal = site.refusal or next(iter(site.refused_calls.values()), "")
        fresh = self._fresh_workbook()
        return Calculated(fresh, failed_cells(self.sites, fresh), notes(self.sites, fresh, settled, self.converter))

    def _translate(self, index: int) -> None:
        site = self.sites[index]
        translator = Translator(site.origin, index, self.layout, self.conditionals)
        try:
            text, may_be_array, *_ = translator.translate(site.formula.text, is_array=site.formula.extent is not None)
        except Untranslatable as problem:
            site.refusal, text, may_be_array = problem.reason, problem.code, False
        site.functions = frozenset(translator.functions)
        site.follows_spills = translator.follows_spills
        site.references, site.undefined_names = tuple(translator.references), tuple(translator.undefined_names)
        if site.formula.extent or (may_be_array and not site.functions.isdisjoint(FUNCTIONS)):
            site.text = f"{engine.ARRAY}({index},{text})"
        else:
            site.text = f"@({text})" if site.functions else text

    def _evaluate(self) -> None:
        """Repeats until no spill changes, where formualizer does not follow a spill by itself."""
        arrays = [(index, site) for index, site in enumerate(self.sites) if site.text.startswith(engine.ARRAY)]
        for _ in range(_MOST_PASSES):
            before = [site.extent for _, site in arrays]
            self.engine.evaluate()
            moving = [site for (_, site), extent in zip(arrays, before, strict=True) if site.extent != extent]
            for index, site in arrays:
                is_large = site.extent.size > engine.LARGEST_SPILL or index in self.spilled_by_hand
                if is_large and site.result != self.spilled_by_hand.get(index):
                    self._spill_by_hand(index)
                    moving.append(site)
            if not moving:
                return
            for site in moving:
                self._use_rows(site.origin.sheet.name, site.extent)
            self._follow_spills()
        for site in moving:
            site.refusal = "is an array that never settles; check it for a circular reference"

    def _follow_spills(self) -> None:
        """Only a formula whose translation changes is set again, for that makes formualizer calculate it again."""
        shared = len(self.conditionals.formulas)
        for index, site in enumerate(self.sites):
            if site.follows_spills:
                before = site.text
                self._translate(index)
                if site.text != before:
                    self.engine.set_formula(site.origin.sheet.name, site.origin.place, site.text)
        for row, text in enumerate(self.conditionals.formulas[shared:], shared + 1):
            self.engine.set_formula(conditionals.SHEET, (row, 1), text)

    def _use_rows(self, sheet: str, extent: Extent) -> None:
        self.layout.last_rows[sheet] = max(self.layout.last_rows[sheet], extent.bottom)

    def _spill_by_hand(self, index: int) -> None:
        site = self.sites[index]
        sheet, (top, left) = site.origin.sheet.name, site.origin.place
        cleared = [[None] * len(row) for row in self.spilled_by_hand.get(index, [])]
        for rows in filter(None, (cleared, site.result)):
            self.engine.set_values(sheet, (top, left + 1), [rows[0][1:]])
            self.engine.set_values(sheet, (top + 1, left), rows[1:])
        self.spilled_by_hand[index] = site.result or []
        for other in self.sites:
            if other is not site and other.origin.sheet.name == sheet and other.extent.overlaps(site.extent):
                site.refusal = f"spills into the array at {other.address}; move one of them"
        self.layout.large_spills[sheet, site.origin.place] = site.extent

    def _call(self, index: float, number: float, name: str, *arguments: Any) -> Any:
        site = self.sites[int(index)]
        failures.forget()
        if name == _ERROR_LIST:
            for failure in reversed(self.error_list):
                failures.record(failure)
        result = FUNCTIONS[name].call_from_cell(arguments, Caller(site.address, self.workbook.epoch))
        if isinstance(result, Failure):
            site.failures[int(number)] = [result]
            return CellError()
        errors = {cell.code for row in as_rows(result) for cell in row if isinstance(cell, CellError)}
        site.has_gaps |= "#N/A" in errors
        if errors <= {"#N/A"}:
            site.failures.pop(int(number), None)
        elif rows_failed := failures.recent():  # there are none when the result comes from the cache
            site.failures[int(number)] = rows_failed[::-1]
        return result

    def _refusable(self, function: Callable[..., Any], index: float, number: float, *arguments: Any) -> Any:
        """The refusal is kept apart from the error value, which IFERROR could hide."""
        refused = self.sites[int(index)].refused_calls
        refused.pop(int(number), None)
        try:
            return function(*arguments)
        except Untranslatable as problem:
            refused[int(number)] = problem.reason
            return CellError(problem.code)

    def _array(self, index: float, value: Any) -> Any:
        site = self.sites[int(index)]
        rows = as_rows(value)
        site.result_size = height, width = len(rows), len(rows[0])
        site.note = ""
        if site.is_fixed_array:
            site.result = stretched(rows, site.extent.height, site.extent.width)
            if height > site.extent.height or width > site.extent.width:
                site.note = f"gives {height} by {width} cells, of which its array, {site.extent}, shows only some"
        elif height * width == 1:
            site.result = rows
        else:
            site.result = self._spilled(site, rows)
        if site.extent.size > engine.LARGEST_SPILL or int(index) in self.spilled_by_hand or site.extent.size == 1:
            return site.result[0][0]
        return [[0.0 if cell is None else cell for cell in row] for row in site.result]

    def _spilled(self, site: Site, rows: list[list[Any]]) -> list[list[Any]]:
        """A plain formula shows its first cell, as in Excel, unless no spreadsheet has ever calculated it."""
        wanted = Extent.at(site.origin.place, len(rows), len(rows[0]))
        obstacle = self._obstacle(site, wanted)
        if site.formula.dynamic:
            site.note = f"cannot spill into {wanted}: {obstacle}" if obstacle else ""
            return [[CellError("#SPILL!")]] if obstacle else rows
        old_value = site.origin.sheet.values.get(site.origin.place)
        if obstacle or (old_value and not isinstance(old_value, CellError)):
            site.note = (
                f"gives {wanted.height} by {wanted.width} cells but is not an array formula, so it shows the first"
            )
            return [rows[0][:1]]
        return rows

    def _obstacle(self, site: Site, wanted: Extent) -> str:
        sheet = site.origin.sheet
        if wanted.bottom > LAST_ROW or wanted.right > LAST_COLUMN or wanted.size > MAX_CELLS:
            return f"that is past the edge of the sheet, or the limit of {MAX_CELLS:,} cells"
        taken = self.cells[sheet.name]
        if place := next((p for p in wanted.among(taken) if p != site.origin.place), None):
            return f"{cell_name(place)} is not empty"
        return next((f"{merged} is merged" for merged in sheet.merged if merged.overlaps(wanted)), "")

    def _fresh_workbook(self) -> Workbook:
        sheets: dict[str, Sheet] = {}
        for sheet in self.workbook.sheets:
            constants = {place: e.value for place, e in self.cells[sheet.name].items() if e.value is not None}
            sheets[sheet.name] = replace(sheet, values=constants, formulas=dict(sheet.formulas))
        for site in self.sites:
            sheet, place = sheets[site.origin.sheet.name], site.origin.place
            value = CellError() if site.refused_calls else self.engine.value(sheet.name, place)
            if not site.result or value != engine.stored(site.result[0][0]):  # circular, or against another spill
                site.result = stretched(
                    [[value]], *((site.extent.height, site.extent.width) if site.is_fixed_array else (1, 1))
                )
            cells = (cell for row in site.result for cell in row)
            sheet.values.update(zip(site.extent.places(), map(engine.stored, cells), strict=True))
            if site.formula.dynamic or (site.extent.size > 1 and not site.is_fixed_array):
                sheet.formulas[place] = Formula(site.formula.text, site.extent, dynamic=True)
        return replace(self.workbook, sheets=tuple(sheets.values()))
