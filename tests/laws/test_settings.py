"""One block of settings serves a sheet: a key that cannot matter changes nothing, and one that could is never lost."""

import pytest

from markets import ITRAXX_JAN_2008 as QUOTES
from supersenior_udfs import BOOK_PRICE, LSS_MAX_LEVERAGE, LSS_PV, LSS_TREE, TRANCHE_PV, TRANCHE_SPREAD, InputError

DEAL = (QUOTES, 0.22, 1, 5, 10, "mtm", 0.06, "15bp", 0.04, None)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: LSS_TREE(*DEAL, "jumps=1"), "jumps.*not in the paper's tree"),
        (lambda: LSS_PV(*DEAL, "trigger_type=loss"), "is an argument of LSS_PV"),
        (lambda: LSS_PV(*DEAL, "trigger_loss=5%"), "use loss_trigger"),
        (lambda: TRANCHE_PV(QUOTES, 0.22, 1, 5, 0.002, 0.04, None, "side=seller"), "change the result's sign"),
        (lambda: LSS_MAX_LEVERAGE(*DEAL[:4], "loss", 0.05, 0.001, settings="method=tree"), "always exact"),
        (lambda: BOOK_PRICE(QUOTES, "product=index; maturity=5", settings="deleverage_prob=0.5"), "in the trades"),
        (lambda: TRANCHE_SPREAD(QUOTES, 0.22, 1, 5, 0.04, None, "jumps=lots"), "jumps"),
    ],
)
def test_a_key_that_could_matter_is_refused(call, words):
    with pytest.raises(InputError, match=f"^settings .*{words}"):
        call()


def test_a_default_asks_for_nothing():
    trade = "product=index; maturity=5; spread=100bp"
    assert BOOK_PRICE(QUOTES, trade, 0.04, None, "method=exact") == BOOK_PRICE(QUOTES, trade, 0.04)
    assert LSS_TREE(*DEAL, "jumps=0; spread_vol=0") == LSS_TREE(*DEAL)


@pytest.mark.parametrize(
    "typed",
    ["tail recovery=20%; index basis=5bp", "Tail Recovery = 20%, index basis=5bp", "tail recovery=20% index basis=5bp"],
)
def test_a_key_may_be_typed_in_words(typed):
    spread = (QUOTES, 0.6, 1, 5, 0.04, None)
    assert TRANCHE_SPREAD(*spread, typed) == TRANCHE_SPREAD(*spread, "tail_recovery=20%; index_basis=5bp")
    assert TRANCHE_SPREAD(*spread, typed) != TRANCHE_SPREAD(*spread)


def test_a_trade_may_be_typed_with_its_columns_names():
    terms = "product=lss; tranche=22-100%; maturity=5; leverage=10; spread=15bp; trigger type=mtm; trigger level=6%"
    assert BOOK_PRICE(QUOTES, terms, 0.04)[1][1] == pytest.approx(LSS_PV(*DEAL), abs=1e-10)


def test_only_a_misspelling_gets_a_hint():
    with pytest.raises(InputError, match="nearest is jumps"):
        TRANCHE_SPREAD(QUOTES, 0.22, 1, 5, 0.04, None, "jumsp=1")
    with pytest.raises(InputError, match="is not a setting; correct it"):
        TRANCHE_SPREAD(QUOTES, 0.22, 1, 5, 0.04, None, "gaps=1")
