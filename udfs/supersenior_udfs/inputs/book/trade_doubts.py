"""What in a blotter would make a trade's value wrong if it were passed over."""

import re
from datetime import date, timedelta

from supersenior_udfs.cells.block import Cell, is_readable
from supersenior_udfs.cells.numbers import BASIS_POINTS, NUMBER, SIGNED_AMOUNT
from supersenior_udfs.cells.times import date_readings
from supersenior_udfs.tables import contents
from supersenior_udfs.tables.fields import COUPON, MATURITY, NOTIONAL, SIDE, STRIKE
from supersenior_udfs.tables.headings import Kind, word_set
from supersenior_udfs.tables.reading import Use, doubt
from supersenior_udfs.tables.table import Table
from supersenior_udfs.tables.unread import filled_cells, is_named_like, marked_rows, refuse_captions, unread_columns

_DEAD = word_set("cancelled canceled cxl void voided terminated unwound dead rejected deleted closedout")
_END_DATE = re.compile("matur|^mty|scheduledterm|^(termination|end)(date|dt)")
_START_DATE = re.compile("(effective|start|(forward|fwd)start)(date|dt)?")
_TRADE_DATE = re.compile("(trade|deal|execution|inception)(date|dt)|traded(on)?")
_SETTLING = timedelta(days=7)
_SIDE_OF_RISK = re.compile(
    r"\b((buy|bought)\W+(means |is )?long|(sell|sold)\W+(means |is )?short) (risk|credit)"
    r"|\b(side|direction)s? (is |are |refers? )?(of|to|in) (the )?(credit )?risk"
)
_ANOTHERS_SIDE = re.compile(r"(client|counterparty|cpty|dealer)\S* (view|side|perspective|point of view)")
_SOLD = r"\b(sold|sell|sells|seller|written|long (risk|credit))\b"
_POSITIVE_IS_SOLD = re.compile(rf"(\+|positive)((?!neg|minus|bought|buy|[-−,;]).){{0,30}}{_SOLD}")
_USUAL_SIGNS = re.compile(r"neg|minus|bought|buy|short (risk|credit)|\( ?[-−] ?\)|[-−] ?(=|if\b|for\b|ve\b)")


def dead_trades(table: Table, column: int) -> str:
    """A column that marks trades as cancelled, or loans as defaulted, repaid or short, is refused.

    Example: Terminated under Status.
    """
    return marked_rows(table, column, _DEAD)


def coupon_beside_spread(table: Table, column: int) -> str:
    """A trade's standard coupon beside a different Spread is refused, and so is its end date beside a Tenor.

    Example: 100bp under Coupon, beside 225bp under Spread.
    """
    cells = filled_cells(table, column)
    if table.headings[column].kind is not Kind.COUPON or column not in table.candidates(COUPON) or not cells:
        return ""
    is_plain_spread = table.headings[table.index(COUPON)].kind is Kind.SPREAD
    if not (is_plain_spread and contents.coupons(cells)):
        return ""
    paid = table.settled(COUPON, table.index(COUPON)).read
    for own, other in zip(table.cells(column), table.cells(COUPON), strict=True):
        if is_readable(own, NUMBER) and not (is_readable(other, paid) and paid(other) == contents.as_spread(own)):
            return "Spread is taken for what the contract pays; if this is paid, head that column Traded at"
    return ""


def end_date_beside_tenor(table: Table, column: int) -> str:
    """A blotter's tenor is usually the one at inception."""
    cells = filled_cells(table, column)
    is_end_date = _END_DATE.search(table.headings[column].name) and cells and all(map(date_readings, cells))
    is_tenor = table.headings[table.index(MATURITY)].name != "maturity" and not any(
        map(date_readings, table.cells(MATURITY))
    )
    return "a tenor counts from today; head this Maturity if the trades end then" if is_end_date and is_tenor else ""


