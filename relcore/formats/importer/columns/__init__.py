"""Assign a role to each column of a table, from the options, the heading and the values."""
