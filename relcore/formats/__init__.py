"""Read models and field data from files, and write models to files.

A reader (in `tables`, `graphs`, `open_psa` or `native`) parses one format. Most readers fill a
`FileDraft` with tables of cells, and the `importer` then interprets those tables as a model.
"""
