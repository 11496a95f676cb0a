"""Yun and Kim's consecutive k-out-of-n:F line under load.

The paper's sum over the orders of failure is in `paths`, its simulation in `monte_carlo`, and its
cost model in `costs` and `optimal_k`. `failure_orders` lists its Table 1. The method for long lines
is not in the paper: it is in `exact`, `block_equations` and `block_recursion`.
"""
