"""The `rare-event` engine: Jun's total hazard with importance sampling, and no list of cut sets.

`cut_tree` finds the likeliest cut set of each state that a trial reaches, `trials` samples paths
through that tree, `estimates` turns the trials into intervals, and `engine` runs them.
"""
