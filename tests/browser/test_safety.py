"""A data sheet with a column that was not used has no SIL band until the user says so."""

from playwright.sync_api import expect

from tests.support.page import fill, idle, press

SHEET = "Tag,Failure rate (1/h),Test interval (h),SFF\nXV,2e-6,8760,70%\nPT,2e-7,8760,90%"


def test_unused_columns_withhold_the_band_through_an_edit_and_a_reload(visit):
    page = visit("?repair=")
    press(page, "Open file")
    page.get_by_label("Or paste a table").fill(SHEET)
    page.get_by_label("Or paste a table").blur()
    expect(page.locator(".st-key-upload-findings")).to_contain_text("No SIL band is given")
    page.get_by_text("Go on without this column").click()
    press(page, "Open model")
    answer = page.locator(".st-key-answer")
    fill(page, "Mission (h)", "87600")
    expect(answer).to_contain_text("PFDavg over 87,600 h")
    page.reload()
    idle(page)
    expect(answer).to_contain_text("SIL band withheld")
    expect(answer).not_to_contain_text("band of SIL")
    press(page, "These columns do not matter")
    expect(answer).to_contain_text("in the band of SIL 2")
