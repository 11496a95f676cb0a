"""Minimal cut sets: all of them, the likeliest, and those of one part."""
