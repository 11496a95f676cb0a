"""Tables of field data: a row for each unit, or for a count of like units."""
