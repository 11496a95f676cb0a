"""Charts of a consecutive k-out-of-n line."""
