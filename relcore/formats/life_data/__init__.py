"""Read tables of field data, with one row for each unit or for a number of identical units.

This is the pipeline of `tables`, with the vocabulary of life data. `terms` has its words, `roles`
gives the columns their roles, `rules` asks about what is unclear, and `observations` reads the
rows.
"""
