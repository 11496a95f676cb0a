"""The Consecutive line page."""


def show() -> None:
    # Imported here: the upload view hands lines to `state`, and the page shows the upload view.
    from dashboard.views.line import page

    page.show()
