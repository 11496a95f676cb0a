"""Fault trees, with their gates and events."""
