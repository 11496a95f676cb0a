"""Event simulation of a repaired system.

`plant` turns a network into arrays, with its lives as `tables` and its logic as `reach`. `events`
moves one history on, `ledger` books what happens, and `branches` samples rare outages beside it.
`kernel` joins them, and `independent` is its shortcut. `studies` plans a run, `runs` cuts it into
chunks, `evidence` weighs the `sums` of runs, and `method`, `history` and `downtime` answer.
"""
