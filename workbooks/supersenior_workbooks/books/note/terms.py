"""The one sheet that takes the note's terms, with its price beside them."""

from dataclasses import dataclass
from datetime import date

from supersenior_workbooks.books.note.formulas import lss, note_figure
from supersenior_workbooks.kit import Area, Book, Column, Content, Format, Input, Pane, Result, Table, in_bp, optional
from supersenior_workbooks.market_block import MARKET, MARKET_SETTINGS, add_remarks
from supersenior_workbooks.options_block import DYNAMICS_SETTINGS, FEBRUARY_2025, add_dynamics_note
from supersenior_workbooks.trigger_tables import HOW_TO_READ, INTERPOLATION

TABLE_ROWS = 10
UNNAMED = "To be named"
DATE_OR_YEARS = "[>1000]yyyy-mm-dd;0.0#"
PRICING_SETTINGS = MARKET_SETTINGS | DYNAMICS_SETTINGS | {"interpolation": "interpolation"}
NOTE_SETTINGS = PRICING_SETTINGS | {
    "loss_trigger": "loss_given",
    "spread_trigger": "spread_given",
    "top_ups": optional("top_ups"),
    "top_up": 'IF(N(top_ups)=0,"",top_up)',
}

_FROM = (FEBRUARY_2025.valuation_date, *(date(year, 12, 20) for year in range(2025, 2029)))
_POOL_LOSSES = (0, 0.01, 0.02, 0.03, 0.04)
_SPREADS_BP = (450, 500, 600, 800, 1300)  # with no pool loss; each point of loss takes 4% off
_LOSS_LEVELS = (0.04, 0.05, 0.06, 0.07, 0.08)
_MTM_LEVELS = (0.05, 0.055, 0.06, 0.065, 0.07)
_MTM_COLUMNS = 4
_GAP = "Rows after a blank row in a trigger's table are NOT READ. Close the gap."
_TOO_LATE = "A trigger's table starts after the maturity, so that trigger NEVER APPLIES. Change the table's dates."
_UNDATED = "A term sheet needs dates. Give the valuation date on Market, and a date as the maturity."


@dataclass(frozen=True)
class TriggerTables:
    loss: Table
    spread: Table
    mtm: Table


def add_terms(book: Book) -> TriggerTables:
    purpose = "Everything that the term sheet says, and what it is worth. This sheet is not for the investor."
    # The last column is spare: past a sheet's used columns, LibreOffice 7.4 counts the cells of the last one again.
    sheet = book.sheet("Terms", "The note's terms", purpose, (24, 21, 40, 2, 30, 14, 38, 2, 12, *[9] * 5, 2))
    late = ",".join(
        f'AND({trigger}_typed="table",MIN(INDEX({trigger}_table,0,1))>maturity)'
        for trigger in ("loss", "spread", "mtm")
    )
    sheet.warning(f'IF(OR(N(valuation_date)=0,N(maturity)<1000),"{_UNDATED}",IF(OR({late}),"{_TOO_LATE}",""))', "dates")
    sheet.overflow_warning("loss_table", "spread_table", "mtm_table")
    terms, results, levels = sheet.split(3, 3, 1 + len(_POOL_LOSSES))
    _add_inputs(terms)
    _add_price(book, results)
    _add_help(results)
    tables = _add_tables(levels)
    levels.reserve(1)  # the row under a table must stay blank, and a warning follows
    gaps = "+".join(_gaps(table[0]) for table in (tables.loss, tables.spread, tables.mtm))
    sheet.warning(f'IF({gaps}>0,"{_GAP}","")', "levels read")
    sheet.reading_warning("trigger_tables", "triggers", "market_settings")
    book.settings("note_settings", **NOTE_SETTINGS)
    return tables