def forward_start(table: Table, column: int, today: date) -> str:
    """A trade is refused if it starts over a week after both the valuation date and its Trade Date.

    Example: next year under Effective Date.
    """
    if not _START_DATE.fullmatch(table.headings[column].name):
        return ""
    traded = [at for at, heading in enumerate(table.headings) if _TRADE_DATE.fullmatch(heading.name)]
    for row in table:
        cells = table.block.rows[row.place]
        spot = max([today, *(day for at in traded for day in _days(cells[at]))])
        if min(_days(cells[column]), default=today) - spot > _SETTLING and not row.has(STRIKE):
            return "protection runs from today; enter a later start as two opposite trades, one to each date"
    return ""


def _days(cell: Cell) -> list[date]:
    return list(date_readings(cell).values())


def cautions(table: Table, today: date | None) -> dict[int, Use]:
    """By column, a doubt that is reported and not refused, since the book may well have been read as it was meant."""
    has_tenors = any(cell is not None and not _days(cell) for cell in set(table.cells(MATURITY)))
    uses = {}
    if table.has(SIDE) and any(_ANOTHERS_SIDE.search(words) for *_, words in table.captions()):
        uses[table.index(SIDE)] = Use(SIDE.name, note="Taken for your own side, whatever the title.", is_doubtful=True)
    for column in unread_columns(table):
        heading, cells = table.headings[column], filled_cells(table, column)
        is_start = _TRADE_DATE.fullmatch(heading.name) or _START_DATE.fullmatch(heading.name)
        starts = (max(days) for days in map(_days, cells) if days)
        if has_tenors and is_start and any(today is None or today - day > _SETTLING for day in starts):
            uses[column] = doubt("A tenor counts from today. If it should count from this date, give the end date.")
        elif heading.unit == BASIS_POINTS and cells and not (table.has(COUPON) or heading.is_aside):
            uses[column] = doubt("The trades are struck at par. If they pay this, head it Coupon.")
    return uses


def signs_beside_notional(table: Table, column: int) -> str:
    """A column such as Position or Quantity is refused if it is negative where the notional is positive."""
    cells = filled_cells(table, column)
    if not (table.has(NOTIONAL) and is_named_like(NOTIONAL, table.headings[column], cells)):
        return ""
    pairs = zip(table.cells(column), table.cells(NOTIONAL), strict=True)
    figures = [
        (SIGNED_AMOUNT(own), SIGNED_AMOUNT(size))
        for own, size in pairs
        if is_readable(own, SIGNED_AMOUNT) and is_readable(size, SIGNED_AMOUNT)
    ]
    if any(own < 0 < size for own, size in figures) and all(abs(own) in (1, abs(size)) for own, size in figures):
        return "its signs may say which trades are sold; add a Side column of buy and sell"
    return ""


def refuse_sides_of_risk(table: Table) -> None:
    remedy = "makes the sides those of the risk, but they are read as of protection; reverse them, and delete this"
    refuse_captions(table, _SIDE_OF_RISK, remedy)


def refuse_reversed_signs(table: Table) -> None:
    """With no Side, a positive notional is bought, so words that say otherwise are refused.

    Example: "Notional (+ = long risk)".
    """
    texts = list(table.captions())
    if table.has(NOTIONAL):
        texts.append((table.header_row, table.index(NOTIONAL), table.column_name(table.index(NOTIONAL)).lower()))
    is_signed = table.has(NOTIONAL) and any(is_readable(x, NUMBER) and NUMBER(x) < 0 for x in table.cells(NOTIONAL))
    for row, column, words in texts:
        says_sold = re.search(_SOLD, words) and not _USUAL_SIGNS.search(words)
        if _POSITIVE_IS_SOLD.search(words) or (says_sold and (row == table.header_row or not is_signed)):
            remedy = (
                "speaks of protection sold, but a positive notional is bought; drop the signs and add a Side column"
            )
            raise table.block.error_at(row, column, remedy)
