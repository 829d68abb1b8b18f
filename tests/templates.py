"""The committed templates, as a user edits them.

Each is read once, and edited in memory.
"""

import io
from dataclasses import dataclass, replace
from datetime import date
from functools import cache
from itertools import count, takewhile

import openpyxl

from supersenior_addin.recalc.calculation import Recalculation, calculate
from supersenior_addin.xlsx.addresses import place_of
from supersenior_addin.xlsx.number_formats import is_date_format
from supersenior_addin.xlsx.package import Package
from supersenior_addin.xlsx.reading import read_workbook
from supersenior_addin.xlsx.workbook import Formula, Sheet, Workbook
from supersenior_udfs.cells.caller import EPOCH_1900
from supersenior_workbooks.builder import template_folder


@cache
def committed(template):
    """The file, and what it holds. Neither may be changed."""
    package = Package.open(template_folder() / f"{template}.xlsx")
    return package, read_workbook(package)


@cache
def freshly_calculated(template):
    package, stored = committed(template)
    result = calculate(stored)
    return Recalculation(result.workbook, result.failures, result.notes, package, stored)


@dataclass
class Cell:
    """The little of openpyxl's cell that the tests use."""

    sheet: Sheet
    row: int
    column: int

    @property
    def value(self):
        return self.sheet.values.get((self.row, self.column))

    @value.setter
    def value(self, typed):
        sheet, place = self.sheet, (self.row, self.column)
        sheet.values.pop(place, None)
        sheet.formulas.pop(place, None)
        if isinstance(typed, date):
            sheet.values[place] = float(typed.toordinal() - EPOCH_1900.toordinal())
            if not is_date_format(sheet.formats.get(place, "")):
                sheet.formats[place] = "yyyy-mm-dd"
        elif isinstance(typed, str) and typed.startswith("="):
            sheet.formulas[place] = Formula(typed[1:])
        elif typed not in (None, ""):
            sheet.values[place] = typed if isinstance(typed, str | bool) else float(typed)

    def offset(self, row=0, column=0):
        return Cell(self.sheet, self.row + row, self.column + column)


def opened(template, typed=None, data_only=False):
    """`typed` gives new values for inputs, by their defined names. With `data_only`, openpyxl's view of the values."""
    if data_only:
        return opened_in_openpyxl(template, typed, data_only)
    stored = committed(template)[1]
    sheets = (replace(s, values={**s.values}, formulas={**s.formulas}, formats={**s.formats}) for s in stored.sheets)
    return _with_typed(replace(stored, sheets=tuple(sheets)), typed)


def opened_in_openpyxl(template, typed=None, data_only=False):
    return _with_typed(openpyxl.load_workbook(template_folder() / f"{template}.xlsx", data_only=data_only), typed)


def _with_typed(book, typed):
    for name, value in (typed or {}).items():
        corner(book, name).value = value
    return book


def cells(book, name):
    """The rows of cells under a defined name."""
    if isinstance(book, Workbook):
        sheet, (top, left), (bottom, right) = _area(book, name)
        return [[Cell(sheet, row, column) for column in range(left, right + 1)] for row in range(top, bottom + 1)]
    ((sheet, address),) = book.defined_names[name].destinations
    found = book[sheet][address]
    return found if isinstance(found, tuple) else ((found,),)


def corner(book, name):
    """The first of those cells."""
    if isinstance(book, Workbook):
        sheet, first, _ = _area(book, name)
        return Cell(sheet, *first)
    return cells(book, name)[0][0]


def _area(book, name):
    title, _, area = book.meaning(name, "").replace("$", "").rpartition("!")
    return book.sheet(title.strip("'")), *(place_of(area.split(":")[end]) for end in (0, -1))


def recalculated(book, spills=True):
    """Without `spills`, each dynamic array is a fixed one, as Excel 2016 and LibreOffice have it."""
    package = None
    if not isinstance(book, Workbook):
        file = io.BytesIO()
        book.save(file)
        package = Package.of(file.getvalue(), "edited.xlsx")
        book = read_workbook(package)
    for sheet in book.sheets:
        sheet.formulas.update({at: replace(f, dynamic=spills) for at, f in sheet.formulas.items() if f.extent})
    result = calculate(book)
    return Recalculation(result.workbook, result.failures, result.notes, package, book) if package else result


def paste(book, name, rows):
    """Clears the range of this name and pastes rows at its corner, past its edges if they are too many."""
    sheet, (top, left), (bottom, right) = _area(book, name)
    for row, column in [*sheet.values, *sheet.formulas]:
        if top <= row <= bottom and left <= column <= right:
            Cell(sheet, row, column).value = None
    for down, row in enumerate(rows):
        for across, value in enumerate(row):
            Cell(sheet, top + down, left + across).value = value
    return book


def without_other_sheets(book, *kept):
    """Only the formulas of these sheets, and of those that every sheet needs, are left, which is much quicker."""
    kept = ("Start", "Market", "Fit", "Options", "Settings", *kept)
    for sheet in (sheet for sheet in book.sheets if sheet.name not in kept):
        for place in list(sheet.formulas):
            Cell(sheet, *place).value = None
    return book


def beside(workbook, sheet, label, right=1, down=0):
    """The calculated value at this offset from the first cell that holds the label."""
    values = workbook.sheet(sheet).values
    row, column = min(place for place, value in values.items() if value == label)
    return values.get((row + down, column + right))


def warnings(workbook):
    """What Start's checks find amiss, by check."""
    rows = (
        (beside(workbook, "Start", "Check", 0, down), beside(workbook, "Start", "Check", 1, down)) for down in count(1)
    )
    return {check: result for check, result in takewhile(all, rows) if result != "OK"}
