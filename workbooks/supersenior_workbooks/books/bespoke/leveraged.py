"""The pool as a market, and the leveraged super senior on the tranche."""

from supersenior_workbooks.books.bespoke.formulas import ON_MARKET, ON_PAPERS_CHAIN, TRANCHE, item
from supersenior_workbooks.kit import Book, Chart, Column, Format, Input, Pane, Result, Row, Series, in_bp
from supersenior_workbooks.options_block import add_dynamics_note

_TRIGGERS = ("loss", "spread", "mtm")
_LEVEL = 'IF(trigger_type="spread",spread_level_bp/10000,IF(trigger_type="loss",loss_level,mtm_level))'
_TERMS = f"losses,{TRANCHE},leverage,trigger_type,trigger_level"
_WITH_DYNAMICS = "zero_rates,model_recovery,trigger_settings"
_HIT = "The trigger is hit already, so the trade unwinds today. Raise its level if that is not meant."
_DYNAMICS = ("Floor", "Contagion", "Contagion with volatility", "Jumps", "Jumps with volatility", "Ceiling")
_TRANCHES, _COLUMNS = 24, 22


def add_leveraged(book: Book) -> None:
    purpose = "The same tranche with leverage, on a loss model that is fitted to the pool."
    sheet = book.sheet("LSS", "Leveraged super senior", purpose, (24, 14, 14, 14, 2, 28, 14, 14, 44))
    left, right = sheet.split(4, 4)
    sheet.named_call("trigger_level", _LEVEL)
    _add_terms(left)
    _add_prices(right)
    sheet.warning(f'IFERROR(IF(watched_today>=trigger_level,"{_HIT}",""),"")', "trigger")
    remarks = item("Warnings", f"TRANCHE_BREAKDOWN(losses,{TRANCHE},0,{ON_MARKET})")
    sheet.warning(f'IFERROR(IF({_is_about_the_pool(remarks)},"The loss model warns: "&{remarks}&".",""),"")', "pool")
    add_dynamics_note(sheet, ON_PAPERS_CHAIN)
    _add_range(sheet)
    _add_losses(book)


def _is_about_the_pool(remarks: str) -> str:
    """An index basis, or a maturity between the table's, is no cause for a warning."""
    found = (f'ISNUMBER(FIND("{words}",{remarks}))' for words in ("matures early", "lumpy", "from the copula"))
    return f"OR({','.join(found)})"


def _add_terms(pane: Pane) -> None:
    pane.heading("Terms")
    pane.inputs(
        Input("Leverage", "leverage", 10, Format.TIMES_1, "tranche notional over collateral", between=(1, 1000)),
        Input("Trigger", "trigger_type", "loss", remark="which of the three below", choices=_TRIGGERS),
        Input("Loss trigger", "loss_level", 0.09, Format.PERCENT_1, "the pool's loss", between=(0, 1)),
        Input("Spread trigger", "spread_level_bp", 600, Format.BP_0, "the pool's spread, in bp", between=(1, 10_000)),
        Input("Market-value trigger", "mtm_level", 0.06, Format.PERCENT_1, "the plain tranche's value", between=(0, 1)),
    )


def _add_prices(pane: Pane) -> None:
    pane.heading("To the protection buyer")
    parts = f"LSS_BREAKDOWN({_TERMS},spread_paid_bp/10000,{_WITH_DYNAMICS})"
    fair = in_bp(f"LSS_FAIR_SPREAD({_TERMS},{_WITH_DYNAMICS})")
    pane.results(
        Result("Par spread without leverage", "=model_spread_bp", Format.BP, "in the loss model"),
        Result("Fair spread", fair, Format.BP, "on the tranche notional", name="lss_spread_bp", key=True),
        Result("Fair spread on the collateral", "=leverage*lss_spread_bp", Format.BP_0),
        Result(
            "Value",
            f"=notional*LSS_PV({_TERMS},spread_paid_bp/10000,{_WITH_DYNAMICS})",
            Format.MONEY,
            "at the spread paid on Deal",
            key=True,
        ),
        Result("Probability of unwinding", f"={item('Trigger probability', parts)}", Format.PERCENT_1),
        Result("The trigger stands today at", f"={item('Watched today', parts)}", Format.PERCENT, name="watched_today"),
    )


def _add_range(sheet: Pane) -> None:
    """Shown by lookups, so that it is in basis points and keeps its rows in a host that does not spill."""
    sheet.heading("The range: other dynamics that give the same tranche prices")
    call = f"LSS_RANGE({_TERMS},spread_paid_bp/10000,zero_rates,model_recovery,range_settings)"

    def column(header: str, place: int, code: str, scale: str = "", span: int = 1) -> Column:
        def cell(row: Row) -> str:
            return f"={scale}VLOOKUP({row[0]},{call},{place},FALSE)"

        return Column(header, cell, code, span=span, align="left" if code == Format.GENERAL else None)

    table = sheet.table(
        Column("Dynamics", _DYNAMICS),
        column("Fair spread", 3, Format.BP, "10000*"),
        column("Value", 2, Format.MONEY, "notional*"),
        column("Protection kept", 5, Format.PERCENT_0),
        column("Note", 8, Format.GENERAL, span=5),
    )
    sheet.note("Protection kept is the share of the plain protection leg that is left.")
    spreads = Series("Fair spread", table["Dynamics"], table["Fair spread"])
    chart = Chart("Fair spread by dynamics", "Dynamics", "Fair spread", [spreads], kind="column", y_format=Format.BP_0)
    sheet.charts(chart, rows=13)


def _add_losses(book: Book) -> None:
    """Its columns depend on the maturities, so it has a sheet of its own, and the recovery is looked up by heading."""
    purpose = "Expected losses that are free of arbitrage, and near the copula's."
    # From the eighth on, a column may be an index basis, whose heading gives its years to twelve digits.
    sheet = book.sheet("Losses", "The pool as a market", purpose, (*[11] * 7, *[16] * (_COLUMNS - 7)))
    sheet.results(Result("Recovery", '=HLOOKUP("Recovery",losses,2,FALSE)', Format.PERCENT, name="model_recovery"))
    sheet.heading("Expected loss of each tranche, by date")
    formats = [Format.PERCENT] * _COLUMNS
    table = sheet.padded_spill("deal_market", _TRANCHES + 1, formats, name="losses", may_be_narrower=True)
    heading = table.cell(0).across
    sheet.highlight(table.rows(1), f'OR({heading}="Names",{heading}="Defaults")', {"num_format": "0"})
    sheet.note("Gap to copula is how far each tranche's last expected loss is from the copula's, as a share of that.")
