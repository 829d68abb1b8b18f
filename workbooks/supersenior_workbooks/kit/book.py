"""A template: its front sheet, and the sheets that it lists."""

import io
from collections.abc import Sequence
from datetime import datetime

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from supersenior_workbooks.kit import settings, styles
from supersenior_workbooks.kit.blocks import Column
from supersenior_workbooks.kit.canvas import Canvas
from supersenior_workbooks.kit.checks import add_checks
from supersenior_workbooks.kit.pane import Pane

_CREATED = datetime(2000, 1, 1)  # any fixed time, so that the same code builds the same bytes
_CALCULATING = (
    "The formulas call the supersenior add-in. If they show #NAME?, run “supersenior install”, then choose Repair "
    "formulas on the add-in's ribbon tab. If one shows #VALUE!, type =SUPERSENIOR_ERRORS() in an empty area for the "
    "reason. Without Excel, “supersenior recalc” calculates this file."
)


class Book:
    """`shows` says what the workbook is for, `change` lists what to change, and `sources` cites its papers and data.

    A source may be a formula. Blocks added to `front`, such as headline results or a banner, follow `shows` on the
    front sheet, which also gathers every sheet's warnings and says which sheets have failed cells.
    """

    def __init__(self, title: str, shows: str, change: Sequence[str], sources: Sequence[str] = ()) -> None:
        self._file = io.BytesIO()
        self._workbook = xlsxwriter.Workbook(self._file, {"in_memory": True, "use_future_functions": True})
        self._workbook.set_properties({"title": title, "author": "supersenior", "created": _CREATED})
        self._workbook.set_size(2400, 1400)
        self._change, self._sources = change, sources
        self._panes: list[Pane] = []
        self._contents: dict[str, str] = {}
        self._settings: dict[str, dict[str, str]] = {}
        self.front = self._pane("Start", (36, 16, 72))
        self.front.title(title, "A supersenior template")
        self._summary = self.front.reserve(2, in_gap=True)
        self.front.heading("What it shows")
        self.front.paragraph(shows)

    def sheet(self, name: str, title: str, purpose: str, widths: Sequence[float]) -> Pane:
        """A new sheet with columns of these widths, in characters. `purpose` is its subtitle, and lists it in front."""
        self._contents[name] = purpose
        pane = self._pane(name, widths)
        pane.title(title, purpose)
        return pane

    def coverage(self, text: str) -> None:
        """Says on the front sheet what of the paper is not reproduced, or is far off, and why."""
        self.front.heading("Against the paper")
        self.front.paragraph(text)

    def settings(self, name: str, /, **values: str) -> str:
        """Defines `name`, and returns it, as a `settings` range of these keys and expressions, on the last sheet."""
        if self._settings.setdefault(name, values) != values:
            raise ValueError(f"{name} is already the name of other settings")
        return name

    def to_bytes(self) -> bytes:
        """Finishes the workbook. Its formulas have no values yet."""
        if self._settings:
            sheet = self.sheet("Settings", "Settings", settings.PURPOSE, settings.widths(len(self._settings)))
            settings.lay_out(sheet, self._settings)
        self._finish_front()
        for pane in self._panes:
            pane.finish()
        self._workbook.close()
        return self._file.getvalue()

    def _pane(self, name: str, widths: Sequence[float]) -> Pane:
        self._panes.append(Pane(Canvas(self._workbook, name, widths), 0, 1, len(widths)))
        return self._panes[-1]

    def _finish_front(self) -> None:
        front, canvas = self.front, self.front.canvas
        front.heading("What to change")
        front.paragraph("\n".join(f"{number}.  {step}" for number, step in enumerate(self._change, 1)))

        contents = front.table(
            Column("Sheet", list(self._contents)), Column("What it holds", list(self._contents.values()), span=2)
        )
        for index, name in enumerate(self._contents):
            link = f"internal:{quote_sheetname(name)}!A1"
            canvas.worksheet.write_url(*contents[0].cell(index).corners[:2], link, canvas.format(styles.LINK), name)

        add_checks(front, self._summary, self._panes[1:])

        meanings = {
            "Input": (styles.INPUT, "Yours to change."),
            "Result": (styles.KEY_RESULT, "A live formula, as are the other figures in black."),
            "Published": (styles.PUBLISHED, "A figure as its source prints it, for comparison."),
        }
        key = front.table(
            Column("Colour", list(meanings)), Column("Meaning", [text for _, text in meanings.values()], span=2)
        )
        for index, (label, (style, _)) in enumerate(meanings.items()):
            canvas.write(key[0].cell(index), label, style)

        front.heading("Calculating")
        front.paragraph(_CALCULATING)
        if self._sources:
            front.heading("Sources")
            for source in self._sources:
                front.note(source)
