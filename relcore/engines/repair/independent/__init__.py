"""Repaired systems whose parts are independent, with any distributions.

Each distinct part becomes a `process`: its p, q and failure intensity over time. `closed_forms`,
`renewal` and `proof_tests` find these, on the polynomials of `piecewise`. `system` puts them
through the structure function, and `over_time` and `long_run` integrate what comes out.
"""
