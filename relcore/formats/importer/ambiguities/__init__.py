"""Find the columns whose meaning is unclear, and ask or warn about them."""
