"""Connect the records to a network, and check it."""
