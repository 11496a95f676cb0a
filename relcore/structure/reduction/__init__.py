"""Series and parallel reduction, which makes a graph smaller without changing its reliability.

`series_parallel` applies the rules to an `editable_graph`, and `relevance` finds the links that can
be dropped. What was merged is recorded as `blocks`, which gives the probability of each merged
link.
"""
