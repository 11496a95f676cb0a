"""Answers built on the engines."""
