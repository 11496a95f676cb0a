"""Yun and Kim's consecutive k-out-of-n:F line under load.

The paper's sum over failure orders is in `paths`, `orders` and `durations`, its simulation in
`monte_carlo`, and its cost model in `costs` and `optimal_k`. `failure_orders` lists its Table 1.
`exact` is the method for long lines, by block equations.
"""
