"""Redundancy allocation: how many copies of each part to buy, and of which unit type.

A design *dominates* another if it costs no more and is at least as reliable. The designs that no
other dominates are the *Pareto front*, and the best design for any budget or target is on it.
In this package, p and q are the probabilities that a part or a module works and that it has failed.

- `problem` lists each part's options, and states the budget or the target.
- `designs` makes the model of a design.
- `independent` solves a system of independent parts, in up to three passes of `search`.
- `decomposition` splits the structure function into independent modules, and `search` finds the
  front of each module from the fronts of its members. It uses `pareto_fronts` for series and
  parallel modules, and `dominance` for the others.
- `exhaustive` evaluates every design in turn, for parts that depend on each other.
- `life_cycle` uses these to find the least sum of the purchase and the running cost.
- `allocate` is the public function.
"""
