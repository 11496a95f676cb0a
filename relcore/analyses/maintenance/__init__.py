"""The maintenance intervals that are best for the system as a whole.

A *plan* gives each part that is searched an interval, which is infinite if it runs to failure.

- `plans` makes the model of a plan, and gives its exact long-run figure.
- `by_age` finds the best intervals of parts whose stops come at random times.
- `by_calendar` finds those of parts whose stops can stay synchronised with others.
- `search` alternates between the two, and repeats that for the draws of uncertain lives.
- `best_intervals` and `interval_curve` are the public functions.
"""
