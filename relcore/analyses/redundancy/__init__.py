"""Adding redundancy to a model: a parallel copy of a part, or a spare."""
