"""From what a reader found to a model, with a note on all that is assumed."""
