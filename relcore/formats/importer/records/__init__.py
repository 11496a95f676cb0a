"""Read the rows of a table as records of nodes, links and components."""
