"""Quadrature, confidence intervals, random streams and compilation."""
