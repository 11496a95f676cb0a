"""Kim and Choi's three phases: reduction, minimal path sets and inclusion-exclusion.

`engine` has all three; the first is `relcore.structure.reduction`, which other engines share.
`reduction_steps` follows the first phase, and `inclusion_exclusion` the other two.
"""
