"""Read tables of field data, with one row for each unit or for a number of identical units."""
