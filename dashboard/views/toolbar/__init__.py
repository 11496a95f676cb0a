"""The buttons above a page that open, save and report on a model."""
