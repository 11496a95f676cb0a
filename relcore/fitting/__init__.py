"""Lives from field data, by maximum likelihood."""
