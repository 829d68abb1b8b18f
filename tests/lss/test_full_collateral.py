"""Identities: collateral that covers every loss leaves no gap, and a trigger that starts too late is no trigger."""

import math

import pytest

import supersenior as ss
from markets import ITRAXX_JAN_2008
from supersenior_udfs import LSS_BREAKDOWN, LSS_PV, MONOLINE_BREAKDOWN


@pytest.mark.parametrize("dynamics", ["jumps=1; spread_vol=30%", "spread_vol=30%; unwind_days=20"])
def test_there_is_no_gap_without_leverage(dynamics):
    parts = dict(LSS_BREAKDOWN(ITRAXX_JAN_2008, 0.06, 0.09, 5, 1, "loss", 0.06, 0, 0.04, None, dynamics))
    assert parts["Trigger probability"] > 0.1
    assert parts["Gap probability"] == parts["Expected gap"] == 0
    trigger = f"{dynamics}; trigger_type=loss; trigger_level=6%"
    outcomes = {row[0]: row[1] for row in MONOLINE_BREAKDOWN(ITRAXX_JAN_2008, 0.06, 0.09, 5, 1, 0.04, None, trigger)}
    assert outcomes["iv. Unwound short"] == 0


def test_a_written_off_tranche_leaves_no_gap_at_a_negative_rate():
    """A loss trigger at the detachment is hit only when nothing is left to be owed."""
    parts = dict(LSS_BREAKDOWN(ITRAXX_JAN_2008, 0.06, 0.09, 5, 1, "loss", 0.09, 0, -0.01, None, "jumps=1"))
    assert parts["Trigger probability"] > 0.01
    assert parts["Gap probability"] == 0


def test_a_table_that_starts_after_the_maturity_is_warned_of():
    def terms(first_year):
        return ITRAXX_JAN_2008, 0.22, 1, 5, 10, "loss", [["From", "Level"], [first_year, 0.05], [7, 0.06]], 0.002, 0.04

    assert LSS_PV(*terms(6)) == pytest.approx(LSS_PV(*terms(6)[:6], 0.999999, 0.002, 0.04), abs=1e-9)
    assert "the loss trigger never applies" in dict(LSS_BREAKDOWN(*terms(6)))["Warnings"]
    assert "never applies" not in dict(LSS_BREAKDOWN(*terms(4)))["Warnings"]
    assert not ss.Trigger.loss(math.inf).starts_after(5)
