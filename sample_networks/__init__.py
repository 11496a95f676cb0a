"""Sample models, installed as package data."""
