"""Opening Open-PSA models that have several tops, two files, or no probabilities."""

import pytest
from playwright.sync_api import expect

from tests.support.canvas import Canvas
from tests.support.files import DATA
from tests.support.page import fill, headline, idle, press, upload

FIELD = DATA / "field"


def top_probability(page):
    return float(headline(page, "unreliability"))


def test_choose_a_top_add_a_second_file_and_give_missing_probabilities(page):
    dialog = upload(page, FIELD / "many-tops.xml")
    press(page, "S15.TOP")
    expect(dialog).to_contain_text("the top 'S15.TOP'")
    press(page, "Choose another top gate")
    expect(dialog).to_contain_text("15 top gates")

    dialog.locator("input[type=file]").first.set_input_files(FIELD / "split-data.xml")
    expect(dialog).to_contain_text("defines no gate")
    idle(page)
    dialog.locator("input[type=file]").last.set_input_files(FIELD / "split-logic.xml")
    expect(dialog).to_contain_text("1 gate · 2 events")
    press(page, "Open model")
    assert top_probability(page) == pytest.approx(0.02)

    dialog = upload(page, FIELD / "no-probabilities.xml")
    expect(dialog).to_contain_text("no probability")
    idle(page)
    press(page, "Open model")
    page.reload()
    expect(page.locator(".st-key-design-view")).to_contain_text("{A, B}")
    idle(page)
    canvas = Canvas(page)
    for name, typed in (("V", "0.1"), ("A", "20%"), ("B", "q = 0.5")):
        assert headline(page, "reliability", "detail") == "some probabilities are missing"
        canvas.click(name)
        idle(page)
        fill(page, "Probability of failure", typed)
    assert top_probability(page) == pytest.approx(0.19)
