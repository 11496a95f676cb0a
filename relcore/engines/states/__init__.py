"""Park et al.'s enumeration of all states.

`truth_table` judges the states, `engine` adds up their probabilities, and `state_table` writes out
the paper's three matrices.
"""
