"""How communities agree on a draw, and open its seed."""
