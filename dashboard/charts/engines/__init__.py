"""Charts that compare the engines: their results, convergence, effort and variance ratios."""
