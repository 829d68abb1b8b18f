"""Putting fresh values into a copy of the original file. formualizer's own writer would drop charts and formats."""

import posixpath
import re

from supersenior_addin.xlsx.addresses import Extent, Place
from supersenior_addin.xlsx.charts import refreshed_charts
from supersenior_addin.xlsx.package import Package, relationships_part
from supersenior_addin.xlsx.patching import Edit, patched
from supersenior_addin.xlsx.workbook import Sheet, Stored, Workbook
from supersenior_udfs.cells.block import CellError

_STORABLE_ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A")

_METADATA_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheetMetadata+xml"
_METADATA_RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sheetMetadata"
_DYNAMIC_ARRAY_METADATA = (
    '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
    '<metadata xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
    ' xmlns:xda="http://schemas.microsoft.com/office/spreadsheetml/2017/dynamicarray">'
    '<metadataTypes count="1"><metadataType name="XLDAPR" minSupportedVersion="120000" copy="1" pasteAll="1"'
    ' pasteValues="1" merge="1" splitFirst="1" rowColShift="1" clearFormats="1" clearComments="1" assign="1"'
    ' coerce="1" cellMeta="1"/></metadataTypes>'
    '<futureMetadata name="XLDAPR" count="1"><bk><extLst><ext uri="{bdbb8cdc-fa1e-496e-a857-3c3f30c029c3}">'
    '<xda:dynamicArrayProperties fDynamic="1" fCollapsed="0"/></ext></extLst></bk></futureMetadata>'
    '<cellMetadata count="1"><bk><rc t="1" v="0"/></bk></cellMetadata></metadata>'
)


def saved(package: Package, before: Workbook, after: Workbook) -> Package:
    """Only sheets with formulas, and charts, differ from the original."""
    edits = {new.part: _edits(old, new) for old, new in zip(before.sheets, after.sheets, strict=True) if new.formulas}
    with package.reading():
        spills = any(edit.spill for sheet in edits.values() for edit in sheet.values())
        if spills and not package.related(package.workbook_part, "sheetMetadata"):
            package = _with_dynamic_arrays(package)
        metadata = package.related(package.workbook_part, "sheetMetadata")
        dynamic = any(b"XLDAPR" in package.parts[part] for part in metadata)
        sheets = {part: patched(package.text(part), cells, dynamic) for part, cells in edits.items()}
        return package.with_parts(sheets | refreshed_charts(package, after))


def _edits(old: Sheet, new: Sheet) -> dict[Place, Edit]:
    edits = {}
    for anchor, formula in (*old.formulas.items(), *new.formulas.items()):
        for place in (formula.extent or Extent.at(anchor)).places():
            if not _stays(old.values.get(place), value := new.values.get(place)):
                edits[place] = Edit(_storable(value))
    resized = {place: formula for place, formula in new.formulas.items() if formula != old.formulas[place]}
    # A formula that becomes an array may be the one that others share, so then each gets its own text.
    unshare = any(old.formulas[place].extent is None for place in resized)
    for place, formula in new.formulas.items():
        if place in resized or (unshare and not formula.extent):
            edits[place] = Edit(_storable(new.values.get(place)), formula.text, formula.extent)
    return edits


def _stays(old: Stored | None, new: Stored | None) -> bool:
    """A blank or an error is written afresh, since its cell may hold marks of an array or of another error."""
    return isinstance(new, float | bool | str) and type(old) is type(new) and old == new


def _storable(value: Stored | None) -> Stored | None:
    """Excel too stores its newer errors, such as #SPILL!, as #VALUE!."""
    return CellError() if isinstance(value, CellError) and value.code not in _STORABLE_ERRORS else value


def _with_dynamic_arrays(package: Package) -> Package:
    part = posixpath.join(posixpath.dirname(package.workbook_part), "metadata.xml")
    additions = {
        "[Content_Types].xml": f'Override PartName="/{part}" ContentType="{_METADATA_TYPE}"',
        relationships_part(package.workbook_part): (
            f'Relationship Id="rIdDynamicArrays" Type="{_METADATA_RELATION}" Target="metadata.xml"'
        ),
    }
    listings = {
        listing: re.sub(r"</(\w+:)?\w+>\s*\Z", rf"<\1{entry}/>\g<0>", package.text(listing))
        for listing, entry in additions.items()
    }
    return package.with_parts(listings | {part: _DYNAMIC_ARRAY_METADATA})
