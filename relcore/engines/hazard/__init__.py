"""Jun's total hazard estimator, which works on the list of minimal cut sets.

`kernel` has the steps of one trial, and `trials` runs many. `variance` finds the estimator's exact
variance, `intervals` the confidence intervals, and `engine` puts them together. `hazard_trial`
shows one trial step by step.
"""
