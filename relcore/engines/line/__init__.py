"""Engines for the consecutive k-out-of-n:F line."""
