"""The decision diagram of a fault tree or a block diagram without loops, by applying its gates.

`circuit` simplifies the logic and `modules` splits it into independent parts. For each, `orders`
proposes variable orders, and `apply` builds the diagram under each of them in turn until one ends.
"""
