"""Selecting, typing and pasting in the Components table."""

from playwright.sync_api import expect


def select(page, row, heading):
    """Walk to a cell with the arrow keys. Rows count from 0."""
    page.get_by_test_id("data-grid-canvas").wait_for()
    headings = page.locator(".st-key-tables-editor th")
    expect(headings.filter(has_text=heading)).to_have_count(1)
    column = headings.all_text_contents().index(heading)
    page.get_by_test_id("stDataFrame").click(position={"x": 60, "y": 47})
    expect(cell(page, 0, 0)).to_have_attribute("aria-selected", "true")
    steps = [("ArrowDown", down + 1, 0) for down in range(row)]
    steps += [("ArrowRight", row, across + 1) for across in range(column)]
    for key, *position in steps:
        # The grid can lose a key that is pressed before it has drawn the last move.
        page.keyboard.press(key)
        expect(cell(page, *position)).to_have_attribute("aria-selected", "true")
    return cell(page, row, column)


def cell(page, row, column):
    return page.get_by_test_id(f"glide-cell-{column + 1}-{row}")


def enter(page, text):
    """Type into the selected cell, after which the one below is selected."""
    page.keyboard.press("Enter")
    page.locator("textarea.gdg-input").fill(text)
    page.keyboard.press("Enter")
    expect(
        page.get_by_test_id("data-grid-canvas").or_(page.locator("td:focus")).last
    ).to_be_focused()


def paste(page, text):
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")
