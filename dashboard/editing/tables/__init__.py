"""A draft as the cells of a table, and typed or pasted cells as changes to it."""
