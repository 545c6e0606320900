"""The four stages, and the work behind them."""
