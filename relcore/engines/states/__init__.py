"""Park et al.'s enumeration of all the states of the parts.

`engine` finds the states in which the system works and adds up their probabilities. `state_table`
writes out the paper's three matrices.
"""
