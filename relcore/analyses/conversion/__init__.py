"""From one kind of model to another, and to a file."""
