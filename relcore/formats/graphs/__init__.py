"""Readers of graph formats. Each parses its file to a `FileGraph`, which then fills the draft."""
