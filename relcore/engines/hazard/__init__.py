"""Jun's total hazard over the list of minimal cut sets.

`kernel` has the steps of a trial, `variance` the recursion for its exact variance, and `engine` the
estimate. `hazard_trial` follows one trial.
"""
