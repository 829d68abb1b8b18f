"""Protection capped by its collateral, with triggers that unwind it: the leveraged super senior, and the monoline.

Start from `value`, which puts a product on a market as `terms` and picks one of three methods:

- `exact`, for the paper's chain, with `future_legs`, `probes`, `trigger_grid`, `top_ups`, `first_passage`, `paths`
  and `unwind_means`;
- `lattice`, for jumps, volatility or a slow unwind;
- `tree`, the paper's own.

`continuous` holds what the first two share, and checks their results. `fair_spread`, `price_range` with its `bounds`,
`structuring`, `trigger_matrix`, and `note` with its `distances` are built on those prices.
"""
