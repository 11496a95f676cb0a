"""Lee's simulation of lifetimes.

`engine` runs the trials, `part_lives` draws the lives, and `screening` avoids computing most of
them in full. `mttf_tail` allows for lives too long to be sampled, and `life_trial` shows one trial.
The longest-lived path is found by `relcore.structure.widest_path`, and the life with a demand by
`relcore.structure.flow.sampled_states`.

`throughput` samples the flow at one time. Where a shortfall is rare, `bottlenecks` finds its likely
causes, and `tilting` draws the trials towards them.
"""
