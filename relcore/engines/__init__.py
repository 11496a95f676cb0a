"""The engines. `registry` declares them, and `contract` defines the signature that they share."""
