"""The BDD of a fault tree, or of a block diagram without loops, built by applying its gates.

- `circuit` turns the graph into gates, and simplifies them.
- `modules` splits the circuit into independent modules.
- `apply` builds each module's BDD, under several variable orders that compete.
- `clustering` finds the orders that follow the shared events.
- `race` lets frontier search compete with all of the above.
- `node_table` has the BDD operations themselves.
- `every_gate` builds the BDDs of all the gates together, to give the probability of each.
"""
