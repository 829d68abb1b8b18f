"""The index's level as a run gives it beside the tranches: which figures are that, and what they come to."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from supersenior.market.tranche import INDEX
from supersenior_udfs.cells.numbers import BASIS_POINTS, PERCENT, SPREAD
from supersenior_udfs.cells.times import Term
from supersenior_udfs.inputs.chain.run_entries import Entry
from supersenior_udfs.inputs.chain.run_prices import at_price, terms_of
from supersenior_udfs.inputs.chain.run_quotes import Source, Stated, Terms
from supersenior_udfs.tables.figures import Figure
from supersenior_udfs.tables.headings import Kind
from supersenior_udfs.tables.levels import Level
from supersenior_udfs.tables.table import Table
from supersenior_udfs.tables.unread import counts_rows

_WIDEST_REFS = 1.25  # tranches may be quoted at different Refs, but not further apart than this ratio


class Priced(NamedTuple):
    """`ref` is the index's level that a tranche was quoted at, where the index has a quote of its own too."""

    entry: Entry
    terms: Terms
    ref: Terms | None = None


def with_refs(table: Table, stated: Sequence[Stated], refs: Sequence[Entry]) -> Iterator[Priced]:
    """A Ref is the index's quote where a maturity has no other. Beside one, it is what the tranches were quoted at."""
    structures: dict[Term, list[Stated]] = {}
    for quote in stated:
        structures.setdefault(quote.entry.maturity.when, []).append(quote)
    columns = {ref.figures[0].column for ref in refs if ref.row in table.rows}
    numbering = {column for column in columns if numbers_the_rows(column, refs, structures)}
    refs = [ref for ref in refs if not (ref.row in table.rows and ref.figures[0].column in numbering)]
    for ref in refs:  # a maturity may have an index level and no tranches
        structures.setdefault(ref.maturity.when, [])
    for when, structure in structures.items():
        has_index = any(quote.entry.tranche == INDEX for quote in structure)
        own = [ref for ref in refs if ref.maturity.when == when]
        _refuse_differing_refs(table, own, _WIDEST_REFS if has_index else 1.0)
        levels = {ref.row: index_level(ref, structure or stated[:1]) for ref in (own if has_index else own[:1])}
        first = next(iter(levels.values()), None)
        for quote in structure:
            is_moved = has_index and quote.entry.tranche != INDEX
            yield Priced(quote.entry, quote.terms, levels.get(quote.entry.row, first) if is_moved else None)
        if first and not has_index:
            yield Priced(own[0], first)


def numbers_the_rows(column: int, refs: Sequence[Entry], structures: dict[Term, list[Stated]]) -> bool:
    """A Ref or Index column only numbers the rows if its figures all differ and none is a likely level.

    Example: 1, 2, 3 are row numbers, and 77, 770, 77 is refused.
    """
    figures = [(ref.maturity.when, f) for ref in refs for f in ref.figures if f.column == column]
    numbers = [figure.number for _, figure in figures]
    if any(figure.unit or not figure.number.is_integer() for _, figure in figures) or len(numbers) < 2:
        return False
    if len({(when, figure.number) for when, figure in figures}) < len(figures):
        return False
    has_one_a_maturity = len({when for when, _ in figures}) == len(figures)
    if counts_rows(numbers) and (numbers[0] < 5 or (numbers[0] % 100 < 2 and not has_one_a_maturity)):
        return True
    if has_one_a_maturity:
        return False
    return min(numbers) < 5 or not any(could_be_the_index(structures.get(when, ()), f) for when, f in figures)


def _refuse_differing_refs(table: Table, refs: Sequence[Entry], widest: float) -> None:
    first = refs[0].figures[0] if refs else None
    for figure in (ref.figures[0] for ref in refs):
        if first and figure.column == first.column:
            low, high = sorted((first.as_spread, figure.as_spread))
            if high > widest * low + 1e-12 and high > low:
                remedy = (
                    f"is read as the index's level, but differs from row {first.row + 1}; give one level for each "
                    "maturity, or leave this column out of the range"
                )
                raise table.block.error_at(figure.row, figure.column, remedy)


def could_be_the_index(structure: Sequence[Stated], figure: Figure) -> bool:
    """It is about the sum of its tranches, some of which may not be quoted."""
    index = [quote.par_spread for quote in structure if quote.entry.tranche == INDEX]
    least = index[0] if index else sum(quote.entry.tranche.width * quote.par_spread for quote in structure)
    return 0.7 * least < figure.as_spread < (1.5 if index else 4) * least


def index_level(entry: Entry, structure: Sequence[Stated]) -> Terms:
    """A Ref of 5 or more is a spread in bp. From 60 to 135 it is a price if the tranches are, or if it is so headed.

    Example: Ref 77 is 77bp, and Ref 106.5 beside high-yield prices is an upfront of −6.5%.
    """
    habits, as_prices = structure[0].habits, structure[0].is_among_prices
    level = Level.of(habits.run.table.block, entry.figures, Kind.SPREAD, None, Kind.PRICE)
    if level is None or any(figure.kind is Kind.UPFRONT for figure in entry.figures):
        return terms_of(Stated(entry, habits, is_among_prices=as_prices))
    lead = level.lead
    if not lead.unit and lead.kind is not Kind.SPREAD and 60 < lead.number < 135:
        own = Stated(replace(entry, figures=[f for f in entry.figures if f.kind is Kind.COUPON]), habits).coupon
        coupons = {own.mid} if own else {q.terms.running for q in structure if q.terms.upfront and q.terms.running}
        if (as_prices or lead.kind is Kind.PRICE) and len(coupons) == 1:
            return at_price(level, coupons.pop(), PERCENT)
        if lead.kind is Kind.PRICE or (len(structure) > 1 and all(q.terms.running == 0.05 for q in structure)):
            raise level.error("could be the index's price or its spread; head it Index Price or Index Spread (bp)")
    if not lead.unit and 0.25 < lead.number < 5:
        raise level.error("could be in percent or in bp; put (bp) or (%) in its heading")
    unit = BASIS_POINTS if not lead.unit and lead.number >= 5 else ""
    market = level.read(SPREAD, unit)
    return Terms(0.0, market.mid, market, (Source(level.used, "index spread", unit),))
