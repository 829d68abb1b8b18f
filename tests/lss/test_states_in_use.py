"""The lattice's pass leaves out states that hold no live path. The expected values come from a pass over them all."""

import pytest

import supersenior as ss
from supersenior.pricing.lss import layers
from supersenior.pricing.lss.barrier import Barrier

QUOTES = [ss.Quote(ss.Tranche(0, 0.06), 3, 0.05, upfront=0.1), ss.Quote(ss.INDEX, 3, 0.012)]
FALLING = ss.Trigger.loss([0.2, 0.05], times=[0, 3], linear=True)
RISING = ss.Trigger.spread([0.02, 0.12], times=[0, 3], linear=True)


@pytest.mark.parametrize("jumps", [0, 0.8])
@pytest.mark.parametrize(
    ("triggers", "top_ups"), [([FALLING, RISING], 0), ([ss.Trigger.mtm(0.03)], 0), ([ss.Trigger.mtm(0.03), FALLING], 1)]
)
def test_a_pass_over_every_state_finds_the_same(monkeypatch, triggers, top_ups, jumps):
    market = ss.Market.from_quotes(QUOTES, rate=0.03, names=30)
    trade = ss.LSS(ss.Tranche(0.15, 0.4), 3, 20, triggers, 0.001, top_ups)

    def figures():
        priced = ss.price(trade, market, ss.Dynamics(jumps=jumps, spread_vol=0.3))
        return priced.value, priced.trigger_probability, priced.annuity, priced.gap_probability

    monkeypatch.setattr(layers, "_watch", layers.Watch)  # with no cache
    found = figures()
    monkeypatch.setattr(Barrier, "states_in_use", lambda barrier, _: [barrier.places.shape[2]] * len(barrier.places))
    assert found == pytest.approx(figures(), rel=1e-6)
