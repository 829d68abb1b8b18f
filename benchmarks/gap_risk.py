"""An LSS under other dynamics, against a path simulation of the same accuracy and against the paper's chain."""

import sys
import time
from functools import partial
from pathlib import Path

import numpy as np

from harness import process_cost, report, seconds
from supersenior_udfs import BOOK_PRICE, LSS_PV, LSS_RANGE, RISK_REPORT

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from lss import simulated
from lss.paths import simulate
from markets import ITRAXX_JAN_2008

PATHS, ACCURACY = 40_000, 0.005  # of the protection leg, at two standard errors
DEAL = (ITRAXX_JAN_2008, 0.22, 1, 5, 10, "spread", 0.03, None, 0.04, None)
BOTH = "jumps=1; spread_vol=50%"
HEADER = ["Product", "Attach", "Detach", "Maturity", "Spread", "Leverage", "Trigger type", "Trigger level"]
SENIOR = ((0.12, 0.22), (0.15, 0.3), (0.22, 0.6), (0.22, 1), (0.3, 1))
LEVELS = (("loss", 0.03, 0.1), ("spread", 0.02, 0.05), ("mtm", 0.03, 0.08))


def triggered_book(count: int) -> list[list]:
    """Five-year trades on five tranches, each with its own spread, leverage and trigger."""
    random, rows = np.random.default_rng(7), []
    for place in range(count):
        kind, lowest, highest = LEVELS[place % 3]
        terms = random.uniform(0.001, 0.01), random.uniform(5, 40), kind, random.uniform(lowest, highest)
        rows.append(["lss", *SENIOR[place % 5], 5, *terms])
    return [HEADER, *rows]


def against_a_simulation(name: str, jumps: float, volatility: float) -> None:
    trigger, started = simulated.TRIGGERS[1], time.perf_counter()
    grid = simulated.grid_for(jumps, volatility)
    setting_up = time.perf_counter() - started
    shortfalls = simulate(grid, [trigger], [0], PATHS)[0]
    simulating = time.perf_counter() - started - setting_up
    needed = (2 * shortfalls.std() / grid.protection / ACCURACY) ** 2
    ours = seconds(partial(simulated.breakdown, jumps, volatility, trigger, 0), repeats=3)
    baseline = f"{needed:,.0f} paths, scaled from {PATHS:,}"
    report(f"{name}, 20 names, with the fit", ours, baseline, setting_up + simulating * needed / PATHS)


def against_the_papers_chain() -> None:
    exact = seconds(partial(LSS_PV, *DEAL))
    for settings in ("spread_vol=50%", "jumps=1", BOTH, f"{BOTH}; unwind_days=10"):
        ours = seconds(partial(LSS_PV, *DEAL, settings), repeats=3)
        report(f"`LSS_PV`, {settings}, with the fit", ours, "the paper's chain", exact)

    _, megabytes = process_cost(["-c", f"from supersenior_udfs import *; LSS_RANGE(*{DEAL})"])
    ours = seconds(partial(LSS_RANGE, *DEAL), repeats=3)
    report(f"`LSS_RANGE`, with the fit ({megabytes:.0f} MB)", ours, "the paper's chain", exact)


def against_one_price() -> None:
    """What trades, bumps and names add to one price with jumps and volatility."""
    one, book = seconds(partial(LSS_PV, *DEAL, BOTH), repeats=3), triggered_book(200)
    ours = seconds(partial(BOOK_PRICE, ITRAXX_JAN_2008, book, 0.04, None, BOTH), repeats=1)
    report(f"`BOOK_PRICE`, 200 triggers, {BOTH}", ours, "200 prices from cold", 200 * one)
    ours = seconds(partial(BOOK_PRICE, ITRAXX_JAN_2008, book, 0.04), repeats=3)
    one_by_one = seconds(lambda: [LSS_PV(ITRAXX_JAN_2008, *row[1:4], *row[5:], row[4], 0.04) for row in book[1:]], 3)
    report("`BOOK_PRICE`, 200 triggers, the paper's chain", ours, "a formula for each", one_by_one)
    ours = seconds(partial(RISK_REPORT, ITRAXX_JAN_2008, [HEADER, book[3]], 0.04, None, BOTH), repeats=1)
    report(f"`RISK_REPORT`, {BOTH}", ours, "14 prices from cold", 14 * one)

    everything = f"{BOTH}; unwind_days=10"
    large = *DEAL, f"{everything}; names=500"
    _, megabytes = process_cost(["-c", f"from supersenior_udfs import *; LSS_PV(*{large})"])
    ours, usual = (seconds(partial(LSS_PV, *terms), repeats=1) for terms in (large, (*DEAL, everything)))
    report(f"`LSS_PV`, 500 names, {everything} ({megabytes:.0f} MB)", ours, "125 names", usual)


if __name__ == "__main__":
    against_a_simulation("volatility", 0, 0.5)
    against_a_simulation("jumps and volatility", 1, 0.5)
    against_the_papers_chain()
    against_one_price()
