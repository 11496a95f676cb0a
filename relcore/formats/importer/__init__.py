"""Interpret the tables of a draft as a model, with a note for every assumption.

1. `columns` gives each column a role.
2. `ambiguities` asks or warns about columns whose meaning is unclear.
3. `records` reads each row as a node, a link or a component.
4. `network` connects those, and builds the model.

`reading` runs these steps in order.
"""
