"""The exact method for repaired systems whose lives and repairs are all exponential.

Limited crews, idling and the first outage make the parts depend on each other, so the whole system
is solved as one continuous-time Markov chain.

1. `lumping` turns the network into groups of interchangeable parts. Parts with a fixed probability
make it a mixture of several such systems.
2. `relcore.structure.markov` builds and solves the chain of each system, truncated at as few units
down as the accuracy allows.
3. `method` adds up the systems' figures, and writes the notes on their accuracy.
4. `lost_flow` has the flow in each state, for the throughput.
5. `named_chain` lists a small chain with its states in words, for `markov_diagram`.

docs/methods/markov.md describes the method, its accuracy and its limits.
"""
