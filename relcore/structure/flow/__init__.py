"""How much a network carries: capacities, demands and the maximum flow.

- `flow_graph` has the capacities of a graph's nodes and links, in the whole numbers of `steps`.
- `max_flow` finds the flow in one state of the parts after another.
- `terms` writes the flow as a tree of sums and minima, after series and parallel reduction, and
  `mesh` solves what does not reduce, by frontier search. Each term is a decision diagram.
- `levels` evaluates that tree for the probability of each flow, and `threshold` turns it into the
  BDD of "the flow meets every demand".

docs/methods/capacity.md describes the methods and their limits.
"""
