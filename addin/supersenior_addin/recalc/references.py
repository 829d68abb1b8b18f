"""Writing out defined names, table columns, runs of sheets and links as plain references."""

import functools
import re
from collections.abc import Iterator
from dataclasses import dataclass

from supersenior_addin.recalc.tree import MAX_DEPTH, Untranslatable
from supersenior_addin.xlsx.addresses import Extent, Place, quoted
from supersenior_addin.xlsx.tokens import Token, shifted, tokenize
from supersenior_addin.xlsx.workbook import Sheet, Table, Workbook

MAX_FORMULA_TOKENS = 20_000

_PLAIN_KINDS = frozenset({"symbol", "call", "number", "text"})
_BROKEN = Token("error", "#REF!")
_NEXT_SHEET = Token("symbol", ",")  # told from a typed comma by its identity
_TAKES_A_LIST = re.compile(r"SUM|SUMSQ|PRODUCT|MEDIAN|[HV]STACK|(AVERAGE|COUNT|MAX|MIN)A?|(STDEV|VAR)(\.?[PS])?A?")
_SPECIFIER = re.compile(r"\[((?:'.|[^\[\]'])*)\]|(?<=,)([^\[\],]+)$")  # XlsxWriter leaves the last one bare
_FIX_LINK = "links are never followed, so paste the values into this workbook"


@dataclass(frozen=True)
class Origin:
    """The cell that a formula is in."""

    workbook: Workbook
    sheet: Sheet
    place: Place

    def target(self, reference: Token) -> tuple[Sheet, Extent]:
        """Where a reference from `resolved` points."""
        sheet = _sheet(self.workbook, reference.sheet) if reference.prefix else self.sheet
        assert sheet
        return sheet, Extent.parse(reference.text)


def resolved(formula: str, origin: Origin) -> list[Token]:
    """The formula's tokens, in which each reference is to a sheet that exists and any name left is undefined.

    formualizer loads no tables, and drops each name that calls a function of ours.
    """
    tokens, open_calls = [], [""]
    for token in _resolved(tokenize(formula), origin, ()):
        tokens.append(token)
        if token.kind == "call" or token.text == "(":
            open_calls.append(token.function)
        elif token.text == ")" and len(open_calls) > 1:
            open_calls.pop()
        elif token is _NEXT_SHEET and not _TAKES_A_LIST.fullmatch(open_calls[-1]):
            raise Untranslatable("uses a run of sheets outside SUM, AVERAGE and the like; refer to one sheet", "#REF!")
        if len(tokens) > MAX_FORMULA_TOKENS:
            raise Untranslatable("is too long once its defined names are written out; use helper cells")
    return tokens


def reference_to(sheet: str, extent: Extent) -> Token:
    return Token("reference", str(extent), quoted(sheet) + "!")


def _resolved(tokens: list[Token], origin: Origin, within: tuple[str, ...]) -> Iterator[Token]:
    for token in tokens:
        if token.kind in _PLAIN_KINDS and not token.prefix:
            yield token
        elif token.kind == "error" or token.prefix == "#REF!":
            yield Token("error", token.text) if token.kind == "error" else _BROKEN
        elif token.kind == "reference":
            yield from _references(token, origin.workbook)
        elif token.kind in ("name", "column") and re.match(r"\[[1-9]", token.sheet):
            raise Untranslatable(f"uses {token.text} from another file; {_FIX_LINK}", "#REF!")
        elif token.kind == "name" and (
            meaning := origin.workbook.meaning(token.text, token.sheet or origin.sheet.name)
        ):
            if token.text.lower() in within or len(within) > MAX_DEPTH:
                raise Untranslatable(f"uses the name {token.text}, which is defined in terms of itself", "#REF!")
            inner, moves = _tokens_of_name(meaning)
            if moves:  # a name's relative references start from A1
                inner = shifted(inner, origin.place[0] - 1, origin.place[1] - 1)
            bracketed = [Token("symbol", "("), *inner, Token("symbol", ")")] if len(inner) > 1 else inner
            yield from _resolved(bracketed, origin, (*within, token.text.lower()))
        elif token.kind == "column" or (token.kind == "name" and token.text.lower() in origin.workbook.tables):
            yield _table_part(token.text, origin)
        else:
            yield token


@functools.lru_cache(2**10)
def _tokens_of_name(meaning: str) -> tuple[list[Token], bool]:
    """And whether any reference among them is relative."""
    tokens = tokenize(meaning)
    return tokens, shifted(tokens, 1, 1) != tokens


def _sheet(workbook: Workbook, name: str) -> Sheet | None:
    return workbook.sheet(name) or next((s for s in workbook.linked if s.name.lower() == name.lower()), None)


def _references(token: Token, workbook: Workbook) -> Iterator[Token]:
    """One reference, or for Jan:Mar!A1 a list of them."""
    try:
        Extent.parse(token.text)
    except ValueError:
        raise Untranslatable(f"refers to {token.text}, which is past the last row", "#REF!") from None
    if not token.prefix or _sheet(workbook, token.sheet):
        yield token
        return
    if "[" in token.sheet:
        raise Untranslatable(f"refers to {token.sheet}, in another file, with no values saved; {_FIX_LINK}", "#REF!")
    names = [sheet.name.lower() for sheet in workbook.sheets]
    if not set(ends := token.sheet.lower().split(":")) <= set(names):
        raise Untranslatable(f"refers to a sheet named {token.sheet}, and there is none", "#REF!")
    first, last = min(map(names.index, ends)), max(map(names.index, ends))
    for index in range(first, last + 1):
        if index > first:
            yield _NEXT_SHEET
        yield token._replace(prefix=quoted(workbook.sheets[index].name) + "!")


def _table_part(text: str, origin: Origin) -> Token:
    """From Trades, Trades[Attach], Trades[[#All],[Attach]:[Detach]] or, inside the table, [@Attach]."""
    name, bracket, rest = text.lower().partition("[")
    inner = rest[:-1].strip() if bracket else ""
    tables = origin.workbook.tables
    around = (t for t in tables.values() if t.sheet == origin.sheet.name and t.whole.holds(origin.place))
    table = tables.get(name) if name else next(around, None)
    listed = inner if inner.lstrip("@").startswith("[") else f"[{inner.lstrip('@')}]"
    items = ["".join(item) for item in _SPECIFIER.findall(listed)]
    items += ["#this row"] * inner.startswith("@")
    columns = [re.sub("'(.)", r"\1", item) for item in items if item and not item.startswith("#")]
    if not table or not set(columns) <= set(table.columns):
        raise Untranslatable(f"refers to {text}, and there is no such table or column", "#REF!")
    spans = [_rows(table, item, origin.place[0]) for item in items if item.startswith("#")] or [
        _rows(table, "#data", 0)
    ]
    if not (filled := [span for span in spans if span]):
        return _BROKEN
    offsets = [table.columns.index(column) for column in columns] or [0, table.whole.width - 1]
    top, bottom = min(span[0] for span in filled), max(span[-1] for span in filled)
    return reference_to(
        table.sheet, Extent(top, table.whole.left + min(offsets), bottom, table.whole.left + max(offsets))
    )


def _rows(table: Table, item: str, own_row: int) -> range:
    whole, body = table.whole, table.body
    return {
        "#all": range(whole.top, whole.bottom + 1),
        "#headers": range(whole.top, body.top),
        "#data": range(body.top, body.bottom + 1),
        "#totals": range(body.bottom + 1, whole.bottom + 1),
        "#this row": range(max(own_row, body.top), min(own_row, body.bottom) + 1),
    }.get(item, range(0))
