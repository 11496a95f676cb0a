"""Lee's simulation of lifetimes.

`engine` draws the lives, `mttf_tail` allows for lives too long to be sampled, and `life_trial`
shows one trial. The longest-lived path is found by `relcore.structure.widest_path`.
"""
