"""Convert a model to another kind, or to a file."""
