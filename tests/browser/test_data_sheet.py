"""A data sheet opens on the page once its mission time is given."""

from playwright.sync_api import expect

import relcore
from tests.support.files import DATA
from tests.support.page import download, idle, open_dialog, press


def test_a_data_sheet_asks_only_for_its_mission_time(page):
    dialog = open_dialog(page)
    template = download(page, dialog.get_by_role("button", name="Safety data sheet"))
    assert relcore.read(template).model.modes
    dialog.locator("textarea").fill((DATA / "safety/fmeda.csv").read_text("utf-8"))
    dialog.locator("textarea").blur()
    expect(dialog.get_by_role("button", name="15 years")).to_be_visible()
    mission = dialog.get_by_role("textbox", name="Mission time", exact=True)
    mission.fill("12 years")
    mission.press("Enter")
    expect(dialog).to_contain_text("failure modes 'DU' and 'SU'")
    idle(page)
    press(page, "Open model")
    expect(page.get_by_label("Mission (h)")).to_have_value("105120")
