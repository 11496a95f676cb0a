"""The Markov chain of a system of exponential units."""
