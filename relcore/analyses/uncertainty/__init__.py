"""The uncertainty in the parts' data, propagated to the system by sampling.

`draws` samples the uncertain lives. Each measure solves the system for every draw, in
`reliability/drawn_reliability.py` and `repair/drawn_availability.py`. `propagation` turns those
figures into bands, and ranks the lives.
"""
