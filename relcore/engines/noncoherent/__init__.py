"""Fault trees with 'not' or 'xor' gates, whose top event can come and go."""
