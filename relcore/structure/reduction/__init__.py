"""Series and parallel reduction."""
