"""The risk committee's page: the range of values, the investor's risk, scenarios and the hedge."""

from functools import partial

from supersenior_workbooks.books.note.formulas import DEFAULTS, RISK_PREMIUMS, SPREAD_MOVES_BP, note_figure
from supersenior_workbooks.books.note.terms import UNNAMED
from supersenior_workbooks.books.note.workings import RANGE_ROWS, Workings
from supersenior_workbooks.kit import Book, Chart, Column, Format, Pane, Result, Row, Series, styles
from supersenior_workbooks.options_block import add_dynamics_note

_TABLE, _CHART = (27, 13, 12, 12, 12), (28, 14, 20)
_INVESTOR_S_RISKS = (
    ("Unwind probability", Format.PERCENT),
    ("Principal loss probability", Format.PERCENT),
    ("Expected principal loss", Format.PERCENT),
    ("Expected top-ups", Format.PERCENT),
    ("Expected life", '0.00" years"'),
    ("Expected return", Format.PERCENT),
)


def committee_sheet(book: Book) -> Pane:
    purpose = "For the risk committee: what the note is worth to the bank, and what it may cost the investor."
    return book.sheet("Committee", "The note's value and risk", purpose, (*_TABLE, 2, *_CHART))


def add_committee(sheet: Pane, workings: Workings, smile: Chart) -> None:
    pool = f'IF(reference_pool="{UNNAMED}","a pool to be named",reference_pool)'
    sheet.note(
        f'=leverage&" times "&ROUND(100*attach,3)&"–"&ROUND(100*detach,3)&"% of "&{pool}&", paying "&'
        'ROUND(coupon_bp,2)&" bp. Amounts are in "&note_currency&". Market: "&market_name&"."'
    )
    _add_value(*_section(sheet, "Value and hedge"), smile)
    _add_range(*_section(sheet, "The range: dynamics that all fit the same tranche quotes"))
    _add_investor(*_section(sheet, "The investor's risk"), workings)
    _add_scenarios(*_section(sheet, "The bank's profit if the market moves today, before hedges"), workings)


def _section(sheet: Pane, title: str) -> tuple[Pane, Pane]:
    sheet.heading(title)
    left, right = sheet.split(len(_TABLE), len(_CHART))
    return left, right


def _add_value(left: Pane, right: Pane, smile: Chart) -> None:
    def risk(header: str) -> str:
        return f'=HLOOKUP("{header}",risk_table,2,FALSE)'

    left.results(
        Result("Note price", "=" + note_figure("Note price"), Format.NUMBER, "on a principal of 100", key=True),
        Result("Bank's margin", "=bank_margin", Format.MONEY, "if the note is sold at 100", key=True),
        Result("Fair coupon spread", "=fair_coupon_bp", Format.BP, "at which the margin is nil"),
        Result("Spread delta", risk("Spread delta"), Format.MONEY, "gain if the index widens 1 bp"),
        Result("Index hedge", risk("Index hedge"), Format.MONEY, "index protection to sell against that", key=True),
        Result("Jump to default", risk("Jump to default"), Format.MONEY, "gain on one default, before hedges"),
        Result("Jumps", "=N(jumps_used)", Format.PERCENT_0, "0 is one default at a time"),
        Result("Spread volatility", "=N(spread_vol_used)", Format.PERCENT_0, "between defaults"),
        Result("Error over the options", "=option_error_bp", Format.BP, "of premium, as a root mean square"),
    )
    add_dynamics_note(left)
    right.charts(smile, rows=12)


