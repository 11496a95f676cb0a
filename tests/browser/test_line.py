"""The Consecutive line page."""

import json
import re

import pytest

from tests.support.page import chart_data, choose, download, fill, headline, idle, open_tab


def field(page, label):
    return page.get_by_label(label, exact=True).and_(page.locator("input"))


def test_the_best_k_follows_the_sliders_and_costs_and_survives_a_reload(visit):
    page = visit("line")
    shown = [headline(page, name) for name in ("best-k", "mttf", "mean_failures", "cost_rate")]
    assert shown == ["3", "0.639077", "4.89078", "46.2591"]
    captions = page.locator(".annotation-text", has_text="out-of").all_text_contents()
    assert len(captions) == 3
    assert all(re.search("consecutive [3k]-out-of-9:F", caption) for caption in captions)
    # The rest are cells of Yun and Kim's Tables 3 and 4.
    fill(page, "Capacity C₂", 0.5)
    assert headline(page, "best-k") == "5"
    page.get_by_role("slider", name="Units n").focus()
    for n in ("8", "7"):
        page.keyboard.press("ArrowLeft")
        page.locator('[data-figure="best-k"] .value', has_text=n).wait_for()
    idle(page)
    assert field(page, "n").input_value() == "7"
    fill(page, "n", 100)
    fill(page, "Line cost C₀", 100)
    assert headline(page, "best-k") == "6"
    assert headline(page, "best-k", "detail") == "C(6) = 569.345"
    best = chart_data(page, "line-cost_rate")[-1]
    assert (best["x"], best["y"]) == ([6], [pytest.approx(569.34509)])

    fill(page, "Step s", -1)
    assert "rates must be positive" in page.locator(".field-problem").inner_text()
    assert headline(page, "best-k", "detail") == "C(6) = 569.345"

    page.reload()
    page.locator('[data-figure="best-k"] .value', has_text="6").wait_for()
    idle(page)
    assert field(page, "n").input_value() == "100"


def test_a_line_file_is_opened_shown_in_every_tab_and_saved(visit, tmp_path):
    name = "<b>x</b> ![a](b) =1+1"
    line = {"format": "relcore/1", "kind": "consecutive", "name": name, "n": 3, "k": 2}
    line["load"] = {"rule": "table", "rates": [1, 3]}
    file = tmp_path / "line.json"
    file.write_text(json.dumps(line))
    page = visit("line")
    page.get_by_role("button", name="Open file").click()
    page.locator("input[type=file]").set_input_files(file)
    page.locator(".about b", has_text=name).wait_for()
    idle(page)
    assert headline(page, "mttf") == "0.75"  # (3/1 + 3/3 + 2/4) / 6
    assert name in page.locator(".st-key-line-picture").inner_text()

    for tab, key in [
        ("Unreliability and hazard", "line-hazard"),
        ("Life and failures", "line-mttf"),
        ("Map of the best k", "line-best-k"),
        ("Every k", "line-designs"),
        ("Simulation", "line-simulated"),
        ("Failure orders", "line-order-table"),
    ]:
        open_tab(page, tab)
        page.locator(f".st-key-{key}").wait_for()
    page.get_by_text("can fail in 6 orders").wait_for()

    choose(page, "How units fail", "Independent units")
    assert headline(page, "mttf") == "1.16667"  # R = p + p² - p³ with p = e^-t
    choose(page, "How units fail", "Load from a table")
    page.get_by_role("button", name="Save").click()
    saved = download(page, page.get_by_role("button", name="Model file (JSON)"))
    assert json.loads(saved.read_text(encoding="utf-8")) == line
