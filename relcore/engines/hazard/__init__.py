"""Jun's total hazard over the list of minimal cuts."""
