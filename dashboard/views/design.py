"""The Design page."""

from dashboard import samples, widgets


def show() -> None:
    widgets.hint(samples.opening_model().description)
