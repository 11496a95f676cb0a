"""The Markov chain of a system whose lives and repairs are all exponential.

A state says which units run, wait as spares or are down, and in which order units wait for a crew.
The steps, in order:

1. `unit_groups` describes the system as groups of units, and lists the few states of each group.
2. `state_space` combines those states into one chain, up to some number of units down.
3. `error_bounds` solves that chain with `relcore.numerics.markov_chain`, and bounds the error that
the truncation makes in each figure.
4. `truncation` repeats steps 2 and 3 with more units down until the error is small enough.

`pool` applies all this to one part with its spares, with or without repair.
`relcore.engines.repair.markov` applies it to a whole network. docs/methods/markov.md describes the
method, its accuracy and its limits.
"""
