"""Life distributions from field data, by maximum likelihood.

- `observations` has the data as arrays.
- `condensed` chooses a few rows of large data that stand for all of them.
- `likelihood` has the log likelihood of one family, and finds its maximum with `line_search`.
- `profile_bounds` gives confidence bounds on parameters and on times.
- `failure_free_time` extends both to the three-parameter Weibull.
- `goodness_of_fit` tests a fit, and `plotting_positions` estimates without a family.
- `posterior` draws parameters, for the analysis of uncertainty.
- `fits` and `probability_paper` have the results.

The public function `fit` is in `analyses/field_data`.
"""
