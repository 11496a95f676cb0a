"""Immutable, hashable descriptions of systems, checked when they are made."""
