"""The exact method for repaired systems whose parts are independent, with any distributions.

Each distinct part is solved once, as a *component process*: its probabilities p(t) and q(t) of
being up and down, and its failure intensity w(t). The binary decision diagram turns these into the
system's unavailability. The intensity of outages is the sum over the parts of w(t) times the
Birnbaum importance.

If the method cannot solve a model, it raises `Declined` with the reason, and `auto` tries the next.

One part:

- `component_process` defines the interface, and has the processes that have a closed form.
- `renewal` solves the renewal equation of a part that is repaired as soon as it fails.
- `proof_tests` solves a part whose failures stay hidden until a test.
- `piecewise` has the piecewise polynomials that those two compute with, and `kernels` their
  compiled loops.

The system:

- `system` chooses each part's process, and evaluates the structure function on their states.
- `over_time` integrates the system's figures from time 0 to given times.
- `long_run` averages them over the common period of the proof tests.
- `method` turns these into the figures that `relcore.engines.repair.contract` asks for.

docs/methods/renewal.md describes the method, its accuracy and its limits.
"""
