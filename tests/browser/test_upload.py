"""Opening and saving files on the Design page."""

import math
import re

import pytest
from playwright.sync_api import expect

import relcore
from tests.support.canvas import set_life
from tests.support.files import FROZEN, INPUTS, workbook
from tests.support.page import choose, download, fill, headline, idle, open_dialog, upload

NAME = "<b>x</b> ![a](b) =1+1"


def as_file(name, content):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": content}


def confirm(page):
    idle(page)
    page.get_by_role("button", name="Open model").click()
    expect(page.get_by_role("dialog")).to_be_hidden()
    idle(page)


def reliability(page):
    return float(headline(page, "reliability"))


def bridge(p):
    return 2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5


def test_upload_then_change_the_distribution_and_the_engine(page):
    dialog = upload(page, INPUTS / "bridge-excel-de.csv")
    expect(dialog).to_contain_text("4 nodes · 5 links (two-way) · 5 parts that can fail")
    confirm(page)
    assert reliability(page) == 0.97848

    set_life(page, "Weibull", {"Shape β": 2, "Scale η": 1000})
    fill(page, "Mission", 500)
    expected = bridge(math.exp(-0.25))
    assert reliability(page) == pytest.approx(expected, abs=1e-6)

    choose(page, "Engine", "monte-carlo")
    assert "monte-carlo" in headline(page, "engine")
    low, high = map(float, re.findall(r"0\.\d+", headline(page, "reliability", "detail"))[:2])
    assert low < expected < high < low + 0.02


def test_a_bad_upload_shows_its_message_and_leaves_the_model(page):
    before = headline(page, "reliability")
    dialog = upload(page, as_file("bad.csv", f"from,to,reliability\ns,t,{NAME}\n".encode()))
    expect(dialog.get_by_role("alert")).to_contain_text(
        f"Row 2, column 'reliability': '{NAME}' is not a number"
    )
    expect(dialog.get_by_role("button", name="Open model")).to_be_disabled()
    dialog.get_by_role("button", name="Close").click()
    idle(page)
    assert headline(page, "reliability") == before


def test_pick_a_sheet_map_a_column_and_choose_the_ends(page):
    rows = [["From Bus", "To Bus", "R", "Outages"], [101, 102, 0.003, 10], [102, 103, 0.05, 20]]
    book = workbook(Old=[["from", "to"], ["s", "t"]], New=rows)
    dialog = upload(page, as_file("grid.xlsx", book))
    expect(dialog).to_contain_text("2 nodes")
    choose(page, "Sheet of links", "New")
    expect(dialog).to_contain_text("'Outages' can mean several things")
    choose(page, "Role of Outages", "Unreliability")
    expect(dialog).to_contain_text("between 0 and 1, not 10")
    choose(page, "Unit of Outages", "%")
    expect(dialog).to_contain_text("Choose the source and the sink: the file does not say")
    for label, node in (("Sources", "101"), ("Sinks", "103")):
        choose(page, label, node)
        dialog.get_by_text("Network", exact=True).click()
    expect(dialog).to_contain_text("'R' holds '0.003' and '0.05', and was not used.")
    dialog.get_by_text("Go on without this column").click()
    confirm(page)
    assert reliability(page) == 0.72


def test_paste_add_lives_and_save(page):
    dialog = open_dialog(page)
    dialog.locator("textarea").fill(f"From\tTo\tReliability\ns\t{NAME}\t80%\n{NAME}\tt\t")
    dialog.locator("textarea").blur()
    expect(dialog).to_contain_text(f"taken as never failing: '{NAME}-t'")
    dialog.get_by_text("Give a life to the 1 link with none").click()
    expect(dialog).to_contain_text("2 parts that can fail")
    table = as_file("parts.csv", f"name;reliability\n{NAME};0,5\n".encode())
    dialog.locator("input[type=file]").last.set_input_files(table)
    expect(dialog).to_contain_text("3 parts that can fail")
    confirm(page)
    assert reliability(page) == pytest.approx(0.8 * 0.9 * 0.5)

    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("CSV does not hold the model's name")).to_be_visible()
    menu = page.get_by_test_id("stPopoverBody")
    for label in ("Model file (JSON)", "GraphML", "CSV"):
        saved = relcore.load(download(page, menu.get_by_role("button", name=label)))
        assert saved.parts[NAME] == relcore.Fixed(0.5)


def test_a_model_file_opens_at_once_on_its_own_page(page):
    upload(page, FROZEN / "line-linear.json")
    expect(page).to_have_url(re.compile("/line$"))
    idle(page)
    upload(page, FROZEN / "network.json")
    expect(page.get_by_text("Every key", exact=True)).to_be_visible()
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_questions_are_answered_with_a_click_and_the_lives_are_shown_first(page):
    text = "from;to;name;MTBF (h);Status;MTTR\ns;t;Işık;250.000;Closed;8\ns;t;tie;9;Open;8\n"
    dialog = upload(page, as_file("feeder.csv", text.encode("cp1254")))
    expect(dialog.get_by_role("button", name="Open model")).to_be_disabled()
    for answer in ("Işık", "Out of service: 'Open'", "It is 250000"):
        dialog.get_by_role("button", name=answer, exact=True).click()
        idle(page)
    expect(dialog.locator("tr")).to_have_text(
        ["Işıkexponential, MTBF 250,000 h; repair exponential, mean 8 h"]
    )
    warning = dialog.get_by_test_id("stAlertContentWarning")
    expect(warning).to_contain_text("Out of service, and left out: 'tie'.")
    expect(dialog.locator(".notes")).to_contain_text("Took 's' as the source")
    confirm(page)
    expect(page.get_by_text("How feeder was read · 1 warning")).to_be_visible()
