"""Questions about a table on the page: confirming, other roles, sorting values and bad cells."""

import math

import pytest
from playwright.sync_api import expect

import relcore
from tests.support.files import DATA
from tests.support.page import choose, download, fill, headline, idle, open_dialog, press


def paste(page, box, text):
    box.fill(text)
    box.blur()
    idle(page)


def test_a_file_opens_only_after_its_bad_cell_and_its_unused_columns_are_settled(page):
    dialog = open_dialog(page)
    template = download(page, dialog.get_by_role("button", name="Gates"))
    assert isinstance(relcore.read(template).model, relcore.FaultTree)
    rows = "Part,MTBF (h),MTTR (h),Kpl,Site\npump,4000,2-4,4,North\nfan,1000,,1,North"
    paste(page, dialog.locator("textarea"), rows)
    open_model = dialog.get_by_role("button", name="Open model")
    expect(dialog.get_by_role("alert").first).to_contain_text("Row 2, column 'MTTR (h)' of 'pump'")
    press(page, "Go on without it")
    expect(dialog).to_contain_text("'Kpl' holds '4' and '1', and was not used.")
    expect(open_model).to_be_disabled()
    choose(page, "What Kpl holds", "Units that are all needed")
    expect(dialog).to_contain_text("4 of 4 units needed")
    expect(open_model).to_be_disabled()
    dialog.get_by_text("Go on without this column").click()
    open_model.click()
    expect(dialog).to_be_hidden()
    idle(page)
    fill(page, "Mission (h)", 500)
    assert float(headline(page, "reliability")) == pytest.approx(math.exp(-1), abs=1e-6)


def test_reasons_are_sorted_and_the_answer_is_not_reused_for_the_next_table(visit):
    page = visit("life_data")
    box, table = page.locator("textarea"), (DATA / "field/removal-reasons.csv").read_text()
    paste(page, box, table)
    for reason in ("Seal leak", "Bearing"):
        page.get_by_role("radiogroup", name=reason).get_by_text("Failures", exact=True).click()
    press(page, "Use these groups")
    fits = page.locator(".st-key-fits")
    expect(fits).to_be_visible()
    expect(page.get_by_text("3 failures").first).to_be_visible()

    paste(page, box, table + "Pump,2020-01-01,2024-01-01,Bearing\n")
    expect(page.get_by_text("4 failures").first).to_be_visible()
    paste(page, box, table.replace("2020-01-01", "2019-05-01"))
    expect(page.get_by_role("button", name="Use these groups")).to_be_visible()
    expect(fits).to_be_hidden()
