"""Calculating desk.xlsx with the 18 CDX quotes pasted in."""

import sys
import tempfile
from datetime import date
from itertools import chain
from pathlib import Path

from harness import process_cost, report
from supersenior_workbooks.builder import template_folder

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from markets import CDX_JAN_2007
from templates import cells, corner, opened_in_openpyxl

CALCULATE = """import pathlib, sys
from supersenior_addin.recalc.calculation import recalculate
from supersenior_addin.xlsx.package import Package
recalculate(Package.open(pathlib.Path(sys.argv[1]))).package.to_bytes()"""


def adapted(copy: Path) -> str:
    book = opened_in_openpyxl("desk", {"valuation_date": date(2008, 1, 31)})
    for name, rows in (("quotes", CDX_JAN_2007), ("zero_rates", [[5, 0.04]])):
        for cell in chain.from_iterable(cells(book, name)):
            cell.value = None
        first = corner(book, name)
        for down, row in enumerate(rows):
            for across, value in enumerate(row):
                first.offset(down, across).value = value
    book.save(copy)
    return str(copy)


def main(folder: Path) -> None:
    template = template_folder() / "desk.xlsx"
    pasted = adapted(folder / "desk.xlsx")
    ours, megabytes = min(process_cost(["-c", CALCULATE, pasted]) for _ in range(2))
    shipped, _ = process_cost(["-c", CALCULATE, str(template)])
    report(f"desk.xlsx on the 18 CDX quotes, start-up included ({megabytes:.0f} MB)", ours, "as shipped", shipped)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
