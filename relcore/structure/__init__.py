"""What follows from a model's logic alone, whatever the lives of its parts.

`expansion/` turns a model into a `graph.Graph` over independent units, with help from
`derived_lives/` and `markov/` for groups of copies and spares. Everything else here starts from
that graph.

- `structure_function` gives the exact R and 1-R as a function of the parts' probabilities. It
  applies `reduction/` (series and parallel steps), and then builds a binary decision diagram (BDD)
  by frontier search (`bdd/`) or by applying gates (`gates/`).
- `guaranteed_bounds` bounds R with a pruned BDD, where the exact one is too large.
- `paths` lists simple paths. `cut_search` finds minimal cut sets, by choosing among the searches in
  `cuts/`. `search_budget` limits both.
- `widest_path` and `critical_parts` evaluate sampled lives for the simulations.
- `layout/` places the nodes for drawing.

Throughout, p is the probability that a part works and q the probability that it has failed. Both
are always given, because computing one as 1 minus the other would lose digits.
"""
