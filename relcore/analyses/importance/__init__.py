"""Which parts and cut sets matter most?

`importance` has the public functions. Each solver returns `ConditionalProbabilities`, and `ratios`
derives every importance measure from those, for reliability and availability alike. The solvers are

- `without_repair`: the exact one, and the choice between it and those in `simulated`;
- `with_repair`: the methods for repaired systems;
- `noncoherent`: fault trees with 'not' or 'xor' gates, with or without repair.

`subsystems` measures each subsystem as a whole, with any of those solvers. `likeliest_cuts` ranks
minimal cut sets, and `gate_probabilities` gives the probability of each gate of a fault tree.
"""
