"""What follows from the graph alone, whatever the lives."""
