"""How much gets through, and to whom."""
