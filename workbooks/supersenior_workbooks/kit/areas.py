"""Where a block landed. Rows and columns count from 0."""

from dataclasses import dataclass, replace

from xlsxwriter.utility import quote_sheetname, xl_range_abs, xl_rowcol_to_cell


@dataclass(frozen=True)
class Area:
    """A rectangle of cells. In a formula's f-string it gives its absolute address, with the sheet."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    def __str__(self) -> str:
        return f"{quote_sheetname(self.sheet)}!{xl_range_abs(*self.corners)}"

    @property
    def corners(self) -> tuple[int, int, int, int]:
        return self.top, self.left, self.top + self.height - 1, self.left + self.width - 1

    @property
    def across(self) -> str:
        """The first cell's address for a conditional format, which moves with the column and stays in its row."""
        return str(xl_rowcol_to_cell(self.top, self.left, row_abs=True))

    def cell(self, row: int, column: int = 0) -> "Area":
        return self.rows(row, 1).columns(column, 1)

    def rows(self, first: int, count: int | None = None) -> "Area":
        """`count` rows, or all the rest. A negative `first` counts from the end."""
        first = range(self.height)[first]
        return Area(self.sheet, self.top + first, self.left, count or self.height - first, self.width)

    def columns(self, first: int, count: int | None = None) -> "Area":
        first = range(self.width)[first]
        return Area(self.sheet, self.top, self.left + first, self.height, count or self.width - first)

    def row(self, index: int) -> "Area":
        return self.rows(index, 1)

    def column(self, index: int) -> "Area":
        return self.columns(index, 1)


@dataclass(frozen=True)
class Table:
    """`whole` includes the header row. `table["Attach"]` or `table[1]` is that column, without its header."""

    whole: Area
    headers: tuple[object, ...]

    def __str__(self) -> str:
        return str(self.whole)

    def __getitem__(self, column: str | int) -> Area:
        return self.body.column(column if isinstance(column, int) else self.headers.index(column))

    @property
    def header(self) -> Area:
        return self.whole.row(0)

    @property
    def body(self) -> Area:
        return self.whole.rows(1)


@dataclass(frozen=True)
class Row:
    """What a column's formula sees: `row["Attach"]` is the address of that column's cell in the same row."""

    table: Table
    index: int
    column: int

    def __getitem__(self, column: str | int) -> str:
        area = self.table[column]
        return str(xl_rowcol_to_cell(area.top + self.index, area.left, col_abs=True))

    @property
    def above(self) -> "Row":
        return replace(self, index=self.index - 1)

    @property
    def header(self) -> str:
        """The address of this column's own header, which a grid's formulas take as an argument."""
        return str(xl_rowcol_to_cell(self.table.whole.top, self.table.whole.left + self.column, row_abs=True))
