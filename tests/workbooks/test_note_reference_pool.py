"""note.xlsx names the shipped pool only while it holds that pool's quotes."""

from markets import CDX_JAN_2007
from templates import beside, committed, opened, paste, recalculated


def test_the_shipped_term_sheet_names_its_pool():
    assert beside(committed("note")[1], "Term sheet", "Reference pool", 3) == "CDX.NA.IG Series 43"


def test_other_quotes_leave_the_pool_to_be_named():
    book = paste(opened("note"), "quotes", CDX_JAN_2007[:7])
    for sheet in book.sheets:  # the prices are slow, and are not needed
        for place, formula in list(sheet.formulas.items()):
            if "reference_pool" not in formula.text and "CDX" not in formula.text:
                del sheet.formulas[place]
    workbook = recalculated(book).workbook
    assert beside(workbook, "Term sheet", "Reference pool", 3) == "To be named"
    for name in ("Terms", "Term sheet", "Committee"):
        assert not [value for value in workbook.sheet(name).values.values() if "CDX" in str(value)]
