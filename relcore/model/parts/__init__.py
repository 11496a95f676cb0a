"""A part and its fields: proof tests, spares, alternative parts and common causes."""
