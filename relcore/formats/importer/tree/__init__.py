"""Read a table of gates and events as a fault tree. Its events have the columns of any part."""