def _add_inputs(pane: Pane) -> None:
    pool = f'=IF({FEBRUARY_2025.is_unchanged},"CDX.NA.IG Series 43","{UNNAMED}")'
    pane.heading("The note")
    pane.inputs(
        Input("Issuer", "issuer", UNNAMED, remark="as the term sheet should print it"),
        Input("Reference pool", "reference_pool", pool, remark="type the index that Market quotes"),
        Input("Currency", "note_currency", "USD"),
        Input("Principal", "principal", 50e6, Format.MONEY, "the investor's first collateral", between=(1, 1e13)),
        Input("Maturity", "maturity", date(2029, 12, 20), Format.DATE),
        Input("Attach", "attach", 0.15, Format.PERCENT_1, "of the original pool", between=(0, 1)),
        Input("Detach", "detach", 1, Format.PERCENT_1, "of the original pool", between=(0, 1)),
        Input("Leverage", "leverage", 10, Format.TIMES, "tranche notional over principal", between=(1, 1000)),
        Input("Coupon spread", "coupon_bp", 30, Format.BP, "a year on the principal", between=(0, 100_000)),
    )
    pane.heading("Triggers: the first to be hit unwinds the note")
    pane.inputs(
        Input("Pool loss", "loss_typed", "table", Format.PERCENT, "table, none, or a level such as 5%"),
        Input("Index spread", "spread_typed", "table", remark="table, none, or a level such as 300bp"),
        Input(
            "Market value",
            "mtm_typed",
            "60% of collateral",
            Format.PERCENT,
            "table, none, 6%, or 60% of collateral",
        ),
        INTERPOLATION,
    )
    pane.heading("Top-ups at the market-value trigger")
    pane.inputs(
        Input("Top-ups allowed", "top_ups", 1, Format.INTEGER, "the investor may walk away instead", between=(0, 10)),
        Input("Each top-up", "top_up", 0.5, Format.PERCENT_0, "of the principal", between=(0.01, 10)),
    )


def _add_price(book: Book, pane: Pane) -> None:
    headline = (
        Result("Note price", "=" + note_figure("Note price"), Format.NUMBER, "clean; sold at 100", key=True),
        Result("Bank's margin", "=bank_margin", Format.MONEY, "the value of the protection bought", key=True),
        Result("Fair coupon spread", "=fair_coupon_bp", Format.BP, "at which the margin is nil", key=True),
    )
    pane.heading("The price")
    pane.results(
        headline[0],
        Result(
            headline[1].label,
            f"=principal*leverage*{lss('LSS_PV')}",
            Format.MONEY,
            headline[1].remark,
            name="bank_margin",
            key=True,
        ),
        Result(
            headline[2].label,
            in_bp(f"leverage*{lss('LSS_FAIR_SPREAD')}"),
            Format.BP,
            headline[2].remark,
            name="fair_coupon_bp",
            key=True,
        ),
        Result(
            "Coupon with no gap risk",
            in_bp(f"leverage*TRANCHE_SPREAD(quotes,attach,detach,maturity,{MARKET})"),
            Format.BP,
            "the plain par spread times the leverage",
            name="plain_coupon_bp",
        ),
        Result("Tranche notional", "=principal*leverage", Format.MONEY, name="tranche_notional"),
        Result("Probability of an unwind", "=" + note_figure("Unwind probability"), Format.PERCENT_1, "market-implied"),
    )
    add_dynamics_note(pane)
    add_remarks(pane, "note_remarks", note_figure("Warnings"))

    book.front.heading("The note")
    book.front.results(*headline)
    add_dynamics_note(book.front)


def _add_help(pane: Pane) -> None:
    pane.heading("The tables")
    pane.paragraph(
        f"A trigger uses its table only if you type table beside it. {HOW_TO_READ}\n"
        "The spread and market-value tables may each be a schedule, under Level, or a matrix, with pool losses across "
        "the top. A market-value level is a share of the tranche, or a text such as 60% of collateral."
    )


def _add_tables(pane: Pane) -> TriggerTables:
    """One below another, each under its name, as the `trigger_tables` argument takes them."""

    def table(title: str, corner: str, name: str, *columns: Column) -> Table:
        pane.heading(title)
        return pane.table(Column(corner, _FROM, DATE_OR_YEARS, role="input"), *columns, rows=TABLE_ROWS, name=name)

    def levels(header: Content, cells: tuple[float, ...], code: str) -> Column:
        return Column(header, cells, code, role="input", header_format=Format.PERCENT_1)

    by_loss = (
        levels(loss, tuple(round(spread * (1 - 4 * loss)) for spread in _SPREADS_BP), Format.GENERAL)
        for loss in _POOL_LOSSES
    )
    spare = [levels(None, (), Format.PERCENT)] * (_MTM_COLUMNS - 2)
    tables = TriggerTables(
        table("Loss table", "From", "loss_table", levels("Level", _LOSS_LEVELS, Format.PERCENT)),
        table("Spread table", "From (bp)", "spread_table", *by_loss),
        table("Value table", "From", "mtm_table", levels("Level", _MTM_LEVELS, Format.PERCENT), *spare),
    )
    pane.canvas.define("trigger_tables", pane.used.rows(tables.loss.whole.top - 1))
    return tables


def _gaps(times: Area) -> str:
    return f'SUMPRODUCT(({times.rows(0, times.height - 1)}="")*({times.rows(1)}<>""))'
