"""The code that evaluates each measure."""
