"""The exact method for repaired systems whose parts are independent, with any distributions.

Each distinct part is solved once, as a *component process*: its probabilities p(t) and q(t) of
being up and down, and its failure intensity w(t). The binary decision diagram turns these into the
system's unavailability. The intensity of outages is the sum over the parts of w(t) times the
Birnbaum importance.

If the method cannot solve a model, it raises `Declined` with the reason, and `auto` tries the next.

One part:

- `component_process` defines the interface, and has the processes that have a closed form.
- `schedules` has the times of proof tests and planned stops, and their common period.
- `renewal` solves the renewal equation of a part that is repaired as soon as it fails.
- `downtime` adds a delay to a repair time.
- `proof_tests` has the closed form for tested exponential lives.
- `tested_renewal` solves any other part whose failures stay hidden until a test.
- `calendar_stops` starts any of those again after each planned stop on a calendar.
- `age_replacement` solves a unit that is stopped when it reaches an age.
- `counts` gives a part's state from those of its units, which may be staggered.
- `piecewise` has the piecewise polynomials that the renewal equations are solved with, and
  `kernels` their loops.

The system:

- `system` chooses each part's process, and evaluates the structure function on their states.
- `forward_pass` does that for many times at once, where no importance is wanted.
- `two_states` does it for two states together: for outages at an instant, and unplanned downtime.
- `over_time` integrates the system's figures from time 0 to given times.
- `long_run` averages them over the common period of the schedules.
- `running_costs` counts the parts' failures and stops.
- `method` turns these into the figures that `relcore.engines.repair.contract` asks for.

docs/methods/renewal.md describes the method, its accuracy and its limits.
"""
