"""Interpret the tables of a draft as a model, with a note for every assumption.

This is the pipeline of `tables`, with the vocabulary of models:

1. `sheets` decides what each sheet or text holds.
2. `vocabulary` and `roles` give each column a role, and `rules` asks about what is unclear.
3. `records` reads each row as a node, a link or a component.
4. `network` connects those, and builds the model. `tree` does so for a table of gates.

`reading` runs these steps in order.
"""
