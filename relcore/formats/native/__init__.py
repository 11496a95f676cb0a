"""relcore's own files: the model file and the designs file."""
