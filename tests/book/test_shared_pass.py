"""A book's triggers are solved together. The expected values are identities: each trade priced alone."""

import numpy as np
import pytest

import supersenior as ss
from supersenior.book.marks import Deal, Valuer

QUOTES = [ss.Quote(ss.Tranche(0, 0.03), 5, 0.05, upfront=0.31), ss.Quote(ss.INDEX, 5, 0.0077)]
MARKETS = {
    "fitted": lambda: ss.Market.from_quotes(QUOTES, rate=0.04),
    "tabled": lambda: ss.Market.from_intensities([(125 - k) * (0.004 + 0.0035 * k) for k in range(125)], rate=0.03),
}


def varied_trades():
    """More than fit in one pass, with every kind of trigger, top-ups, and triggers that are hit or out of reach."""
    random = np.random.default_rng(3)
    triggers = [
        lambda: ss.Trigger.loss(random.uniform(0.02, 0.1)),
        lambda: ss.Trigger.spread(random.uniform(0.015, 0.05)),
        lambda: ss.Trigger.mtm(random.uniform(0.02, 0.08)),
        lambda: ss.Trigger.loss([0.03, random.uniform(0.04, 0.08)], times=[0, 1.3]),
        lambda: [ss.Trigger.mtm(random.uniform(0.02, 0.05)), ss.Trigger.spread(0.03)],
    ]
    trades = []
    for number in range(45):
        tranche, maturity = ss.Tranche(*[(0.12, 0.22), (0.22, 1)][number % 2]), [5, 0.3, 3.1][number % 3]
        top_ups = number % 4 if number % 5 in (2, 4) else 0
        trades.append(ss.LSS(tranche, maturity, random.uniform(8, 40), triggers[number % 5](), 0.002, top_ups))
    senior = ss.Tranche(0.15, 0.3)
    return [
        *trades,
        ss.LSS(senior, 5, 10, ss.Trigger.spread(0.0001), 0.002),
        ss.LSS(senior, 5, 10, ss.Trigger.loss(0.99), 0.002),
        ss.LSS(senior, 5, 10, None, 0.002),
        ss.Monoline(senior, 5, 20, ss.Trigger.loss(0.05), spread=0.001, deleverage_prob=0.3, deleveraged_leverage=5),
    ]


@pytest.mark.parametrize("name", MARKETS)
def test_each_trade_gets_the_very_figures_that_it_would_alone(name):
    trades, market = varied_trades(), MARKETS[name]()
    alone = [(priced.value, priced.trigger_probability) for priced in (ss.price(trade, market) for trade in trades)]
    for chosen in (slice(None), slice(None, None, -3)):
        marks = Valuer(market).marks([Deal(trade) for trade in trades[chosen]])
        assert [(mark.value, mark.trigger_probability) for mark in marks] == alone[chosen]


def test_a_trade_that_fails_in_a_shared_pass_fails_alone():
    market, senior = MARKETS["fitted"](), ss.Tranche(0.22, 1)
    trades = [ss.LSS(senior, maturity, 10, ss.Trigger.loss(0.06), 0.002) for maturity in (3, 12, 5)]
    short, too_long, usual = ss.Book([ss.Position(trade) for trade in trades]).price(market)
    assert too_long.error
    assert (short.price, usual.price) == (ss.price(trades[0], market).value, ss.price(trades[2], market).value)
