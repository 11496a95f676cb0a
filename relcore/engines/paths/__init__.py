"""Kim and Choi's three phases: reduction, minimal path sets and inclusion-exclusion."""
