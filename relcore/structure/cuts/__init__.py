"""The searches for minimal cut sets. `structure/cut_search.py` chooses among them.

- `boundary` and `branching` enumerate all the minimal cut sets of a network.
- `zdd` holds them all as a zero-suppressed decision diagram, and `families` counts and ranks them
  from it.
- `lawler` and `integer_program` find the likeliest ones first.
- `single_points` finds those of one part.

`flow_network` and `min_cut` find the one likeliest cut as a minimum cut, for `lawler` and for the
"rare-event" engine. `heuristic_cut` finds a likely cut where that would be too slow.
"""
