"""Kim and Choi's three phases: reduction, minimal path sets and inclusion-exclusion.

`engine` runs all three. The first is `relcore.structure.reduction`, which other engines share,
extended by `block_merging`. `polynomial` evaluates the sum of the third. `reduction_steps` shows
the first phase step by step, and `inclusion_exclusion` shows the other two.
"""
