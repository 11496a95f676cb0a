"""Life distributions from field data, by maximum likelihood.

- `likelihood` has the log likelihood of one family, and finds its maximum with `line_search`.
- `profile_bounds` gives confidence bounds on parameters and on times.
- `posterior` draws parameters, for the analysis of uncertainty.
- `fits` and `probability_paper` have the results.

The public function `fit` is in `analyses/field_data`.
"""
