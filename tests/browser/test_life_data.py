"""From a pasted table to a part's life, and back."""

from playwright.sync_api import expect

from tests.support.canvas import Canvas
from tests.support.page import chart_data, download, fill, headline, idle, press


def paste(page, text):
    box = page.get_by_label("Paste a table", exact=False).and_(page.locator("textarea"))
    box.fill(text)
    box.blur()
    idle(page)


def test_from_untidy_data_to_a_life(page):
    press(page, "Life data", "link")
    paste(page, "Part;Age (days);Status\nPump;100;1\nPump;200;1\nPump;300;1\nPump;400;0")
    expect(page.get_by_text("which of '1' and '0' is a failure")).to_be_visible()
    page.get_by_role("radiogroup", name="1").get_by_text("Failures", exact=True).click()
    press(page, "Use these groups")
    press(page, "Exponential", "radio")
    traces = {trace["name"]: trace for trace in chart_data(page, "probability-plot")}
    assert (traces["Failures"]["x"], traces["Suspensions"]["x"]) == ([100, 200, 300], [400])
    table = download(page, page.locator(".st-key-probability-plot").get_by_text("CSV"))
    assert "suspension,400" in table.read_text("utf-8-sig")

    # Three failures in 1,000 days are 1.25e-4 an hour.
    press(page, "Give as life")
    expect(page.locator(".st-key-life-data-outcome")).to_contain_text("λ=0.000125, in h")
    press(page, "Undo")
    expect(page.get_by_text("is now")).to_have_count(0)
    press(page, "Give as life")
    press(page, "See the model", "link")
    Canvas(page).click("Pump A")
    expect(page.get_by_text("Fitted to 3 failures and 1 suspension.")).to_be_visible()
    press(page, "See the fit")
    traces = {trace["name"]: trace for trace in chart_data(page, "probability-plot")}
    assert traces["Failures"]["x"] == [2400, 4800, 7200]

    paste(page, "Hours, State, Count\n1000, running, 30")
    assert headline(page, "rate") == "≤ 9.986e-5"

    press(page, "Design", "link")
    fill(page, "Rate λ (per h)", "2e-4")
    expect(page.get_by_text("Fitted to")).to_have_count(0)
    press(page, "Error factor")
    fill(page, "Error factor", "0.5")
    expect(page.get_by_role("alert").filter(has_text="greater than 1")).to_be_visible()


def test_a_refused_row_of_a_file_is_corrected_in_the_box(page):
    press(page, "Life data", "link")
    rows = b"Hours,State\r\n100,failed\r\nn/a,failed\r\n300,failed\r\n"
    file = {"name": "log.csv", "mimeType": "text/csv", "buffer": rows}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.locator(".st-key-life-data-findings")).to_contain_text("Row 3")
    paste(page, page.locator("textarea").input_value().replace("n/a", "200"))
    traces = {trace["name"]: trace for trace in chart_data(page, "probability-plot")}
    assert traces["Failures"]["x"] == [100, 200, 300]


def test_a_file_in_a_code_page_is_shown_as_it_was_read(page):
    press(page, "Life data", "link")
    rows = "Part;Hours;State\nŞalter;100;F\nŞalter;250;F\nŞalter;400;S\n".encode("cp1254")
    file = {"name": "switches.csv", "mimeType": "text/csv", "buffer": rows}
    page.locator("input[type=file]").set_input_files(file)
    expect(page.get_by_text("The text is not UTF-8")).to_be_visible()
    press(page, "Şalter")
    expect(page.locator("textarea")).to_have_value(rows.decode("cp1254").strip())
    expect(page.get_by_text("The text is not UTF-8")).to_have_count(0)


def test_a_known_shape_a_failure_free_time_and_a_poor_fit(page):
    press(page, "Life data", "link")
    paste(page, "Hours, State, Count\n1500, S, 6\n2200, S, 3")
    fill(page, "Known shape β", "2")
    # The square root of (6 × 1500² + 3 × 2200²) / ln 20
    assert headline(page, "scale") == "≥ 3,058"
    paste(page, "Part, Hours, State, Count\nPump, 1500, S, 6\nPump, 2200, S, 3\nPump, 1900, F, 1")
    fill(page, "Known shape β", "2")
    press(page, "Give as life")
    expect(page.locator(".st-key-life-data-outcome")).to_contain_text("β=2 η=5624")
    press(page, "See the model", "link")
    Canvas(page).click("Pump A")
    expect(page.get_by_text("9 suspensions, with a known shape of 2.")).to_be_visible()
    press(page, "See the fit")
    expect(page.locator(".st-key-fits")).to_contain_text("known")

    fill(page, "Known shape β", "")
    paste(page, "\n".join(str(age) for age in [*range(510, 600, 6), *range(3000, 4000, 40)]))
    expect(page.get_by_text("fits the data badly")).to_be_visible()
    paste(page, "560\n610\n650\n690\n720\n760\n800\n850\n900\n970\n1060\n1220")
    page.get_by_text("Failure-free time", exact=True).click()
    press(page, "Weibull 3P", "radio")
    expect(page.locator(".st-key-fits")).to_contain_text("Failure-free time γ =")
    assert "Weibull 3P" in {trace["name"] for trace in chart_data(page, "probability-plot")}
