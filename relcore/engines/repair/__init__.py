"""Methods for repaired systems. `contract` is their one signature."""
