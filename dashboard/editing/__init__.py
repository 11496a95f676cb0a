"""Changes to a network while it is being drawn: plain functions that know nothing of the page."""
