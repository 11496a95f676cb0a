"""Event simulation of a repaired system.

`plant` turns a network into arrays, with its lives as `tables` and its logic as `reach`. `events`
moves one history on, `ledger` books what happens, and `branches` samples rare outages beside it.
`kernel` joins them, `runs` cuts the work into chunks, and `method` makes figures of the `sums`.
"""
