"""The decision diagram, by frontier search.

`ordering` picks the order of the links and `schedule` turns it into operations on a frontier.
`partitions` (two-way links) or `relations` (anything) steps the frontier's states, and `build`
merges equal ones level by level. `evaluate` and `sensitivity` are passes over the result.
`pruning` keeps only the likeliest states, for bounds.
"""
