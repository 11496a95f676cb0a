"""Lee's simulation of lifetimes.

`engine` draws the lives, and `life_trial` follows one trial. The longest-lived path is found by
`relcore.structure.widest_path`.
"""
