"""Repaired systems with exponential lives and repairs, as a Markov chain.

`symmetry` finds the interchangeable parts, `groups` gives each set of them its own few states, and
`explore` joins these and the crews' queue into a `chain`. `long_run` and `transient` solve it
without subtraction, `figures` reads the answers off, and `cutting` decides how much is needed.
"""
