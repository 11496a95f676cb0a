"""The binary decision diagram (BDD) of a network, built by frontier search.

The links are processed one at a time. The frontier is the set of nodes that have both processed and
unprocessed links. Two outcomes of the processed links that connect the frontier in the same way are
equivalent, so they share one BDD node. The size of the BDD therefore grows exponentially with the
width of the frontier, but only linearly with the length of the network.

- `ordering` chooses the order of the links, and `schedule` turns it into operations on the
  frontier.
- `partitions` (two-way links) or `reachability` (one-way links and votes) computes the next states.
- `levels` merges equal states, `build` keeps the search in its budget, and `diagram` is the result.
- `pruning` keeps only the likeliest states, for guaranteed bounds.
- `evaluate` and `sensitivity` are passes over a finished BDD, including one from `gates/`.
- `every_sink` finds, from one BDD, the probability that each of many nodes is reached.
"""
