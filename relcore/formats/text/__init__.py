"""Encodings, numbers, units and headings, as people write them."""
