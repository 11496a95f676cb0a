"""From an exact R(t), or from sampled lives, to points, MTTF, B-life and hazard rate."""
