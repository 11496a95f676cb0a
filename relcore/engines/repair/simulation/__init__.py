"""Event simulation of a repaired system.

`plant` turns a network into arrays, with its lives as `tables` and its logic as `reach`. `events`
moves one history on, and `ledger` books what happens. `branches` forces failures, which `guide`
chooses and `long_repairs` lengthens. `kernel` joins them, and `independent` is its shortcut.
`studies` plans a run and `runs` cuts it into chunks. `forecast` says from the `likely_cuts` what a
run should see, and `evidence` weighs the `sums` of runs against that. `method`, `from_new`,
`history` and `downtime` answer.
"""