def _add_range(left: Pane, right: Pane) -> None:
    def figure(header: str, factor: object, row: Row) -> str:
        found = f'INDEX(range_table,{row.index + 2},MATCH("{header}",INDEX(range_table,1,0),0))'
        return f"=IF(ISTEXT({found}),{found},{factor}*{found})"

    table = left.table(
        Column("Dynamics", lambda row: f"=INDEX(range_table,{row.index + 2},1)", align="left"),
        Column("Bank's margin", partial(figure, "Value", "tranche_notional"), Format.MONEY),
        Column("Fair coupon spread", partial(figure, "Fair spread", "10000*leverage"), Format.BP),
        Column("Protection kept", partial(figure, "Protection kept", 1), Format.PERCENT_0),
        Column("Option volatility", partial(figure, "Option volatility", 1), Format.PERCENT_0),
        rows=RANGE_ROWS,
    )
    left.canvas.heighten(table.whole.top, 40)
    left.highlight(table.body, '{cell}="none"', styles.FAINT)
    left.note(
        "Believe the rows whose six-month option volatility is near the market's. Contagion is the paper's model, and "
        "flatters the bank. With options pasted, Jumps with volatility is the price above. Other models that fit the "
        "same options give other prices, so reserve against part of this range."
    )
    coupons = [Series("Fair coupon spread", table[0], table[2], greyed=(0, RANGE_ROWS - 1))]
    chart = Chart("The fair coupon spread", "Dynamics", "bp a year", coupons, kind="column", y_bounds=(0, None))
    right.charts(chart, rows=12)


def _add_investor(left: Pane, right: Pane, workings: Workings) -> None:
    labels, formats = zip(*_INVESTOR_S_RISKS, strict=True)
    places = range(len(RISK_PREMIUMS))
    premiums = left.reserve(1, in_gap=True)
    left.canvas.write(premiums.columns(0, 2), "Risk premium", styles.CELL)
    for place, premium in zip(places, RISK_PREMIUMS, strict=True):
        cell = premiums.cell(0, 2 + place)
        left.canvas.write(cell, premium, styles.INPUT if place else styles.CELL, Format.TIMES)
        left.canvas.define(f"risk_premium_{place + 1}", cell)
    columns = (
        Column("=" + note_figure("Figures", place), [f"={note_figure(label, place)}" for label in labels], formats)
        for place in places
    )
    table = left.table(Column("To maturity, as shares of the principal", labels, span=2), *columns)
    left.canvas.heighten(table.whole.top, 40)
    left.note(
        "The risk premium is the market's rate of default over the real world's, and is your assumption. The return is "
        "a year, above the collateral's interest and after expected losses. None of this is a rating."
    )
    points = workings.unwinds
    series = [Series(points.header.column(1 + place), points[0], points[1 + place]) for place in places]
    chart = Chart("The probability of an unwind so far", "Years", "Probability", series, y_format=Format.PERCENT_0)
    right.charts(chart, rows=12)


def _add_scenarios(left: Pane, right: Pane, workings: Workings) -> None:
    def profit(place: int, row: Row) -> str:
        return f"={workings.profits.cell(row.index, place)}"

    def hedged(row: Row) -> str:
        return f'={row[1]}-{row[0]}*HLOOKUP("Spread delta",risk_table,2,FALSE)'

    defaults = left.reserve(1, in_gap=True)
    left.canvas.write(defaults.cell(0), "Defaults today", styles.CELL)
    for place, count in enumerate(DEFAULTS):
        left.canvas.write(defaults.cell(0, 1 + place), count, styles.INPUT if place else styles.CELL)
    left.canvas.define("scenario_defaults", defaults.columns(1, len(DEFAULTS)))
    table = left.table(
        Column("Index move (bp)", SPREAD_MOVES_BP, "+#,##0;-#,##0;0", role="input", name="spread_moves_bp"),
        Column("No default", partial(profit, 0), Format.MONEY),
        Column("With defaults", partial(profit, 1), Format.MONEY),
        Column("No default, less the spread delta", hedged, Format.MONEY, span=2),
    )
    left.canvas.heighten(table.whole.top, 40)
    left.note(
        "All spreads move together, and the survivors' stay still after a default. Where a trigger is hit, the profit "
        "is that of the unwind. The last column is what a linear hedge would leave."
    )
    series = [Series(table.header.column(place), table[0], table[place], "line+markers") for place in (1, 2)]
    chart = Chart("Profit", "Move in the index (bp)", "Millions", series, y_format="#,##0,,")
    right.charts(chart, rows=12)
