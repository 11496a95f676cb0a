"""Networks with capacities and demands."""
