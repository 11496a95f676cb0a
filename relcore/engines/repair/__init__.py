"""Methods for repaired systems. `contract` defines the signature that they share."""
